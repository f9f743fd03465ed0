#include "sql/programs/replicate/model.h"

#include <stdlib.h>

struct object *model_add(struct model *model, enum object_kind kind, uint32_t id, uint32_t column_id)
{
    if (model->count == model->capacity) {
        model->capacity = 2 * model->capacity + 16;
        model->objects = resize_array(model->objects, model->capacity, sizeof(*model->objects));
    }
    struct object *object = &model->objects[model->count++];
    *object = (struct object){.kind = kind, .id = id, .column_id = column_id};
    return object;
}

static int compare_numbers(uint32_t left, uint32_t right)
{
    return (left > right) - (left < right);
}

static int compare_objects(const void *left_item, const void *right_item)
{
    const struct object *left = *(struct object *const *)left_item;
    const struct object *right = *(struct object *const *)right_item;
    if (left->id != right->id)
        return compare_numbers(left->id, right->id);
    if (left->column_id != right->column_id)
        return compare_numbers(left->column_id, right->column_id);
    return compare_numbers(left->kind, right->kind);
}

void model_finish(struct model *model)
{
    size_t table_count = 0;
    model->by_id = allocate_zeroed(model->count, sizeof(*model->by_id));
    for (size_t i = 0; i < model->count; i++) {
        model->by_id[i] = &model->objects[i];
        table_count += model->objects[i].kind == OBJECT_TABLE;
    }
    qsort(model->by_id, model->count, sizeof(*model->by_id), compare_objects);

    model->tables = allocate_zeroed(table_count, sizeof(*model->tables));
    for (size_t i = 0; i < model->count; i++) {
        struct object *object = &model->objects[i];
        if (object->kind == OBJECT_TABLE)
            model->tables[model->table_count++] = (struct table){.object = object, .key = object->key};
        struct table *table = object->kind == OBJECT_COLUMN ? model_table(model, object->id) : NULL;
        if (table && table->column_count++ == 0)
            table->columns = object;
    }
}

void model_destroy(struct model *model)
{
    model_end_step(model);
    for (size_t i = 0; i < model->count; i++) {
        struct object *object = &model->objects[i];
        char *strings[] = {object->label,   object->schema,   object->name,       object->definition,
                           object->removal, object->needs,    object->type,       object->key,
                           object->counter, object->warnings, object->added_value};
        for (size_t string = 0; string < COUNT_OF(strings); string++)
            free(strings[string]);
    }
    free(model->objects);
    free(model->by_id);
    free(model->tables);
    *model = (struct model){0};
}

/* The first object that does not come before `wanted`. */
static struct object *find_from(const struct model *model, const struct object *wanted)
{
    size_t low = 0;
    size_t high = model->count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (compare_objects(&model->by_id[middle], &wanted) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    struct object *found = low < model->count ? model->by_id[low] : NULL;
    return found && found->id == wanted->id && found->column_id == wanted->column_id ? found : NULL;
}

struct object *model_find(const struct model *model, enum object_kind kind, uint32_t id, uint32_t column_id)
{
    struct object *found = find_from(model, &(struct object){.kind = kind, .id = id, .column_id = column_id});
    return found && found->kind == kind ? found : NULL;
}

struct object *model_find_id(const struct model *model, uint32_t id)
{
    return find_from(model, &(struct object){.kind = OBJECT_SCHEMA, .id = id});
}

static int compare_table_id(const void *id, const void *table)
{
    return compare_numbers(*(const uint32_t *)id, ((const struct table *)table)->object->id);
}

struct table *model_table(const struct model *model, uint32_t id)
{
    if (model->table_count == 0)
        return NULL;
    return bsearch(&id, model->tables, model->table_count, sizeof(*model->tables), compare_table_id);
}

void model_end_step(struct model *model)
{
    for (size_t i = 0; i < model->table_count; i++) {
        struct table *table = &model->tables[i];
        delta_clear(&table->delta);
        table->key = table->object->key;
        table->is_emptied = false;
        table->needs_copy = false;
    }
    for (size_t i = 0; i < model->count; i++) {
        struct object *object = &model->objects[i];
        free(object->setval);
        object->setval = NULL;
        object->twin = NULL;
        object->is_changing = false;
    }
}

uint32_t take_id(const char **list)
{
    if (!*list)
        return 0;
    char *end;
    uint32_t id = (uint32_t)strtoul(*list, &end, 10);
    *list = end;
    return id;
}

uint32_t parse_id(const char *text)
{
    return take_id(&text);
}

bool same_text(const char *left, const char *right)
{
    return left && right ? strcmp(left, right) == 0 : left == right;
}
