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

    struct key_range *ranges;
    size_t range_count;
    size_t ranges_started;
    struct index_scan scan;
    bool is_in_range;
};

static bool open_index_scan(struct stage *stage)
{
    struct index_reader *reader = (struct index_reader *)stage;
    const struct index_search *search = stage->plan->table.search;
    arena_reset(&stage->arena);
    reader->range_count = 0;
    reader->ranges_started = 0;
    reader->is_in_range = false;
    if (search->is_lookup) {
        if (!search_look_up(stage->program, stage->plan, &stage->arena, reader->found, &reader->found_count))
            return false;
        if (reader->found_count < LOOKUP_ROWS)
            return true;
    }
    reader->found_count = 0;
    return search_ranges(stage->program, search, &stage->arena, &reader->ranges, &reader->range_count);
}

static bool start_next_range(struct index_reader *reader)
{
    struct program *program = reader->stage.program;
    const struct index_search *search = reader->stage.plan->table.search;
    size_t started = reader->ranges_started++;
    const struct key_range *range =
        &reader->ranges[search->is_backward ? reader->range_count - 1 - started : started];
    return index_scan_open(&reader->scan, program->session, program->execution->view, search->index, range,
                           search->is_backward);
}

static bool has_ranges_left(const struct index_reader *reader)
{
    return reader->is_in_range || reader->ranges_started < reader->range_count;
}

static struct batch *next_of_index_scan(struct stage *stage)
{
    struct index_reader *reader = (struct index_reader *)stage;
    if (!has_ranges_left(reader)) {
        size_t count = reader->found_count;
        reader->found_count = 0;
        if (count > 0)
            stage->lane.slot->current = reader->found[0];
        stage->batch.lane_count = 0;
        return stage_yield(stage, count);
    }
    size_t capacity = stage_begin_batch(stage);
    size_t count = 0;
    while (count < capacity && has_ranges_left(reader)) {
        size_t added = 0;
        if ((!reader->is_in_range && !start_next_range(reader)) ||
            !index_scan_next(&reader->scan, stage->lane.rows + count, capacity - count, &added))
            return NULL;
        count += added;
        reader->is_in_range = count == capacity;
    }
    stage->batch.lane_count = 1;
    return capacity > 0 ? stage_yield(stage, count) : NULL;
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
