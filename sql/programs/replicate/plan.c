/* Comparing two models. Objects that are paired as twins live on; the others are dropped or made. */
#include "sql/programs/replicate/migration.h"

/* The first copy does without these, as a dump does. */
static bool is_dispensable(const struct object *object)
{
    return object->kind == OBJECT_COLUMN || object->kind == OBJECT_DEFAULT || object->kind == OBJECT_CHECK ||
           object->kind == OBJECT_VIEW || !object->definition;
}

static void pair(struct migration *migration, struct object *new)
{
    struct object *old = model_find(migration->old, new->kind, new->id, new->column_id);
    new->was_left_out = old && old->is_left_out;
    new->may_be_left_out = migration->may_skip || new->was_left_out || new->kind == OBJECT_COMMENT ||
                           (migration->old->count == 0 && is_dispensable(new));
    if (!old || migration->is_from_scratch)
        return;
    old->twin = new;
    new->twin = old;
    new->is_left_out = old->is_left_out;
}

static void unpair(struct object *new)
{
    if (new->twin)
        new->twin->twin = NULL;
    new->twin = NULL;
    new->is_left_out = false;
}

/* An enum that has changed in any way is replaced: PostgreSQL cannot use a label in the transaction that adds
 * it. */
static void plan_enum(struct object *new)
{
    if (new->twin && (new->is_changing || !same_text(new->definition, new->twin->definition))) {
        new->is_changing = true;
        unpair(new);
    }
}

static bool has_changing_need(const struct model *model, const struct object *object)
{
    const char *needs = object->needs;
    for (uint32_t id; (id = take_id(&needs));) {
        const struct object *need = model_find_id(model, id);
        if (need && need->is_changing)
            return true;
    }
    return false;
}

/* Marks a column that gets another type. True if the table has one. */
static bool plan_types(const struct migration *migration, struct table *table)
{
    bool is_retyped = false;
    for (size_t i = 0; i < table->column_count; i++) {
        struct object *column = &table->columns[i];
        bool is_relabelled = has_changing_need(migration->new, column);
        table->needs_copy |= is_relabelled;
        column->is_changing =
            column->twin && (is_relabelled || !same_text(column->type, column->twin->type) ||
                             !same_text(column->needs, column->twin->needs));
        is_retyped |= column->is_changing;
    }
    return is_retyped;
}

/* PostgreSQL can alter little around a generated column, so such a table is made anew. */
static bool is_held_by_generation(const struct table *table, bool is_retyped)
{
    for (size_t i = 0; i < table->column_count; i++) {
        const struct object *column = &table->columns[i];
        bool is_kept = column->twin && column->twin->definition;
        if (column->definition && (is_retyped || !is_kept))
            return true;
    }
    return false;
}

static void plan_table(const struct migration *migration, struct table *table)
{
    struct object *object = table->object;
    bool is_retyped = plan_types(migration, table);
    const struct table *old = object->twin ? model_table(migration->old, object->id) : NULL;
    if (old && (is_held_by_generation(old, is_retyped) || is_held_by_generation(table, is_retyped))) {
        unpair(object);
        for (size_t i = 0; i < table->column_count; i++)
            unpair(&table->columns[i]);
    }
    if (old && object->twin) {
        object->twin->is_changing = is_retyped;
        table->key = object->twin->key;
        table->reported_losses = old->reported_losses;
        return;
    }

    /* Whether a generated column is sent is not known until PostgreSQL has taken or refused it. */
    for (size_t i = 0; i < table->column_count; i++)
        table->needs_copy |= table->columns[i].definition != NULL;
    table->needs_copy |= !table->is_emptied;
}

bool plan_tables(struct migration *migration)
{
    for (size_t i = 0; i < migration->new->count; i++) {
        struct object *object = &migration->new->objects[i];
        pair(migration, object);
        if (object->kind == OBJECT_ENUM)
            plan_enum(object);
        if (is_attachment(object) && !object->definition && !object->may_be_left_out)
            return failure_raise(migration->target->failure, "0A000", "%s" SKIP_ADVICE, object->warnings);
    }
    for (size_t i = 0; i < migration->new->table_count; i++)
        plan_table(migration, &migration->new->tables[i]);
    return true;
}

/* A constraint that is not valid would refuse its old offenders if DDL has rewritten them. */
static bool must_be_remade(const struct migration *migration, const struct object *old)
{
    return !same_text(old->definition, old->twin->definition) || old->is_not_valid ||
           has_changing_need(migration->old, old);
}

void plan_attachments(struct migration *migration)
{
    for (size_t i = 0; i < migration->new->table_count; i++) {
        struct table *table = &migration->new->tables[i];
        table->is_emptied |= table->needs_copy;
        if (table->object->twin)
            table->object->twin->is_changing |= table->is_emptied;
    }
    /* What an object needs comes before it. */
    for (size_t i = 0; i < migration->old->count; i++) {
        struct object *old = &migration->old->objects[i];
        old->is_changing |= !old->twin || (is_attachment(old) && must_be_remade(migration, old));
    }
    for (size_t i = 0; i < migration->new->count; i++) {
        struct object *new = &migration->new->objects[i];
        if (is_attachment(new))
            new->is_changing = !new->twin || new->twin->is_changing;
    }
}
