/* Looking for values in an array. */
#include <stdlib.h>

#include "core/value/array.h"
#include "core/value/compare.h"

/* With more elements than this, and more questions, the elements are sorted. */
#define MOST_SCANNED 16

size_t array_find(const struct array *array, const struct value *wanted, size_t first)
{
    for (size_t i = first; i < array->count; i++) {
        struct value element = array_element(array, i);
        if (value_compare(array->element, &element, wanted) == 0)
            return i;
    }
    return array->count;
}

static int compare_elements(const void *left, const void *right, void *type)
{
    return value_compare(*(const struct type *)type, left, right);
}

bool array_index_create(struct arena *arena, struct array array, size_t question_count,
                        struct array_index *out)
{
    *out = (struct array_index){.array = array};
    if (array.count <= MOST_SCANNED || question_count <= MOST_SCANNED)
        return true;
    out->sorted = ARENA_ARRAY(arena, struct value, array.count);
    if (!out->sorted)
        return false;
    for (size_t i = 0; i < array.count; i++)
        out->sorted[i] = array_element(&array, i);
    qsort_r(out->sorted, array.count, sizeof *out->sorted, compare_elements, &array.element);
    return true;
}

bool array_index_has(const struct array_index *index, const struct value *wanted)
{
    if (!index->sorted)
        return array_find(&index->array, wanted, 0) < index->array.count;
    size_t low = 0;
    size_t high = index->array.count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        int order = value_compare(index->array.element, &index->sorted[middle], wanted);
        if (order == 0)
            return true;
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}
