#include "core/storage/index_shortcut.h"

#include <endian.h>
#include <stdlib.h>
#include <string.h>

#include "core/storage/index_entry.h"
#include "core/storage/index_range.h"
#include "core/storage/lead.h"

struct placed_row {
    struct bytes entry;
    struct row row;
};

static int compare_bytes(struct bytes left, struct bytes right)
{
    return tree_entry_compare(&(struct tree_entry){.head = left}, right);
}

static int compare_placed_rows(const void *left, const void *right)
{
    return compare_bytes(((const struct placed_row *)left)->entry, ((const struct placed_row *)right)->entry);
}

static bool comes_after(const struct index_scan *scan, struct bytes entry, struct bytes point)
{
    int order = compare_bytes(entry, point);
    return scan->backward ? order < 0 : order > 0;
}

static bool lies_ahead(const struct index_scan *scan, struct bytes entry)
{
    if (scan->ranges_done == scan->range_count)
        return false;
    if (scan->resume.length > 0)
        return comes_after(scan, entry, index_scan_resume_point(scan));
    return !index_entry_is_past(&(struct tree_entry){.head = entry}, index_scan_range(scan), !scan->backward);
}

/* The row's entry, in SCRATCH_COMPARED; no bytes unless the scan has yet to give it. */
static struct bytes entry_to_come(const struct index_scan *scan, struct row row)
{
    uint8_t *key = key_scratch(scan->session, SCRATCH_COMPARED);
    struct row_key encoded;
    if (!index_encode_key(scan->session, scan->index, row.record, key, &encoded))
        return (struct bytes){0};
    row_id big_endian = htobe32(row.id);
    memcpy(key + encoded.length, &big_endian, ROW_ID_BYTES);
    struct tree_entry entry = {.head = {key, encoded.length + ROW_ID_BYTES}};
    bool is_to_come =
        lies_ahead(scan, entry.head) && !index_entry_is_past(&entry, index_scan_range(scan), scan->backward);
    return is_to_come ? entry.head : (struct bytes){0};
}

/* The rows up to the key `end` are ready, or all if that is empty. */
static bool arrange_up_to(const struct index_scan *scan, struct arena *arena, struct bytes end,
                          struct found_rows *found)
{
    struct placed_row *placed = ARENA_ARRAY(arena, struct placed_row, found->count);
    if (!placed)
        return false;
    size_t kept = 0;
    found->ready = 0;
    for (size_t i = 0; i < found->count; i++) {
        struct bytes entry = entry_to_come(scan, found->rows[i]);
        if (entry.length == 0)
            continue;
        found->ready += !comes_after(scan, entry, end);
        entry.start = arena_copy(arena, entry.start, entry.length);
        if (!entry.start)
            return false;
        placed[kept++] = (struct placed_row){entry, found->rows[i]};
    }
    qsort(placed, kept, sizeof *placed, compare_placed_rows);
    for (size_t i = 0; i < kept; i++)
        found->rows[i] = placed[scan->backward ? kept - 1 - i : i].row;
    found->count = kept;
    return true;
}

bool index_scan_arrange(const struct index_scan *scan, struct arena *arena, struct found_rows *found)
{
    return arrange_up_to(scan, arena, (struct bytes){0}, found);
}

bool index_scan_leap(struct index_scan *scan, struct arena *arena, row_id last_id, struct found_rows *found,
                     bool *has_leapt)
{
    uint8_t *key = key_scratch(scan->session, SCRATCH_WALKED);
    size_t length = 0;
    found->ready = 0;
    *has_leapt = lead_key_before(scan->index, last_id, scan->backward, key, &length) &&
                 lies_ahead(scan, (struct bytes){key, length});
    if (!*has_leapt)
        return true;
    if (!arrange_up_to(scan, arena, (struct bytes){key, length}, found))
        return false;
    scan->resume.length = 0;
    return buffer_append(&scan->resume, scan->session->error, key, length);
}

uint64_t index_leap_doubt(const struct index *index)
{
    return lead_spread(index);
}
