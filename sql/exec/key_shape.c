#include "sql/exec/key_shape.h"

#define NULL_STAND_IN 0x6e756c6c6e756c6c

bool key_shape_create(struct key_shape *shape, struct arena *arena, const struct term_list *terms)
{
    shape->count = terms->count;
    shape->types = arena_allocate(arena, terms->count * sizeof *shape->types);
    if (!shape->types)
        return false;
    for (size_t i = 0; i < terms->count; i++)
        shape->types[i] = terms->items[i]->type;
    shape->is_integer = terms->count == 1 && type_form(shape->types[0]) == FORM_INTEGER;
    return true;
}

SPECIALISED void mix_in(enum value_form form, struct type type, struct vector values, size_t count,
                        uint64_t *hashes)
{
    for (size_t i = 0; i < count; i++) {
        const struct value *value = vector_at(values, i);
        hashes[i] = value->is_null ? hash_integer(NULL_STAND_IN, hashes[i])
                                   : hash_of_value(form, type, value, hashes[i]);
    }
}

void keys_hash(const struct key_shape *shape, const struct vector *keys, size_t count, uint64_t *hashes)
{
    if (shape->is_integer) {
        const struct vector integers = keys[0];
        for (size_t i = 0; i < count; i++)
            hashes[i] = hash_lone_integer(vector_at(integers, i)->integer);
        return;
    }
    memset(hashes, 0, count * sizeof *hashes);
    for (size_t i = 0; i < shape->count; i++) {
        struct type type = shape->types[i];
        if (type_form(type) == FORM_INTEGER)
            mix_in(FORM_INTEGER, type, keys[i], count, hashes);
        else if (type_form(type) == FORM_BYTES)
            mix_in(FORM_BYTES, type, keys[i], count, hashes);
        else if (type_form(type) == FORM_UNPADDED)
            mix_in(FORM_UNPADDED, type, keys[i], count, hashes);
        else
            mix_in(FORM_OWN, type, keys[i], count, hashes);
    }
}
