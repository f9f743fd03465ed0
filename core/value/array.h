/* Arrays, which have one dimension and start at 1 in SQL. Positions here count from 0.
 *
 * An empty array has no bytes. Otherwise, and unaligned:
 *   - Elements of one size each take a byte that is 1 for NULL, and then type_value_size() bytes.
 *   - Others lie end to end. Then comes, in 32 bits each, where each ends, with the top bit set for NULL,
 *     and last their number. */
#ifndef CORE_VALUE_ARRAY_H
#define CORE_VALUE_ARRAY_H

#include "core/value/builder.h"
#include "core/value/convert.h"

#define ARRAY_MAX_ELEMENTS 10000000

/* An array that has been opened for reading. */
struct array {
    struct type element;
    size_t count;
    const char *bytes;
    size_t width;     /* of an element, or 0 if they differ */
    const char *ends; /* if they differ */
};

/* `type` is the array's. NULL reads as empty. */
struct array array_open(struct type type, const struct value *value);
struct value array_element(const struct array *array, size_t position);

/* Whether bytes from a file can be opened. */
bool array_is_well_formed(struct type type, const struct value *value);

/* For asking several times whether an array has a value. NULL finds NULL. */
struct array_index {
    struct array array;
    struct value *sorted; /* or NULL, where sorting would cost more than it saves */
};

bool array_index_create(struct arena *arena, struct array array, size_t question_count,
                        struct array_index *out);
bool array_index_has(const struct array_index *index, const struct value *wanted);

/* The first position from `first` on that has the value, or else the array's count. */
size_t array_find(const struct array *array, const struct value *wanted, size_t first);

/* As with a builder, only array_finish() needs checking. */
struct array_builder {
    struct builder elements;
    struct builder ends;
    size_t width;
    size_t count;
};

struct array_builder array_start(struct arena *arena, struct type type);
/* Copies the element, which may be NULL. Raises 54000 past ARRAY_MAX_ELEMENTS. */
void array_add(struct array_builder *builder, const struct value *element);
/* The elements from `first` up to, but without, `end`. */
void array_add_range(struct array_builder *builder, const struct array *array, size_t first, size_t end);
bool array_finish(struct array_builder *builder, struct value *out);

/* Each raises its error and is false. */
bool array_refuse_size(struct error *error);
bool array_refuse_dimensions(struct error *error);
bool array_refuse_lower_bound(struct error *error);

/* The text form, {1,NULL,"a b"}; see array_text.c. */
bool array_parse(const struct value_context *context, enum conversion conversion, struct type from,
                 const struct value *value, struct type to, struct value *out);
bool array_format(const struct value_context *context, struct type type, const struct value *value,
                  struct value *text);

#endif
