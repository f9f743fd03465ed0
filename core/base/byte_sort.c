/* Each item carries eight bytes of its string, so the strings themselves are seldom visited. */
#include "core/base/byte_sort.h"

#include <endian.h>
#include <stdbool.h>
#include <string.h>

#define DIGIT_BITS 8
#define BUCKETS (1U << DIGIT_BITS)
#define MOST_FOR_INSERTION 40

/* Items whose strings are equal before `depth`, and whose digits are the bytes from there on. */
struct stretch {
    struct sort_item *items;
    size_t count;
    size_t depth;
};

/* False if all the strings have ended. */
static bool load_digits(const uint8_t *bytes, struct stretch stretch)
{
    bool has_more = false;
    for (struct sort_item *item = stretch.items; item < stretch.items + stretch.count; item++) {
        uint64_t digits = 0;
        if (item->length > stretch.depth)
            memcpy(&digits, bytes + item->offset + stretch.depth, sizeof digits);
        item->digits = be64toh(digits);
        has_more |= item->length > stretch.depth;
    }
    return has_more;
}

static bool precedes(const uint8_t *bytes, const struct sort_item *left, const struct sort_item *right)
{
    if (left->digits != right->digits)
        return left->digits < right->digits;
    size_t length = left->length < right->length ? left->length : right->length;
    return memcmp(bytes + left->offset, bytes + right->offset, length) < 0;
}

static void sort_by_insertion(const uint8_t *bytes, struct stretch stretch)
{
    for (size_t next = 1; next < stretch.count; next++) {
        struct sort_item item = stretch.items[next];
        size_t place = next;
        for (; place > 0 && precedes(bytes, &item, &stretch.items[place - 1]); place--)
            stretch.items[place] = stretch.items[place - 1];
        stretch.items[place] = item;
    }
}

static uint64_t differing_bits(struct stretch stretch)
{
    uint64_t bits = 0;
    for (size_t i = 1; i < stretch.count; i++)
        bits |= stretch.items[i].digits ^ stretch.items[0].digits;
    return bits;
}

/* By the highest bits that differ, and in place: memory that is touched for the first time costs more than
 * the sort. Leaves the end of each bucket in `ends`, which starts as zeros. */
static void distribute(struct stretch stretch, uint64_t differing, uint32_t *ends)
{
    int width = 64 - __builtin_clzll(differing);
    int shift = width > DIGIT_BITS ? width - DIGIT_BITS : 0;
    for (size_t i = 0; i < stretch.count; i++)
        ends[(stretch.items[i].digits >> shift) % BUCKETS]++;
    uint32_t next[BUCKETS];
    for (uint32_t bucket = 0, start = 0; bucket < BUCKETS; start = ends[bucket++]) {
        next[bucket] = start;
        ends[bucket] += start;
    }

    /* Each swap puts one item in its bucket. None depends on the last, so their cache misses overlap. */
    for (uint32_t bucket = 0; bucket < BUCKETS; bucket++) {
        while (next[bucket] < ends[bucket]) {
            for (uint32_t i = next[bucket]; i < ends[bucket]; i++) {
                struct sort_item item = stretch.items[i];
                uint32_t place = next[(item.digits >> shift) % BUCKETS]++;
                stretch.items[i] = stretch.items[place];
                stretch.items[place] = item;
            }
        }
    }
}

/* The largest bucket is left to the loop, so each call has at most half of its caller's items. */
static void sort_stretch(const uint8_t *bytes, struct stretch stretch)
{
    while (stretch.count > MOST_FOR_INSERTION) {
        uint64_t differing = differing_bits(stretch);
        if (differing == 0) {
            stretch.depth += sizeof differing;
            if (!load_digits(bytes, stretch))
                return;
            continue;
        }

        uint32_t ends[BUCKETS] = {0};
        distribute(stretch, differing, ends);
        struct stretch largest = {0};
        for (uint32_t bucket = 0, start = 0; bucket < BUCKETS; start = ends[bucket++]) {
            struct stretch part = {stretch.items + start, ends[bucket] - start, stretch.depth};
            struct stretch smaller = part.count > largest.count ? largest : part;
            if (part.count > largest.count)
                largest = part;
            if (smaller.count > 1)
                sort_stretch(bytes, smaller);
        }
        stretch = largest;
    }
    sort_by_insertion(bytes, stretch);
}

void byte_sort(const uint8_t *bytes, struct sort_item *items, size_t count)
{
    struct stretch all = {items, count, 0};
    if (load_digits(bytes, all))
        sort_stretch(bytes, all);
}
