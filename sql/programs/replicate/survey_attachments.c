/* The attachments. For a database in PostgreSQL's dialect the engine has written their statements; for one
 * in Derby's the dump does. */
#include <stdlib.h>

#include "sql/programs/replicate/survey.h"

/* Prints the engine's statement for the object, if it has one in that step. */
static bool print_native(struct dump *dump, enum definition_step step, const char *id, size_t column_number)
{
    char **definition = dump_find_definition(dump, step, id, column_number);
    if (definition)
        dump_definition(dump, definition);
    return definition != NULL;
}

static struct object *add_table_part(struct survey *survey, enum object_kind kind, char **table,
                                     const char *id, const char *column_id)
{
    struct object *object = survey_add(survey, kind, id, column_id);
    object->table_id = parse_id(table[TABLE_ID]);
    survey_need(object, table[TABLE_ID]);
    return object;
}

/* `action` is what ALTER COLUMN undoes it with. */
static void name_column_part(const struct survey *survey, struct object *object, const char *what,
                             char **table, const char *column, const char *action)
{
    object->label = survey_text(survey, "the %s of column %s.%s.%s", what, table[TABLE_SCHEMA],
                                table[TABLE_NAME], column);
    object->removal = survey_text(survey, "ALTER TABLE %t ALTER COLUMN %n %s", table, column, action);
}

/* ---- Sequences and identities ---- */

static void place_counter(const struct survey *survey, struct object *object, char **counter)
{
    object->setval = survey_text(survey, "SELECT setval(%s, %s, %s)", object->counter,
                                 dump_counter_position(counter), counter[COUNTER_NEXT] ? "false" : "true");
}

static void name_sequence(const struct survey *survey, struct object *object, char **sequence)
{
    char *name = survey_text(survey, "%q", sequence[SEQUENCE_SCHEMA], sequence[SEQUENCE_NAME]);
    object->counter = survey_text(survey, "%l", name);
    free(name);
    char **position = dump_find_definition(survey->dump, STEP_POSITIONS, sequence[SEQUENCE_ID], 0);
    if (position)
        object->setval = copy_string(position[DEFINITION_TEXT]);
    else
        place_counter(survey, object, &sequence[SEQUENCE_COUNTER]);
}

static void survey_sequence(struct survey *survey, char **sequence)
{
    if (dump_find_definition(survey->dump, STEP_IDENTITIES, sequence[SEQUENCE_ID], 0))
        return;
    dump_sequence(survey->dump, sequence, sequence[SEQUENCE_COUNTER + COUNTER_START]);
    struct object *object = survey_add(survey, OBJECT_SEQUENCE, sequence[SEQUENCE_ID], NULL);
    object->label = survey_text(survey, "sequence %s.%s", sequence[SEQUENCE_SCHEMA], sequence[SEQUENCE_NAME]);
    object->removal =
        survey_text(survey, "DROP SEQUENCE IF EXISTS %q", sequence[SEQUENCE_SCHEMA], sequence[SEQUENCE_NAME]);
    name_sequence(survey, object, sequence);
}

static void survey_identity_sequence(struct survey *survey, char **sequence)
{
    if (!print_native(survey->dump, STEP_IDENTITIES, sequence[SEQUENCE_ID], 0))
        return;
    char **owner = dump_find(survey->dump, EDGES, sequence[SEQUENCE_ID]);
    char **table = dump_find(survey->dump, TABLES, owner[EDGE_PROVIDER]);
    struct object *object = add_table_part(survey, OBJECT_IDENTITY, table, sequence[SEQUENCE_ID], NULL);
    name_column_part(survey, object, "identity", table, owner[EDGE_COLUMN], "DROP IDENTITY IF EXISTS");
    name_sequence(survey, object, sequence);
}

/* One that counts by itself, with no sequence. */
static void survey_identity_column(struct survey *survey, char **table, char **column)
{
    char **counter = &column[COLUMN_COUNTER];
    if (!counter[COUNTER_INCREMENT])
        return;
    dump_print(survey->dump, "ALTER TABLE %t ALTER COLUMN %n ADD GENERATED %s AS IDENTITY (", table,
               column[COLUMN_NAME], column[COLUMN_IDENTITY]);
    dump_counter(survey->dump, counter, counter[COUNTER_START], true);
    dump_print(survey->dump, ")");
    struct object *object =
        add_table_part(survey, OBJECT_IDENTITY, table, table[TABLE_ID], column[COLUMN_ID]);
    name_column_part(survey, object, "identity", table, column[COLUMN_NAME], "DROP IDENTITY IF EXISTS");

    char *table_name = survey_text(survey, "%t", table);
    char *column_name = survey_text(survey, "%n", column[COLUMN_NAME]);
    object->counter = survey_text(survey, "pg_get_serial_sequence(%l, (parse_ident(%l))[1]::name)",
                                  table_name, column_name);
    free(table_name);
    free(column_name);
    place_counter(survey, object, counter);
}

static void survey_owner(struct survey *survey, char **sequence)
{
    struct dump *dump = survey->dump;
    char **owner = dump_find(dump, EDGES, sequence[SEQUENCE_ID]);
    if (!owner || dump_find_definition(dump, STEP_IDENTITIES, sequence[SEQUENCE_ID], 0))
        return;
    dump_print(dump, "ALTER SEQUENCE %q OWNED BY %t.%n", sequence[SEQUENCE_SCHEMA], sequence[SEQUENCE_NAME],
               dump_find(dump, TABLES, owner[EDGE_PROVIDER]), owner[EDGE_COLUMN]);
    struct object *object = survey_add(survey, OBJECT_OWNER, sequence[SEQUENCE_ID], NULL);
    object->label = survey_text(survey, "the owner of sequence %s.%s", sequence[SEQUENCE_SCHEMA],
                                sequence[SEQUENCE_NAME]);
    object->removal = survey_text(survey, "ALTER SEQUENCE IF EXISTS %q OWNED BY NONE",
                                  sequence[SEQUENCE_SCHEMA], sequence[SEQUENCE_NAME]);
    survey_need(object, sequence[SEQUENCE_ID]);
    survey_need(object, owner[EDGE_PROVIDER]);
}

/* ---- What else belongs to a column ---- */

static void survey_not_null(struct survey *survey, char **table, char **column)
{
    if (is_true(column[COLUMN_IS_NULLABLE]))
        return;
    dump_print(survey->dump, "ALTER TABLE %t ALTER COLUMN %n SET NOT NULL", table, column[COLUMN_NAME]);
    struct object *object =
        add_table_part(survey, OBJECT_NOT_NULL, table, table[TABLE_ID], column[COLUMN_ID]);
    name_column_part(survey, object, "NOT NULL", table, column[COLUMN_NAME], "DROP NOT NULL");
}

static void survey_default(struct survey *survey, char **table, char **column)
{
    struct dump *dump = survey->dump;
    if (!column[COLUMN_DEFAULT] || column[COLUMN_IDENTITY] || column[COLUMN_GENERATION])
        return;
    struct text expression = {0};
    if (dump->is_native) {
        print_native(dump, STEP_DEFAULTS, table[TABLE_ID], parse_id(column[COLUMN_NUMBER]));
    } else if (dump_translate(dump, column[COLUMN_DEFAULT], &expression)) {
        dump_use_schema(dump, table[TABLE_SCHEMA]);
        dump_print(dump, "ALTER TABLE %t ALTER COLUMN %n SET DEFAULT (%s)", table, column[COLUMN_NAME],
                   expression.bytes);
    } else {
        dump_warn_about_expression(dump, table, column);
    }
    text_destroy(&expression);
    struct object *object = add_table_part(survey, OBJECT_DEFAULT, table, table[TABLE_ID], column[COLUMN_ID]);
    name_column_part(survey, object, "default", table, column[COLUMN_NAME], "DROP DEFAULT");
    survey_need_providers(survey, object, table[TABLE_ID]);
}

static void survey_lost_generation(struct survey *survey, char **table, char **column)
{
    if (!column[COLUMN_GENERATION] || dump_keeps_generation(survey->dump, column))
        return;
    dump_warn_about_expression(survey->dump, table, column);
    survey_add(survey, OBJECT_OMISSION, table[TABLE_ID], column[COLUMN_ID]);
}

/* ---- Constraints and indexes ---- */

static struct object *add_constraint(struct survey *survey, enum object_kind kind, char **constraint)
{
    const char *id = constraint[CONSTRAINT_ID];
    const char *name = constraint[CONSTRAINT_NAME];
    char **table = dump_find(survey->dump, TABLES, constraint[CONSTRAINT_TABLE]);
    struct object *object = add_table_part(survey, kind, table, id, NULL);
    object->label =
        survey_text(survey, "constraint %s of %s.%s", name, table[TABLE_SCHEMA], table[TABLE_NAME]);
    object->name =
        kind == OBJECT_CHECK ? survey_text(survey, "%n", name) : survey_text(survey, "%i", name, id);
    object->removal =
        survey_text(survey, "ALTER TABLE IF EXISTS %t DROP CONSTRAINT IF EXISTS %s", table, object->name);
    survey_need_providers(survey, object, id);
    return object;
}

static void survey_key(struct survey *survey, char **constraint)
{
    if (!strchr("PU", constraint[CONSTRAINT_TYPE][0]))
        return;
    if (!print_native(survey->dump, STEP_KEYS, constraint[CONSTRAINT_ID], 0))
        dump_key(survey->dump, constraint);
    add_constraint(survey, OBJECT_KEY, constraint);
}

static void survey_index(struct survey *survey, char **index)
{
    if (!print_native(survey->dump, STEP_KEYS, index[INDEX_ID], 0))
        dump_index(survey->dump, index);
    char **table = dump_find(survey->dump, TABLES, index[INDEX_TABLE]);
    struct object *object = add_table_part(survey, OBJECT_KEY, table, index[INDEX_ID], NULL);
    object->label = survey_text(survey, "index %s.%s", table[TABLE_SCHEMA], index[INDEX_NAME]);
    object->removal = survey_text(survey, "DROP INDEX IF EXISTS %h.%i", table[TABLE_SCHEMA],
                                  index[INDEX_NAME], index[INDEX_ID]);
}

static void survey_check(struct survey *survey, char **check)
{
    if (!print_native(survey->dump, STEP_KEYS, check[CHECK_ID], 0))
        dump_check(survey->dump, check);
    struct object *object =
        add_constraint(survey, OBJECT_CHECK, dump_find(survey->dump, CONSTRAINTS, check[CHECK_ID]));
    object->is_not_valid = !is_true(check[CHECK_IS_VALIDATED]);
}

static void survey_foreign_key(struct survey *survey, char **foreign_key)
{
    struct dump *dump = survey->dump;
    char **constraint = dump_find(dump, CONSTRAINTS, foreign_key[FOREIGN_KEY_ID]);
    if (!print_native(dump, STEP_FOREIGN_KEYS, constraint[CONSTRAINT_ID], 0))
        dump_key(dump, constraint);
    struct object *object = add_constraint(survey, OBJECT_FOREIGN_KEY, constraint);
    object->is_not_valid = !is_true(foreign_key[FOREIGN_KEY_IS_VALIDATED]);
    object->can_wait = constraint[CONSTRAINT_STATE][0] != 'E' && foreign_key[FOREIGN_KEY_ON_DELETE][0] == 'R';

    const char *target = foreign_key[FOREIGN_KEY_TARGET];
    char **key = dump_find(dump, CONSTRAINTS, target);
    object->parent_id = parse_id(key ? key[CONSTRAINT_TABLE] : dump_find(dump, INDEXES, target)[INDEX_TABLE]);
}

/* ---- Views, comments, and what PostgreSQL lacks ---- */

static void survey_view(struct survey *survey, char ***view, bool *is_surveyed)
{
    const struct rows *views = &survey->dump->catalog[VIEWS];
    const char *id = (*view)[VIEW_ID];
    if (is_surveyed[view - views->items])
        return;
    is_surveyed[view - views->items] = true;
    struct rows edges = rows_with_id(&survey->dump->catalog[EDGES], id);
    for (size_t i = 0; i < edges.count; i++) {
        struct rows provider = rows_with_id(views, edges.items[i][EDGE_PROVIDER]);
        if (provider.count > 0)
            survey_view(survey, provider.items, is_surveyed);
    }

    dump_view(survey->dump, *view);
    char **table = dump_find(survey->dump, TABLES, id);
    struct object *object = survey_add(survey, OBJECT_VIEW, id, NULL);
    object->label = survey_text(survey, "view %s.%s", table[TABLE_SCHEMA], table[TABLE_NAME]);
    object->removal = survey_text(survey, "DROP VIEW IF EXISTS %t", table);
    survey_need_providers(survey, object, id);
}

static void survey_views(struct survey *survey)
{
    const struct rows *views = &survey->dump->catalog[VIEWS];
    bool *is_surveyed = allocate_zeroed(views->count, sizeof(*is_surveyed));
    for (size_t i = 0; i < views->count; i++)
        survey_view(survey, &views->items[i], is_surveyed);
    free(is_surveyed);
}

/* What stands between COMMENT ON and IS. */
static char *subject_of_comment(const char *statement)
{
    const char *start = statement + strlen("COMMENT ON ");
    const char *end = start;
    for (bool is_quoted = false; *end && (is_quoted || strncmp(end, " IS ", strlen(" IS ")) != 0); end++)
        is_quoted ^= *end == '"';
    struct text subject = {0};
    text_append(&subject, start, (size_t)(end - start));
    return text_release(&subject);
}

static void survey_comment(struct survey *survey, char **definition)
{
    if (parse_id(definition[DEFINITION_STEP]) != STEP_COMMENTS)
        return;
    const char *id = definition[DEFINITION_ID];
    const char *column_id = NULL;
    size_t number = parse_id(definition[DEFINITION_COLUMN_NUMBER]);
    if (number > 0) {
        /* A view's columns have no ids, and keep their places. */
        char **column = rows_with_id(&survey->dump->catalog[COLUMNS], id).items[number - 1];
        column_id = column[COLUMN_ID] ? column[COLUMN_ID] : column[COLUMN_NUMBER];
    }
    dump_definition(survey->dump, definition);
    struct object *object = survey_add(survey, OBJECT_COMMENT, id, column_id);
    char *subject = subject_of_comment(definition[DEFINITION_TEXT]);
    object->label = survey_text(survey, "the comment on %s", subject);
    object->removal = survey_text(survey, "COMMENT ON %s IS NULL", subject);
    free(subject);
    survey_need(object, id);
}

static void survey_synonym_or_virtual_table(struct survey *survey, char **table)
{
    dump_synonym_or_virtual_table(survey->dump, table);
    if (survey->warnings.length > 0)
        survey_add(survey, OBJECT_OMISSION, table[TABLE_ID], NULL);
}

static void survey_trigger(struct survey *survey, char **trigger)
{
    dump_trigger(survey->dump, trigger);
    survey_add(survey, OBJECT_OMISSION, trigger[TRIGGER_ID], NULL);
}

static void for_each_row(struct survey *survey, enum catalog_part part,
                         void (*visit)(struct survey *, char **row))
{
    const struct rows *rows = &survey->dump->catalog[part];
    for (size_t i = 0; i < rows->count; i++)
        visit(survey, rows->items[i]);
}

static void for_each_column(struct survey *survey,
                            void (*visit)(struct survey *, char **table, char **column))
{
    const struct rows *columns = &survey->dump->catalog[COLUMNS];
    for (size_t i = 0; i < columns->count; i++) {
        char **table = dump_find(survey->dump, TABLES, columns->items[i][COLUMN_TABLE]);
        if (table && is_base_table(table))
            visit(survey, table, columns->items[i]);
    }
}

void survey_attachments(struct survey *survey)
{
    for_each_row(survey, SEQUENCES, survey_sequence);
    for_each_column(survey, survey_not_null);
    for_each_row(survey, SEQUENCES, survey_identity_sequence);
    for_each_column(survey, survey_identity_column);
    for_each_column(survey, survey_default);
    for_each_row(survey, SEQUENCES, survey_owner);
    for_each_row(survey, CONSTRAINTS, survey_key);
    for_each_row(survey, INDEXES, survey_index);
    for_each_row(survey, CHECKS, survey_check);
    for_each_row(survey, FOREIGN_KEYS, survey_foreign_key);
    survey_views(survey);
    for_each_row(survey, DEFINITIONS, survey_comment);
    for_each_column(survey, survey_lost_generation);
    for_each_row(survey, TABLES, survey_synonym_or_virtual_table);
    for_each_row(survey, TRIGGERS, survey_trigger);
}
