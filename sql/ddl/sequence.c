/* CREATE SEQUENCE and ALTER SEQUENCE, and the sequences of serial and identity columns.
 *
 * A sequence depends on the column that owns it, and a table on the sequences that its columns draw from. */
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"
#include "sql/ddl/stored_text.h"

static bool find_owner(struct ddl *ddl, const struct ast_sequence_options *options,
                       struct catalog_sequence *sequence)
{
    if (sequence->is_identity)
        return error_raise(ddl->error, "0A000", "sequence '%s' cannot leave its identity column",
                           sequence->object.name);
    sequence->owner = (struct catalog_column_use){0};
    if (!options->owner_column)
        return true;

    struct catalog_table *table;
    if (!ddl_find_table(ddl, options->owner, "42Y55", &table))
        return false;
    if (!table)
        return error_raise(ddl->error, "42Y55", "table '%s' does not exist", options->owner.name);
    if (table->object.schema_id != sequence->object.schema_id)
        return error_raise(ddl->error, "55000",
                           "sequence '%s' must be in the schema of the table that owns it",
                           sequence->object.name);
    const struct catalog_column *column = ddl_find_column(ddl, table, options->owner_column);
    if (column)
        sequence->owner = (struct catalog_column_use){table->object.id, catalog_column_id(column)};
    return column != NULL;
}

static bool link_to_owner(struct ddl *ddl, const struct catalog_sequence *sequence)
{
    return sequence->owner.table_id == 0 ||
           ddl_add_edge(ddl, sequence->object.id, sequence->owner.table_id, sequence->owner.column_id);
}

static bool store_new_sequence(struct ddl *ddl, struct catalog_sequence *sequence)
{
    return counter_create_store(ddl, sequence->object.id, &sequence->counter) &&
           ddl_create_object(ddl, &sequence->object, REASON_CREATE_SEQUENCE) && link_to_owner(ddl, sequence);
}

bool ddl_create_sequence(struct ddl *ddl)
{
    const struct ast_sequence *syntax = &ddl->syntax->sequence;
    struct catalog_sequence sequence = {0};
    if (!counter_define_sequence(ddl, &syntax->options, &sequence) ||
        !ddl_name_new_object(ddl, OBJECT_SEQUENCE, syntax->name, &sequence.object))
        return false;
    if (sequence.object.id == 0)
        return true;
    return (!syntax->options.sets_owner || find_owner(ddl, &syntax->options, &sequence)) &&
           store_new_sequence(ddl, &sequence);
}

bool column_create_sequence(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column,
                            const struct ast_column *syntax)
{
    bool is_identity = column->identity != IDENTITY_NONE && ddl->rules->identity_has_sequence;
    if (!is_identity && !syntax->is_serial)
        return true;

    struct ast_sequence_options options = syntax->identity_options;
    options.type = catalog_column_type(column);
    if (syntax->is_serial)
        options.start = (struct ast_optional_integer){true, 1};
    struct catalog_sequence sequence = {.owner = {table->object.id, catalog_column_id(column)},
                                        .is_identity = is_identity};
    if (!counter_define_sequence(ddl, &options, &sequence) ||
        !part_begin(ddl, OBJECT_SEQUENCE, table, options.name.name, &sequence.object) ||
        !part_name(ddl, &sequence.object, table, &(struct ast_identifiers){&column->name, 1}, "seq") ||
        !ddl_check_name_free(ddl, &sequence.object, sequence.object.name) ||
        !store_new_sequence(ddl, &sequence) ||
        !id_list_add(ddl->arena, &column->sequences, sequence.object.id))
        return false;
    if (is_identity)
        return true;

    const char *name = text_of_sequence_name(ddl, sequence.object.schema_name, sequence.object.name);
    const char *cast = dialect_of(ddl->error)->has_postgres_tokens ? "::regclass" : "";
    column->default_text = name ? arena_format(ddl->arena, "nextval(%s%s)", name, cast) : NULL;
    return column->default_text != NULL;
}

static bool store_sequence(struct ddl *ddl, const struct catalog_sequence *sequence)
{
    return catalog_update(&ddl->catalog, &sequence->object) &&
           ddl_note(ddl, &sequence->object, 0, EDGES_ALL, REASON_ALTER_TABLE);
}

static bool changes_counter(const struct ast_sequence_options *options)
{
    return options->type.id != TYPE_UNKNOWN || options->start.given || options->increment.given ||
           options->minimum.given || options->maximum.given || options->cycle.given || options->cache.given ||
           options->no_minimum || options->no_maximum || options->restarts;
}

bool sequence_alter(struct ddl *ddl, struct catalog_sequence *sequence,
                    const struct ast_sequence_options *options)
{
    if (!ddl_check_not_in_use(ddl, &sequence->object) || !catalog_lock(&ddl->catalog, sequence->object.id))
        return false;
    if (options->sets_owner &&
        !(find_owner(ddl, options, sequence) && ddl_remove_edges_to(ddl, sequence->object.id, OBJECT_TABLE) &&
          link_to_owner(ddl, sequence)))
        return false;
    return (!changes_counter(options) || counter_alter_sequence(ddl, options, sequence)) &&
           store_sequence(ddl, sequence);
}

bool identity_alter(struct ddl *ddl, const struct catalog_table *table, struct catalog_column *column,
                    const struct ast_sequence_options *options)
{
    if (!changes_counter(options))
        return true;
    if (column->sequences.count == 0)
        return counter_alter_identity(ddl, table, column, options);
    struct catalog_object *sequence = catalog_get(&ddl->catalog, column->sequences.ids[0], OBJECT_SEQUENCE);
    return sequence && sequence_alter(ddl, CATALOG_AS(sequence, sequence), options);
}

bool ddl_alter_sequence(struct ddl *ddl)
{
    const struct ast_sequence *syntax = &ddl->syntax->sequence;
    struct catalog_object *sequence;
    if (!ddl_find_existing(ddl, OBJECT_SEQUENCE, syntax->name, "42Y55", &sequence))
        return false;
    if (!sequence)
        return true;
    return sequence->kind == OBJECT_SEQUENCE
               ? sequence_alter(ddl, CATALOG_AS(sequence, sequence), &syntax->options)
               : ddl_refuse_kind(ddl, sequence);
}

bool sequences_link_to_defaults(struct ddl *ddl, const struct catalog_table *table)
{
    for (size_t i = 0; i < table->column_count; i++) {
        const struct id_list *sequences = &table->columns[i].sequences;
        for (size_t k = 0; k < sequences->count; k++)
            if (!ddl_add_edge(ddl, table->object.id, sequences->ids[k], 0))
                return false;
    }
    return true;
}

bool sequence_leave_defaults(struct ddl *ddl, uint32_t sequence_id, uint32_t table_id)
{
    struct catalog_table *table = ddl_get_table(ddl, table_id);
    if (!table)
        return false;
    for (size_t i = 0; i < table->column_count; i++) {
        struct catalog_column *column = &table->columns[i];
        if (!id_list_contains(&column->sequences, sequence_id))
            continue;
        column->default_text = NULL;
        column->identity = IDENTITY_NONE;
        column->sequences = (struct id_list){0};
    }
    return ddl_store_table(ddl, table) && ddl_note(ddl, &table->object, 0, EDGE_WRITES, REASON_DROP_SEQUENCE);
}
