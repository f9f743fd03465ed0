#include "tests/support/random_indexed_query.h"

#include "tests/support/random_text.h"

/* The rows after a given one, as keyset pagination asks for them. */
static void write_keyset_condition(struct random_query *query, const char *first, const char *second)
{
    const char *comparison = ONE_OF(query, "<", ">");
    put(query, "(%s %s ", first, comparison);
    write_number_or_parameter(query);
    put(query, " OR (%s = ", first);
    write_number_or_parameter(query);
    put(query, " AND %s %s ", second, comparison);
    write_number_or_parameter(query);
    put(query, "))");
}

static void write_searchable_condition(struct random_query *query, const char *first, const char *second)
{
    const char *column = ONE_OF(query, first, second);
    switch (below(query, 6)) {
    case 0:
        write_keyset_condition(query, first, second);
        break;
    case 1:
        put(query, "%s IN (%d, %d, ", column, below(query, 4), below(query, 12));
        write_number_or_parameter(query);
        put(query, ")");
        break;
    case 2:
        put(query, "(%s = %d OR %s IN (SELECT a FROM t1))", first, below(query, 12),
            ONE_OF(query, "id", second));
        break;
    case 3:
        put(query, "%s IS %sNULL", column, one_in(query, 2) ? "NOT " : "");
        break;
    default:
        put(query, "%s", column);
        write_comparison(query);
        write_number_or_parameter(query);
    }
}

/* Of the largest table, by two columns that an index may well start with. */
static void write_indexed_select(struct random_query *query)
{
    static const char *const columns[] = {"a", "b", "c", "d", "id"};
    int position = below(query, 3);
    const char *first = columns[position];
    const char *second = columns[position + 1];
    const char *other = columns[below(query, 5)];
    int kind = below(query, 6);
    if (kind == 0)
        put(query, "SELECT DISTINCT %s, %s", first, ONE_OF(query, second, "0"));
    else if (kind == 1)
        put(query, "SELECT %s, %s%s)", first, ONE_OF(query, "MIN(", "MAX(", "COUNT(DISTINCT ", "SUM("),
            second);
    else
        put(query, "SELECT %s, %s", ONE_OF(query, first, second, "id"), other);
    put(query, " FROM t%d", RANDOM_TABLE_COUNT - 1);
    for (int i = 0, count = below(query, 3); i < count; i++) {
        put(query, " %s ", i == 0 ? "WHERE" : "AND");
        write_searchable_condition(query, first, second);
    }
    if (kind == 1)
        put(query, " GROUP BY %s", first);
}

static void write_filtered_window(struct random_query *query)
{
    put(query, "SELECT * FROM (SELECT id, a, b, RANK() OVER (PARTITION BY %s ORDER BY c NULLS LAST) AS place",
        ONE_OF(query, "a", "b", "b, a"));
    put(query, " FROM t%d) AS x1 WHERE place < 9 AND ", RANDOM_TABLE_COUNT - 1);
    write_searchable_condition(query, "a", "b");
}

static void write_first_ranks(struct random_query *query)
{
    const char *key = ONE_OF(query, "x1.id", "x1.a", "x1.b", "x1.s");
    const char *direction = ONE_OF(query, "ASC NULLS LAST", "DESC NULLS FIRST");
    put(query,
        "SELECT %s, RANK() OVER (ORDER BY %s %s%s), x2.id FROM t%d AS x1 LEFT JOIN t2 AS x2 ON x2.a = x1.c",
        key, key, direction, ONE_OF(query, "", ", x1.c NULLS LAST"), RANDOM_TABLE_COUNT - 1);
    put(query, " ORDER BY 1 %s, 2, 3 NULLS LAST LIMIT %d", direction, below(query, 90));
    query->is_ordered = true;
}

/* The first rows by a column with few values, and then by id. */
static void write_page_by_value(struct random_query *query)
{
    const char *key = ONE_OF(query, "a", "b", "c", "s");
    put(query, "SELECT %s, id FROM t%d", key, RANDOM_TABLE_COUNT - 1);
    if (one_in(query, 3)) {
        put(query, " WHERE ");
        write_searchable_condition(query, ONE_OF(query, "a", "b"), ONE_OF(query, "c", "id"));
    }
    put(query, " ORDER BY 1");
    write_direction(query);
    put(query, ", 2");
    write_direction(query);
    put(query, " LIMIT %d", 1 + below(query, 4));
    query->is_ordered = true;
}

/* The first rows that have a partner in a join. */
static void write_page_of_tagged_rows(struct random_query *query)
{
    put(query, "SELECT x1.%s, x1.id FROM t%d AS x1 WHERE EXISTS (SELECT 1 FROM t%d AS x2 JOIN t2 AS x3",
        ONE_OF(query, "id", "id", "a", "b"), RANDOM_TABLE_COUNT - 1, RANDOM_TABLE_COUNT - 1);
    put(query, " ON x3.a = x2.%s WHERE x2.id = x1.%s AND x3.id = %d)", ONE_OF(query, "a", "b", "c"),
        ONE_OF(query, "id", "id", "a"), below(query, 24));
    write_order(query, 2, true);
    query->is_ordered = true;
}

void random_indexed_query_write(struct random_query *query)
{
    if (one_in(query, 5)) {
        (one_in(query, 2) ? write_page_by_value : write_page_of_tagged_rows)(query);
        return;
    }
    if (one_in(query, 8)) {
        (one_in(query, 2) ? write_filtered_window : write_first_ranks)(query);
        return;
    }
    bool is_derived = one_in(query, 6);
    put(query, "%s", is_derived ? "SELECT * FROM (" : "");
    write_indexed_select(query);
    if (one_in(query, 5)) {
        put(query, " UNION %s", ONE_OF(query, "ALL ", ""));
        write_indexed_select(query);
    }
    put(query, "%s", is_derived ? ") AS x1" : "");
    query->is_ordered = !one_in(query, 4);
    if (query->is_ordered)
        write_order(query, 2, !one_in(query, 4));
}
