#include "sql/programs/replicate/delta.h"

#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "sql/programs/shell/text.h"

#define FIRST_BUCKET_COUNT 64

static struct delta_row **bucket_of(const struct delta *delta, uint64_t hash)
{
    return &delta->buckets[hash & (delta->bucket_count - 1)];
}

static void grow(struct delta *delta)
{
    free(delta->buckets);
    delta->bucket_count = delta->bucket_count > 0 ? 4 * delta->bucket_count : FIRST_BUCKET_COUNT;
    delta->buckets = allocate_zeroed(delta->bucket_count, sizeof(*delta->buckets));
    for (struct delta_row *row = delta->first; row; row = row->next) {
        row->next_in_bucket = *bucket_of(delta, row->hash);
        *bucket_of(delta, row->hash) = row;
    }
}

static struct delta_row *append_row(struct delta *delta, const char *line, size_t length, uint64_t hash)
{
    struct delta_row *row = resize_array(NULL, sizeof(*row) + length, 1);
    *row = (struct delta_row){.previous = delta->last, .hash = hash, .length = length};
    memcpy(row->line, line, length);
    *(delta->last ? &delta->last->next : &delta->first) = row;
    delta->last = row;
    delta->row_count++;
    delta->bytes += sizeof(*row) + length;
    return row;
}

static void discard_row(struct delta *delta, struct delta_row **link)
{
    struct delta_row *row = *link;
    *link = row->next_in_bucket;
    *(row->previous ? &row->previous->next : &delta->first) = row->next;
    *(row->next ? &row->next->previous : &delta->last) = row->previous;
    delta->row_count--;
    delta->bytes -= sizeof(*row) + row->length;
    free(row);
}

static bool is_row(const struct delta_row *row, const char *line, size_t length, uint64_t hash)
{
    return row->hash == hash && row->length == length && memcmp(row->line, line, length) == 0;
}

void delta_count(struct delta *delta, const char *line, size_t length, int copies)
{
    if (delta->row_count >= delta->bucket_count)
        grow(delta);
    uint64_t hash = XXH3_64bits(line, length);
    struct delta_row **link = bucket_of(delta, hash);
    while (*link && !is_row(*link, line, length, hash))
        link = &(*link)->next_in_bucket;
    if (!*link)
        *link = append_row(delta, line, length, hash);

    struct delta_row *row = *link;
    if (row->copies > 0 || (row->copies == 0 && copies > 0))
        delta->added += copies;
    else
        delta->removed -= copies;
    row->copies += copies;
    if (row->copies == 0)
        discard_row(delta, link);
}

void delta_clear(struct delta *delta)
{
    while (delta->first) {
        struct delta_row *row = delta->first;
        delta->first = row->next;
        free(row);
    }
    free(delta->buckets);
    *delta = (struct delta){0};
}
