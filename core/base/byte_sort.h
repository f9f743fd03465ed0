/* Sorting byte strings, by radix. */
#ifndef CORE_BASE_BYTE_SORT_H
#define CORE_BASE_BYTE_SORT_H

#include <stddef.h>
#include <stdint.h>

struct sort_item {
    uint64_t digits; /* the sort's own */
    uint32_t offset;
    uint16_t length;
    uint16_t tag; /* the caller's own */
};

#define SORT_PADDING sizeof(uint64_t)

/* Orders the items by their strings in `bytes`, which end with SORT_PADDING more that can be read. No string
 * may be a prefix of another. */
void byte_sort(const uint8_t *bytes, struct sort_item *items, size_t count);

#endif
