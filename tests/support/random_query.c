#include "tests/support/random_query.h"

#include "tests/support/random_indexed_query.h"
#include "tests/support/random_text.h"

#define MAX_WORK 200000

/* The last is larger than a batch. */
const int random_table_rows[RANDOM_TABLE_COUNT] = {0, 5, 24, 400};

enum shape {
    SHAPE_ROW,     /* the columns of a table */
    SHAPE_INTEGER, /* one integer column */
    SHAPE_SCALAR,  /* one integer */
};

static void write_condition(struct random_query *query, int depth);
static void write_table(struct random_query *query);
static void write_equality(struct random_query *query, int left, int right);
static void write_select(struct random_query *query, enum shape shape, int depth);
static void write_compound(struct random_query *query, int depth);

/* ---- Values ---- */

static void write_fraction(struct random_query *query)
{
    put(query, "%.2f", (below(query, 40) - 8) / 4.0);
}

static void write_word(struct random_query *query)
{
    put(query, "'%s'",
        ONE_OF(query, "", "a", "ab", "abc", "abd", "b", "ba", "bab", "c", "abcdefghi", "abcdefghj"));
}

static int own_alias(struct random_query *query)
{
    return query->scope[query->own_start + below(query, (size_t)(query->scope_end - query->own_start))];
}

static int any_alias(struct random_query *query)
{
    if (!one_in(query, 3))
        return own_alias(query);
    return query->scope[query->scope_start + below(query, (size_t)(query->scope_end - query->scope_start))];
}

static void write_column_of(struct random_query *query, int alias)
{
    put(query, "x%d.%s", alias, ONE_OF(query, "id", "a", "a", "b", "c"));
}

static void write_integer(struct random_query *query, int depth);

static void write_operation(struct random_query *query, const char *before, const char *between, int depth)
{
    put(query, "%s", before);
    write_integer(query, depth - 1);
    put(query, "%s", between);
    write_integer(query, depth - 1);
    put(query, ")");
}

static void write_integer(struct random_query *query, int depth)
{
    switch (depth <= 0 ? 0 : below(query, 14)) {
    case 1:
        write_operation(query, "(", ONE_OF(query, " + ", " - "), depth);
        break;
    case 2:
        write_operation(query, ONE_OF(query, "COALESCE(", "NULLIF("), ", ", depth);
        break;
    case 3:
        put(query, "(");
        write_integer(query, depth - 1);
        put(query, " %s)", ONE_OF(query, "* 2", "/ 2", "/ -3"));
        break;
    case 4:
        put(query, "(CASE WHEN ");
        write_condition(query, depth - 1);
        write_operation(query, " THEN (", ") ELSE (", depth);
        put(query, " END)");
        break;
    case 5:
        put(query, "(");
        write_select(query, SHAPE_SCALAR, depth - 1);
        put(query, ")");
        break;
    case 6:
        write_number(query);
        break;
    default:
        write_column_of(query, any_alias(query));
    }
}

/* ---- Conditions ---- */

static void write_list(struct random_query *query)
{
    write_column_of(query, own_alias(query));
    put(query, " %sIN (", one_in(query, 4) ? "NOT " : "");
    for (int left = below(query, 12); left > 0; left--) {
        write_number_or_parameter(query);
        put(query, ", ");
    }
    if (one_in(query, 5))
        write_integer(query, 1);
    else
        write_number(query);
    put(query, ")");
}

static void write_text_condition(struct random_query *query)
{
    put(query, "x%d.s", own_alias(query));
    if (one_in(query, 2)) {
        put(query, " %sLIKE '%s'", one_in(query, 5) ? "NOT " : "",
            ONE_OF(query, "a%", "ab_", "%b", "b", "ab%i", "%"));
        return;
    }
    write_comparison(query);
    if (one_in(query, 3))
        put(query, "x%d.s", any_alias(query));
    else
        write_word(query);
}

static void write_simple_condition(struct random_query *query)
{
    int kind = below(query, 10);
    if (kind == 0) {
        write_list(query);
        return;
    }
    if (kind == 1) {
        write_text_condition(query);
        return;
    }
    if (kind == 2)
        put(query, "x%d.d", own_alias(query));
    else
        write_column_of(query, own_alias(query));

    if (kind == 3) {
        put(query, " IS %sNULL", one_in(query, 2) ? "NOT " : "");
    } else if (kind == 4) {
        put(query, " %sBETWEEN ", one_in(query, 4) ? "NOT " : "");
        write_number(query);
        put(query, " AND ");
        write_fraction(query);
    } else {
        write_comparison(query);
        if (one_in(query, 3))
            write_column_of(query, any_alias(query));
        else if (one_in(query, 4))
            write_fraction(query);
        else
            write_number_or_parameter(query);
    }
}

/* An OR of ANDs, which may all start with the same condition. */
static void write_alternatives(struct random_query *query)
{
    bool has_factor = one_in(query, 2);
    uint64_t factor_seed = query->seed;
    for (int i = 0, count = 2 + below(query, 2); i < count; i++) {
        put(query, "%s", i > 0 ? " OR " : "");
        uint64_t seed = query->seed;
        query->seed = has_factor ? factor_seed : ~seed;
        write_simple_condition(query);
        query->seed = seed;
        for (int left = below(query, 3); left > 0; left--) {
            put(query, " AND ");
            write_simple_condition(query);
        }
    }
}

/* A subquery of one table, as applications write them. */
static void write_plain_subquery(struct random_query *query)
{
    int outer = own_alias(query);
    int inner = ++query->alias_count;
    bool is_in = one_in(query, 2);
    if (is_in)
        write_column_of(query, outer);
    put(query, " %s%s (SELECT ", one_in(query, 3) ? "NOT " : "", is_in ? "IN" : "EXISTS");
    write_column_of(query, inner);
    put(query, " FROM ");
    write_table(query);
    put(query, " AS x%d WHERE ", inner);
    if (!is_in) {
        write_equality(query, inner, outer);
        put(query, " AND ");
    }
    write_column_of(query, inner);
    write_comparison(query);
    write_number_or_parameter(query);
    put(query, "%s)", !is_in && one_in(query, 3) ? " LIMIT 1" : "");
}

static void write_count_test(struct random_query *query)
{
    int outer = own_alias(query);
    int inner = ++query->alias_count;
    put(query, "(SELECT COUNT(");
    if (one_in(query, 3))
        write_column_of(query, inner);
    else
        put(query, "*");
    put(query, ") FROM ");
    write_table(query);
    put(query, " AS x%d WHERE ", inner);
    write_equality(query, inner, outer);
    put(query, ")");
    write_comparison(query);
    put(query, "%d", below(query, 2));
}

static void write_condition(struct random_query *query, int depth)
{
    put(query, "(");
    switch (depth <= 0 ? 0 : below(query, 16)) {
    case 1:
    case 2:
    case 3:
    case 4:
        write_condition(query, depth - 1);
        put(query, " %s ", ONE_OF(query, "AND", "OR"));
        write_condition(query, depth - 1);
        break;
    case 5:
        put(query, "NOT ");
        write_condition(query, depth - 1);
        break;
    case 6:
        write_integer(query, depth);
        write_comparison(query);
        write_integer(query, depth);
        break;
    case 7:
        put(query, "%sEXISTS (", one_in(query, 2) ? "NOT " : "");
        write_select(query, SHAPE_INTEGER, depth - 1);
        put(query, ")");
        break;
    case 8:
        write_integer(query, depth - 1);
        put(query, " %sIN (", one_in(query, 3) ? "NOT " : "");
        write_select(query, SHAPE_INTEGER, depth - 1);
        put(query, ")");
        break;
    case 9:
        write_alternatives(query);
        break;
    case 10:
    case 11:
        write_plain_subquery(query);
        break;
    case 12:
        write_count_test(query);
        break;
    default:
        write_simple_condition(query);
    }
    put(query, ")");
}

/* ---- FROM ---- */

static void write_table(struct random_query *query)
{
    int table = one_in(query, 15) ? 0 : 1 + below(query, RANDOM_TABLE_COUNT - 1);
    while (table > 1 && query->work > MAX_WORK / random_table_rows[table])
        table--;
    if (query->work < MAX_WORK)
        query->work *= random_table_rows[table] + 1;
    else
        table = 0;
    put(query, "t%d", table);
}

static void write_source(struct random_query *query, int depth)
{
    if (query->has_with && query->work < MAX_WORK / 24 && one_in(query, 2)) {
        query->work *= 24;
        put(query, "w");
    } else if (depth > 0 && one_in(query, 4)) {
        int scope_start = query->scope_start;
        query->scope_start = query->scope_end;
        put(query, "(");
        write_compound(query, depth - 1);
        put(query, ")");
        query->scope_start = scope_start;
    } else {
        write_table(query);
    }
    query->scope[query->scope_end++] = ++query->alias_count;
    put(query, " AS x%d", query->alias_count);
}

static void write_equality(struct random_query *query, int left, int right)
{
    write_column_of(query, left);
    put(query, " = ");
    write_column_of(query, right);
}

/* An ON condition names only the tables of its own join. */
static void write_join_condition(struct random_query *query, int depth)
{
    int scope_start = query->scope_start;
    query->scope_start = query->own_start;
    int earlier = query->own_start + below(query, (size_t)(query->scope_end - query->own_start - 1));
    bool has_equality = !one_in(query, 6);
    put(query, " ON ");
    if (has_equality)
        write_equality(query, query->scope[earlier], query->scope[query->scope_end - 1]);
    if (!has_equality || one_in(query, 3)) {
        put(query, "%s", has_equality ? " AND " : "");
        write_condition(query, depth > 0 ? 1 : 0);
    }
    query->scope_start = scope_start;
}

static void write_from_and_where(struct random_query *query, int depth)
{
    put(query, " FROM ");
    write_source(query, depth);
    for (int joins = 0; joins <= depth && one_in(query, 2); joins++) {
        put(query, " %s ",
            ONE_OF(query, "JOIN", "JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN", "FULL JOIN"));
        write_source(query, depth);
        write_join_condition(query, depth);
    }
    const char *word = "WHERE";
    if (query->own_start > query->scope_start && !one_in(query, 3)) {
        put(query, " WHERE ");
        write_equality(query, query->scope[query->own_start - 1], own_alias(query));
        word = "AND";
    }
    if (query->scope_end - query->own_start > 1 && one_in(query, 8)) {
        put(query, " %s x%d.%s IS NULL", word, query->scope[query->scope_end - 1], ONE_OF(query, "id", "a"));
        word = "AND";
    }
    for (int left = below(query, 3); left > 0; left--, word = "AND") {
        put(query, " %s ", word);
        write_condition(query, depth);
    }
}

/* ---- SELECT ---- */

static void write_aggregate(struct random_query *query)
{
    if (one_in(query, 5)) {
        put(query, "COUNT(*)");
        return;
    }
    put(query, "%s(", ONE_OF(query, "MIN", "MAX", "COUNT", "SUM"));
    put(query, "%s", one_in(query, 5) ? "DISTINCT " : "");
    put(query, "x%d.%s)", own_alias(query), ONE_OF(query, "id", "a", "b"));
}

/* ROW_NUMBER is ordered by all that tells rows apart, so that ties cannot show. */
static void write_window_call(struct random_query *query, bool may_number_rows)
{
    static const char *const columns[] = {"id", "a", "b", "c", "d", "s"};
    bool numbers_rows = may_number_rows && one_in(query, 2);
    put(query, "%s() OVER (", numbers_rows ? "ROW_NUMBER" : ONE_OF(query, "RANK", "DENSE_RANK"));
    for (int i = 0, count = below(query, 3); i < count; i++)
        put(query, "%s x%d.%s", i == 0 ? "PARTITION BY" : ",", own_alias(query), columns[below(query, 6)]);
    put(query, " ORDER BY x%d.%s", own_alias(query), columns[below(query, 6)]);
    write_direction(query);
    for (int i = query->own_start * 6; numbers_rows && i < query->scope_end * 6; i++)
        put(query, ", x%d.%s NULLS LAST", query->scope[i / 6], columns[i % 6]);
    put(query, ")");
}

static void write_windowed_row(struct random_query *query)
{
    int alias = own_alias(query);
    write_window_call(query, true);
    put(query, " AS id, x%d.a AS a, ", own_alias(query));
    write_window_call(query, false);
    put(query, " AS b, x%d.c AS c, x%d.d AS d, x%d.s AS s", alias, alias, own_alias(query));
}

static void write_plain_row(struct random_query *query, int depth)
{
    put(query, "x%d.id AS id, ", own_alias(query));
    write_integer(query, one_in(query, 2) ? depth : 0);
    int alias = own_alias(query);
    put(query, " AS a, x%d.b AS b, x%d.c AS c, x%d.d AS d, ", alias, own_alias(query), alias);
    /* Computed text lasts only as long as its batch, unless it is copied. */
    put(query, "x%d.s%s AS s", alias, one_in(query, 3) ? " || 'b'" : "");
}

static void write_grouped_row(struct random_query *query, int key)
{
    write_aggregate(query);
    put(query, " AS id, x%d.a AS a, ", key);
    write_aggregate(query);
    put(query, " AS b, x%d.c AS c, ", key);
    put(query, "%s(x%d.d) AS d, MAX(x%d.s) AS s", ONE_OF(query, "SUM", "MIN"), own_alias(query), key);
}

/* The select list can be written only after FROM, so it is then moved to its place. */
static void move_to(struct random_query *query, size_t place, size_t list_start)
{
    const size_t spans[3][2] = {{place, list_start}, {list_start, query->length}, {place, query->length}};
    for (size_t i = 0; i < 3; i++) {
        for (size_t low = spans[i][0], high = spans[i][1]; low + 1 < high; low++, high--) {
            char swapped = query->text[low];
            query->text[low] = query->text[high - 1];
            query->text[high - 1] = swapped;
        }
    }
}

static void write_select(struct random_query *query, enum shape shape, int depth)
{
    int own_start = query->own_start;
    query->own_start = query->scope_end;
    put(query, "SELECT %s", one_in(query, 6) ? "DISTINCT " : "");
    size_t place = query->length;
    write_from_and_where(query, depth);

    int key = shape == SHAPE_ROW && one_in(query, 5) ? own_alias(query) : 0;
    if (key)
        put(query, " GROUP BY x%d.a, x%d.c", key, key);
    if (key && one_in(query, 2))
        put(query, " HAVING x%d.a > 2 %s COUNT(*) > 1", key, ONE_OF(query, "AND", "OR"));

    size_t list_start = query->length;
    if (key)
        write_grouped_row(query, key);
    else if (shape == SHAPE_ROW && one_in(query, 6))
        write_windowed_row(query);
    else if (shape == SHAPE_ROW)
        write_plain_row(query, depth);
    else if (shape == SHAPE_SCALAR)
        write_aggregate(query);
    else
        write_integer(query, depth);
    move_to(query, place, list_start);
    query->scope_end = query->own_start;
    query->own_start = own_start;
}

/* INTERSECT comes only first, because the two differ in how tightly it binds. */
static void write_compound(struct random_query *query, int depth)
{
    write_select(query, SHAPE_ROW, depth);
    for (int i = 0; i < 2 && one_in(query, 5); i++) {
        put(query, " %s ",
            i == 0 && one_in(query, 4) ? "INTERSECT" : ONE_OF(query, "UNION", "UNION ALL", "EXCEPT"));
        write_select(query, SHAPE_ROW, depth);
    }
    query->is_ordered = one_in(query, 4);
    if (query->is_ordered)
        write_order(query, 6, one_in(query, 2));
}

/* One or two columns in order, which an index may give. */
static void write_ordered_columns(struct random_query *query)
{
    int column_count = 1 + below(query, 2);
    put(query, "SELECT x1.%s", ONE_OF(query, "id", "a", "b", "c", "d", "s"));
    if (column_count == 2)
        put(query, ", x1.%s", ONE_OF(query, "a", "b", "c"));
    write_from_and_where(query, 0);
    write_order(query, column_count, one_in(query, 2));
    query->is_ordered = true;
}

/* A page of rows, with a subquery for each. Rows that tie are alike in every column. */
static void write_page_with_subquery(struct random_query *query)
{
    put(query, "SELECT x1.%s, x1.id, (SELECT %s(x0.id) FROM t2 AS x0 WHERE x0.a = x1.b)",
        ONE_OF(query, "a", "d", "s"), ONE_OF(query, "COUNT", "MAX"));
    write_from_and_where(query, 0);
    put(query, " ORDER BY 1 NULLS LAST, 2 NULLS LAST, x1.b NULLS LAST LIMIT %d", below(query, 20));
    query->is_ordered = true;
}

static void start(struct random_query *query)
{
    *query = (struct random_query){.seed = query->seed, .is_skewed = query->is_skewed, .work = 1};
}

void random_query_next(struct random_query *query)
{
    start(query);
    if (one_in(query, 3)) {
        random_indexed_query_write(query);
        return;
    }
    if (one_in(query, 100)) {
        put(query, "SELECT COUNT(*) FROM t%d", below(query, RANDOM_TABLE_COUNT));
        return;
    }
    if (one_in(query, 20)) {
        write_page_with_subquery(query);
        return;
    }
    if (one_in(query, 6)) {
        write_ordered_columns(query);
        return;
    }
    if (one_in(query, 8)) {
        put(query, "WITH w AS (");
        write_compound(query, 0);
        put(query, ") ");
        query->has_with = true;
    }
    if (one_in(query, 8))
        write_select(query, SHAPE_SCALAR, 1);
    else
        write_compound(query, 1 + below(query, 2));
}

void random_query_insert(struct random_query *query, int table, int id)
{
    void (*const writers[])(struct random_query *) = {write_number, write_number, write_number,
                                                      write_fraction, write_word};
    static const char *const common_values[] = {"1", "NULL", "2", "0.25", "'ab'"};
    start(query);
    put(query, "INSERT INTO t%d VALUES (%d", table, id);
    for (size_t i = 0; i < sizeof writers / sizeof writers[0]; i++) {
        put(query, ", ");
        if (query->is_skewed && !one_in(query, 4))
            put(query, "%s", common_values[i]);
        else if (one_in(query, 8))
            put(query, "NULL");
        else
            writers[i](query);
    }
    put(query, ")");
}

void random_query_index(struct random_query *query, int table, int number)
{
    static const char *const columns[] = {"a", "b", "c", "d", "s"};
    start(query);
    put(query, "CREATE INDEX t%d_%d ON t%d (", table, number, table);
    int first = below(query, 5);
    for (int i = 0, count = 1 + below(query, 3); i < count; i++)
        put(query, "%s%s%s", i > 0 ? ", " : "", columns[(first + i) % 5], one_in(query, 3) ? " DESC" : "");
    put(query, ")");
}
