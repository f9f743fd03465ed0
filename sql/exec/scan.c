/* The stages that read tables, temp tables and indexes. */
#include "sql/exec/scan.h"

#include "core/temp/rows.h"

/* ---- Tables and temp tables ---- */

struct table_scan {
    struct stage stage;
    union {
        struct row_scan stored;
        struct temp_scan temp;
    };
    bool is_done;
};

static bool open_table_scan(struct stage *stage)
{
    struct table_scan *scan = (struct table_scan *)stage;
    struct program *program = stage->program;
    scan->is_done = false;
    return row_scan_open(&scan->stored, program->session, program->execution->view, stage->plan->table.store);
}

static bool open_temp_scan(struct stage *stage)
{
    struct table_scan *scan = (struct table_scan *)stage;
    scan->is_done = false;
    temp_scan_open(&scan->temp, stage->program->execution->statement, stage->plan->table.source->temp);
    return true;
}

static struct batch *next_of_table_scan(struct stage *stage)
{
    struct table_scan *scan = (struct table_scan *)stage;
    if (scan->is_done)
        return stage_yield(stage, 0);
    size_t capacity = stage_begin_batch(stage);
    if (capacity == 0)
        return NULL;
    size_t count = stage->plan->kind == PLAN_TEMP_SCAN
                       ? temp_scan_next(&scan->temp, stage->lane.rows, capacity)
                       : row_scan_next(&scan->stored, stage->lane.rows, capacity);
    scan->is_done = count < capacity;
    return stage_yield(stage, count);
}

const struct stage_class table_scan_stage = {
    .size = sizeof(struct table_scan),
    .open = open_table_scan,
    .next = next_of_table_scan,
};

const struct stage_class temp_scan_stage = {
    .size = sizeof(struct table_scan),
    .open = open_temp_scan,
    .next = next_of_table_scan,
};

/* ---- Indexes ---- */

struct index_reader {
    struct stage stage;
    struct row found[LOOKUP_ROWS]; /* by a lookup, which leaves no ranges */
    size_t found_count;

    struct index_scan scan;
    bool is_scanning;
};

static bool open_index_scan(struct stage *stage)
{
    struct index_reader *reader = (struct index_reader *)stage;
    struct program *program = stage->program;
    const struct index_search *search = stage->plan->table.search;
    arena_reset(&stage->arena);
    reader->is_scanning = false;
    if (search->is_lookup) {
        if (!search_look_up(program, stage->plan, &stage->arena, reader->found, &reader->found_count))
            return false;
        if (reader->found_count < LOOKUP_ROWS)
            return true;
    }
    reader->found_count = 0;
    reader->is_scanning = true;
    struct key_range *ranges = NULL;
    size_t count = 0;
    return search_ranges(program, search, &stage->arena, &ranges, &count) &&
           index_scan_open_all(&reader->scan, program->session, program->execution->view, search->index,
                               ranges, count, search->is_backward);
}

static struct batch *next_of_index_scan(struct stage *stage)
{
    struct index_reader *reader = (struct index_reader *)stage;
    size_t count = reader->found_count;
    if (!reader->is_scanning) {
        reader->found_count = 0;
        if (count > 0)
            stage->lane.slot->current = reader->found[0];
        stage->batch.lane_count = 0;
        return stage_yield(stage, count);
    }
    size_t capacity = stage_begin_batch(stage);
    size_t distinct_columns = stage->plan->table.search->distinct_columns;
    struct row *rows = stage->lane.rows;
    bool is_read = distinct_columns > 0
                       ? index_scan_next_distinct(&reader->scan, distinct_columns, rows, capacity, &count)
                       : index_scan_next(&reader->scan, rows, capacity, &count);
    reader->is_scanning = count == capacity;
    stage->batch.lane_count = 1;
    return is_read && capacity > 0 ? stage_yield(stage, count) : NULL;
}

struct index_scan *index_scan_of(struct stage *stage)
{
    return &((struct index_reader *)stage)->scan;
}

static void destroy_index_scan(struct stage *stage)
{
    index_scan_destroy(&((struct index_reader *)stage)->scan);
}

const struct stage_class index_scan_stage = {
    .size = sizeof(struct index_reader),
    .open = open_index_scan,
    .next = next_of_index_scan,
    .destroy = destroy_index_scan,
};
