/* The figures that Paddock is held to. They are stated for the default flags. */
#include <math.h>
#include <stdio.h>

#include "bench/report/report.h"

struct figure {
    enum workload_id workload;
    enum engine_id engine;
    enum metric metric;
    int64_t ddl_rate;
};

struct target {
    const char *title;
    enum unit unit;
    struct figure figure;
    struct figure divisor; /* of a UNIT_RATIO */
    double reach;
    double aim;
    bool is_ceiling;
};

/* clang-format off */
#define OF(engine, workload, metric) {WORKLOAD_##workload, ENGINE_##engine, METRIC_##metric, 0}
#define SPEED_OVER(peer, workload, at_least, aim_for) \
    UNIT_RATIO, OF(PADDOCK, workload, THROUGHPUT), OF(peer, workload, THROUGHPUT), at_least, aim_for, false
#define RATIO_AT_MOST(most, figure, divisor) UNIT_RATIO, figure, divisor, most, NAN, true
#define KEPT_BY(engine, workload, rate, at_least, aim_for) \
    UNIT_PERCENT, {WORKLOAD_##workload, ENGINE_##engine, METRIC_KEPT, rate}, .reach = (at_least), .aim = (aim_for)

static const struct target targets[] = {
    {"Point read, over SQLite WAL", SPEED_OVER(SQLITE, READ, 6, 10)},
    {"Point read alone, over SQLite :memory:", SPEED_OVER(SQLITE_MEMORY, READ_ALONE, 1.3, 2)},
    {"Point update, over SQLite WAL", SPEED_OVER(SQLITE, UPDATE, 18, 40)},
    {"Point update, crowded, over SQLite WAL", SPEED_OVER(SQLITE, UPDATE_CROWDED, 12, 30)},
    {"Point update, durable, over SQLite FULL", SPEED_OVER(SQLITE, UPDATE_DURABLE, 3.5, 6)},
    {"TPC-B-like, over SQLite WAL", SPEED_OVER(SQLITE, TPCB, 12, 25)},
    {"TPC-C-like, over SQLite WAL", SPEED_OVER(SQLITE, TPCC, 5, 10)},
    {"Filtered aggregate, over SQLite :memory:", SPEED_OVER(SQLITE_MEMORY, AGGREGATE, 2, 8)},
    {"GROUP BY, over SQLite :memory:", SPEED_OVER(SQLITE_MEMORY, GROUP, 8, 25)},
    {"Join, over SQLite :memory:", SPEED_OVER(SQLITE_MEMORY, JOIN, 12, 50)},
    {"Bulk insert, over SQLite WAL", SPEED_OVER(SQLITE, INSERT, 1, 2)},

    {"Throughput kept, the view redefined 100/s", KEPT_BY(PADDOCK, VIEW_CHURN, 100, 0.95, 0.99)},
    {"Throughput kept, the view redefined flat out", KEPT_BY(PADDOCK, VIEW_CHURN, FLAT_OUT, NAN, NAN)},
    {"Throughput kept, an index built and dropped", KEPT_BY(PADDOCK, INDEX_CHURN, FLAT_OUT, 0.85, 0.95)},
    {"Throughput kept during CREATE/DROP TABLE", KEPT_BY(PADDOCK, TABLE_CHURN, 100, 0.9, 0.98)},
    {"Throughput kept during ADD/DROP COLUMN", KEPT_BY(PADDOCK, COLUMN_CHURN, 100, 0.9, 0.98)},

    {"p99.9 of a point update, over SQLite's",
     RATIO_AT_MOST(0.1, OF(PADDOCK, UPDATE, P999), OF(SQLITE, UPDATE, P999))},
    {"Region, over SQLite's file",
     RATIO_AT_MOST(2.5, OF(PADDOCK, INSERT, STORED), OF(SQLITE, INSERT, STORED))},
    {"Cost of an update with a trigger, over without",
     RATIO_AT_MOST(2.5, OF(PADDOCK, UPDATE, THROUGHPUT), OF(PADDOCK, TRIGGER, THROUGHPUT))},
    {"Rows loaded by a cold open",
     UNIT_PER_SECOND, OF(PADDOCK, COLD_OPEN, THROUGHPUT), .reach = 2e6, .aim = NAN},
    {"Attaching to a live database, reading and closing",
     UNIT_TIME, OF(PADDOCK, OPEN_10, P50), .reach = 1e6, .aim = NAN, .is_ceiling = true},
    {"Time per row at ten times the rows",
     RATIO_AT_MOST(1, OF(PADDOCK, INSERT, THROUGHPUT), OF(PADDOCK, INSERT_LARGE, THROUGHPUT))},
    {"Region at ten times the rows",
     RATIO_AT_MOST(10, OF(PADDOCK, INSERT_LARGE, STORED), OF(PADDOCK, INSERT, STORED))},
    {"Open and prepare, 10,000 tables over 10",
     RATIO_AT_MOST(1.5, OF(PADDOCK, OPEN_10, THROUGHPUT), OF(PADDOCK, OPEN_10000, THROUGHPUT))},
    {"CREATE/DROP TABLE, 10,000 tables over 10",
     RATIO_AT_MOST(1.5, OF(PADDOCK, DDL_10, THROUGHPUT), OF(PADDOCK, DDL_10000, THROUGHPUT))},
};
/* clang-format on */

static double value_of(const struct report *report, struct figure figure)
{
    for (int i = 0; i < report->comparison_count; i++) {
        const struct trial *trial = &report->comparisons[i].trial;
        const struct result *result = &report->comparisons[i].results[figure.engine];
        if (trial->workload == &workloads[figure.workload] && trial->ddl_rate == figure.ddl_rate)
            return result->outcome == OUTCOME_MEASURED ? result->median.metrics[figure.metric] : NAN;
    }
    return NAN;
}

bool target_next(const struct report *report, size_t *position, struct target_result *result)
{
    while (*position < COUNT_OF(targets)) {
        const struct target *target = &targets[(*position)++];
        double value = value_of(report, target->figure);
        if (target->unit == UNIT_RATIO)
            value /= value_of(report, target->divisor);
        if (!isfinite(value))
            continue;

        *result = (struct target_result){
            .title = target->title,
            .unit = target->unit,
            .value = value,
            .reach = target->reach,
            .aim = target->aim,
            .is_ceiling = target->is_ceiling,
            .is_met = target->is_ceiling ? value <= target->reach : value >= target->reach,
        };
        return true;
    }
    return false;
}

struct figure_text format_in_unit(double value, enum unit unit)
{
    struct figure_text figure = {"-"};
    if (isnan(value))
        return figure;
    if (unit == UNIT_TIME)
        return format_time(value);

    if (unit == UNIT_PERCENT)
        snprintf(figure.text, sizeof figure.text, "%.1f%%", value * 100);
    else
        snprintf(figure.text, sizeof figure.text, "%.20s%s", format_count(value).text,
                 unit == UNIT_RATIO ? "x" : "/s");
    return figure;
}
