/* An index scan that merges its ranges, one for each value of a list, into the order of the columns after
 * the list. Each range is read a few rows at a time, and a heap holds the one whose next row comes first. */
#include "sql/exec/scan.h"

#define FIRST_READ_ROWS 2
#define LARGEST_READ_ROWS 16

struct strand {
    struct index_scan scan;
    struct row rows[LARGEST_READ_ROWS];
    size_t count;
    size_t next;
};

struct index_merge {
    struct stage stage;
    struct strand *strands;
    size_t strand_count;
    struct strand **heap; /* those that have a row left */
    size_t heap_count;
};

static bool precedes(const struct index_search *search, const struct strand *left, const struct strand *right)
{
    for (size_t i = search->equality_count; i < search->definition->column_count; i++) {
        const struct record_column *column = &search->columns[i]->stored;
        struct value left_value;
        struct value right_value;
        field_read(left->rows[left->next].record, column, &left_value);
        field_read(right->rows[right->next].record, column, &right_value);
        int order = value_compare(column->place.type, &left_value, &right_value);
        if (order != 0)
            return (order < 0) == (search->definition->columns[i].descending == search->is_backward);
    }
    return left < right;
}

static void sift_down(struct index_merge *merge, size_t place)
{
    const struct index_search *search = merge->stage.plan->table.search;
    struct strand **heap = merge->heap;
    struct strand *sinking = heap[place];
    for (size_t child = 2 * place + 1; child < merge->heap_count; child = 2 * place + 1) {
        if (child + 1 < merge->heap_count && precedes(search, heap[child + 1], heap[child]))
            child++;
        if (!precedes(search, heap[child], sinking))
            break;
        heap[place] = heap[child];
        place = child;
    }
    heap[place] = sinking;
}

static bool read_more(struct strand *strand)
{
    size_t wanted = strand->count == 0 ? FIRST_READ_ROWS : LARGEST_READ_ROWS;
    strand->next = 0;
    return index_scan_next(&strand->scan, strand->rows, wanted, &strand->count);
}

static void release_merge(struct stage *stage)
{
    struct index_merge *merge = (struct index_merge *)stage;
    for (size_t i = 0; i < merge->strand_count; i++)
        index_scan_destroy(&merge->strands[i].scan);
    merge->strand_count = 0;
    merge->heap_count = 0;
}

static bool start_strand(struct index_merge *merge, const struct key_range *range)
{
    struct program *program = merge->stage.program;
    const struct index_search *search = merge->stage.plan->table.search;
    struct strand *strand = &merge->strands[merge->strand_count++];
    if (!index_scan_open(&strand->scan, program->session, program->execution->view, search->index, range,
                         search->is_backward) ||
        !read_more(strand))
        return false;
    if (strand->count > 0)
        merge->heap[merge->heap_count++] = strand;
    return program_step(program);
}

static bool open_merge(struct stage *stage)
{
    struct index_merge *merge = (struct index_merge *)stage;
    release_merge(stage);
    arena_reset(&stage->arena);
    struct key_range *ranges = NULL;
    size_t count = 0;
    if (!search_ranges(stage->program, stage->plan->table.search, &stage->arena, &ranges, &count))
        return false;
    merge->strands = ARENA_ARRAY(&stage->arena, struct strand, count);
    merge->heap = ARENA_ARRAY(&stage->arena, struct strand *, count);
    if (!merge->strands || !merge->heap)
        return false;
    for (size_t i = 0; i < count; i++) {
        if (!start_strand(merge, &ranges[i]))
            return false;
    }
    for (size_t place = merge->heap_count / 2; place-- > 0;)
        sift_down(merge, place);
    return true;
}

static struct batch *next_of_merge(struct stage *stage)
{
    struct index_merge *merge = (struct index_merge *)stage;
    size_t capacity = stage_begin_batch(stage);
    size_t count = 0;
    while (count < capacity && merge->heap_count > 0) {
        struct strand *first = merge->heap[0];
        stage->lane.rows[count++] = first->rows[first->next++];
        if (first->next == first->count && !read_more(first))
            return NULL;
        if (first->count == 0)
            merge->heap[0] = merge->heap[--merge->heap_count];
        sift_down(merge, 0);
    }
    return capacity > 0 ? stage_yield(stage, count) : NULL;
}

const struct stage_class index_merge_stage = {
    .size = sizeof(struct index_merge),
    .open = open_merge,
    .next = next_of_merge,
    .release = release_merge,
};
