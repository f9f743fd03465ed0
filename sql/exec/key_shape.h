/* Keys of several values, as hash tables see them. NULL equals NULL here. */
#ifndef SQL_EXEC_KEY_SHAPE_H
#define SQL_EXEC_KEY_SHAPE_H

#include "sql/exec/equality.h"

struct key_shape {
    struct type *types;
    size_t count;
    bool is_integer; /* one value, of FORM_INTEGER; equal hashes then mean equal keys, NULL aside */
};

/* The keys have the types of `terms`. */
bool key_shape_create(struct key_shape *shape, struct arena *arena, const struct term_list *terms);

/* One to one. The golden ratio spreads keys that are evenly spaced, as most are, without collisions. */
static inline uint64_t hash_lone_integer(int64_t integer)
{
    return (uint64_t)integer * 0x9e3779b97f4a7c15U;
}

/* The hash of each of `count` keys, given as a vector for each of their values. Its high bits are the best.
 */
void keys_hash(const struct key_shape *shape, const struct vector *keys, size_t count, uint64_t *hashes);

SPECIALISED bool key_equals_row(const struct key_shape *shape, const struct value *key,
                                const struct vector *keys, size_t row)
{
    for (size_t i = 0; i < shape->count; i++) {
        const struct value *other = vector_at(keys[i], row);
        if (key[i].is_null | other->is_null) {
            if (key[i].is_null != other->is_null)
                return false;
        } else if (!values_equal(type_form(shape->types[i]), shape->types[i], &key[i], other)) {
            return false;
        }
    }
    return true;
}

static inline bool row_has_null_key(const struct key_shape *shape, const struct vector *keys, size_t row)
{
    for (size_t i = 0; i < shape->count; i++) {
        if (vector_at(keys[i], row)->is_null)
            return true;
    }
    return false;
}

#endif
