/* CREATE TYPE and ALTER TYPE, and what ties tables to their enums. */
#include "core/value/enum.h"

#include <string.h>

#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"
#include "sql/ddl/stored_text.h"

/* ENUM_MAX_LABELS steps of this size, in either direction, stay far within a rank's range. */
#define RANK_STEP ((int64_t)1 << 48)
/* A label between two others takes this fraction of the gap. */
#define GAP_DIVISOR 8

static bool check_new_label(struct ddl *ddl, const struct enum_labels *labels, const char *text)
{
    if (strlen(text) > ENUM_MAX_LABEL_BYTES)
        return error_raise(ddl->error, "42602", "a label can have at most %d bytes", ENUM_MAX_LABEL_BYTES);
    return !enum_label_named(labels, text, strlen(text)) ||
           error_raise(ddl->error, "42710", "the enum has the label '%s' already", text);
}

static bool check_label_count(struct ddl *ddl, size_t count)
{
    return count <= ENUM_MAX_LABELS ||
           error_raise(ddl->error, "54000", "an enum can have at most %d labels", ENUM_MAX_LABELS);
}

bool ddl_create_type(struct ddl *ddl)
{
    const struct ast_enum_type *syntax = &ddl->syntax->enum_type;
    struct catalog_enum type = {.labels.items =
                                    ARENA_ARRAY(ddl->arena, struct enum_label, syntax->labels.count + 1)};
    if (!type.labels.items || !check_label_count(ddl, syntax->labels.count))
        return false;
    for (size_t i = 0; i < syntax->labels.count; i++) {
        if (!check_new_label(ddl, &type.labels, syntax->labels.items[i]))
            return false;
        type.labels.items[type.labels.count++] =
            (struct enum_label){syntax->labels.items[i], (int64_t)i * RANK_STEP, (uint32_t)i};
    }
    return ddl_name_new_object(ddl, OBJECT_TYPE, syntax->name, &type.object) &&
           ddl_create_object(ddl, &type.object, REASON_CREATE_TYPE);
}

static struct catalog_enum *find_altered(struct ddl *ddl)
{
    struct catalog_object *object = NULL;
    ddl_find_existing(ddl, OBJECT_TYPE, ddl->syntax->enum_type.name, "42X94", &object);
    return CATALOG_AS(enum, object);
}

static struct enum_label *find_label(struct ddl *ddl, const struct catalog_enum *type, const char *text)
{
    struct enum_label *label = enum_label_named(&type->labels, text, strlen(text));
    if (!label)
        error_set(ddl->error, "22023", "'%s' is not a label of the enum %s", text, type->object.name);
    return label;
}

static bool store_labels(struct ddl *ddl, const struct catalog_enum *type)
{
    return catalog_update(&ddl->catalog, &type->object) &&
           ddl_note(ddl, &type->object, 0, EDGES_ALL, REASON_ALTER_TYPE);
}

/* Labels tend to be added again and again beside one old label, so most of the gap is left on that side. */
static bool choose_rank_between(struct ddl *ddl, const struct enum_label *low, const struct enum_label *high,
                                int64_t *rank)
{
    int64_t gap = high->rank - low->rank;
    if (gap < 2)
        return error_raise(ddl->error, "54000",
                           "too many labels have been put between '%s' and '%s'; add it elsewhere", low->text,
                           high->text);
    int64_t step = gap < GAP_DIVISOR ? 1 : gap / GAP_DIVISOR;
    *rank = low->number > high->number ? low->rank + step : high->rank - step;
    return true;
}

static bool choose_rank(struct ddl *ddl, const struct enum_labels *labels, size_t position, int64_t *rank)
{
    if (labels->count == 0)
        *rank = 0;
    else if (position == 0)
        *rank = labels->items[0].rank - RANK_STEP;
    else if (position == labels->count)
        *rank = labels->items[position - 1].rank + RANK_STEP;
    else
        return choose_rank_between(ddl, &labels->items[position - 1], &labels->items[position], rank);
    return true;
}

bool ddl_add_label(struct ddl *ddl)
{
    const struct ast_enum_type *syntax = &ddl->syntax->enum_type;
    struct catalog_enum *type = find_altered(ddl);
    if (!type)
        return false;
    const struct enum_labels old = type->labels;
    if (ddl->syntax->if_not_exists && enum_label_named(&old, syntax->label, strlen(syntax->label)))
        return true;
    if (!check_new_label(ddl, &old, syntax->label) || !check_label_count(ddl, old.count + 1))
        return false;

    size_t position = old.count;
    if (syntax->old_label) {
        const struct enum_label *neighbour = find_label(ddl, type, syntax->old_label);
        if (!neighbour)
            return false;
        position = (size_t)(neighbour - old.items) + !syntax->goes_before;
    }
    struct enum_label *labels = ARENA_ARRAY(ddl->arena, struct enum_label, old.count + 1);
    if (!labels || !choose_rank(ddl, &old, position, &labels[position].rank))
        return false;
    labels[position].text = syntax->label;
    labels[position].number = (uint32_t)old.count;
    for (size_t i = 0; i < old.count; i++)
        labels[i + (i >= position)] = old.items[i];
    type->labels = (struct enum_labels){labels, old.count + 1};
    return store_labels(ddl, type);
}

bool ddl_rename_label(struct ddl *ddl)
{
    const struct ast_enum_type *syntax = &ddl->syntax->enum_type;
    struct catalog_enum *type = find_altered(ddl);
    struct enum_label *label = type ? find_label(ddl, type, syntax->old_label) : NULL;
    if (!label || !check_new_label(ddl, &type->labels, syntax->label))
        return false;
    struct text_change change = {
        .kind = TEXT_LABEL_RENAMED,
        .object = &type->object,
        .old_name = syntax->old_label,
        .new_name = syntax->label,
    };
    label->text = syntax->label;
    return texts_prepare(ddl, &change) && store_labels(ddl, type) && texts_follow(ddl, &change);
}

/* ---- Tables ---- */

const struct ast_column *enums_resolve_column(struct ddl *ddl, const struct ast_column *syntax)
{
    if (!type_has_labels(syntax->type))
        return syntax;
    struct ast_column *resolved = arena_copy(ddl->arena, syntax, sizeof *syntax);
    struct binder *binder = resolved ? binder_create(&ddl->catalog, ddl->conn, ddl->schema, 0) : NULL;
    return binder && bind_type(binder, syntax->type_name, &resolved->type) ? resolved : NULL;
}

bool enums_load_for_table(struct ddl *ddl, const struct catalog_table *table)
{
    for (size_t i = 0; i < table->column_count; i++) {
        struct type type = catalog_column_type(&table->columns[i]);
        if (type_has_labels(type) && !enums_resolve_column(ddl, &(struct ast_column){.type = type}))
            return false;
    }
    return true;
}

bool enums_link_to_table(struct ddl *ddl, const struct catalog_table *table)
{
    if (!ddl_remove_edges_to(ddl, table->object.id, OBJECT_TYPE))
        return false;
    for (size_t i = 0; i < table->column_count; i++) {
        struct type type = catalog_column_type(&table->columns[i]);
        if (type_has_labels(type) && !ddl_add_edge(ddl, table->object.id, type.length, 0))
            return false;
    }
    return true;
}

bool enums_link_to_text(struct ddl *ddl, uint32_t dependent_id, const struct bind_references *references)
{
    for (size_t i = 0; i < references->count; i++) {
        const struct catalog_object *object = references->items[i].object;
        if (object && object->kind == OBJECT_TYPE && !ddl_add_edge(ddl, dependent_id, object->id, 0))
            return false;
    }
    return true;
}

static const struct catalog_column *find_column_of(const struct catalog_table *table, uint32_t type_id)
{
    for (size_t i = 0; i < table->column_count; i++) {
        struct type type = catalog_column_type(&table->columns[i]);
        if (type_has_labels(type) && type.length == type_id)
            return &table->columns[i];
    }
    return NULL;
}

bool enum_drop_columns(struct ddl *ddl, uint32_t type_id, uint32_t table_id)
{
    for (;;) {
        struct catalog_table *table = ddl_get_table(ddl, table_id);
        if (!table)
            return false;
        const struct catalog_column *column = find_column_of(table, type_id);
        if (!column)
            return true;
        if (!drop_column(
                ddl, table,
                &(struct ast_alteration){.column.name = column->name, .behaviour = AST_DROP_CASCADE}))
            return false;
    }
}
