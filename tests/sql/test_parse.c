/* The tokenizer and the parser, without a database. */
#include <string.h>

#include "core/base/memory.h"
#include "sql/parse/parse.h"
#include "sql/parse/parser.h"
#include "sql/parse/token.h"
#include "tests/support/support.h"

static struct error error;
static struct arena arena;

static struct ast_statement *try_parse(const char *sql)
{
    return parse_only_statement(&arena, sql, strlen(sql), NULL);
}

static struct ast_statement *parse(const char *sql)
{
    struct ast_statement *statement = try_parse(sql);
    if (!statement)
        test_fail("%.200s: %s %s", sql, error.sqlstate, error.message);
    return statement;
}

static struct ast_query *query_of(const char *sql)
{
    return parse(sql)->cursor.query;
}

static void expect_refused(const char *sql, const char *sqlstate)
{
    if (try_parse(sql) || strcmp(error.sqlstate, sqlstate) != 0)
        test_fail("%.200s: expected %s; the last error is %s %s", sql, sqlstate, error.sqlstate,
                  error.message);
}

static const char *spanned(const char *sql, struct ast_span span)
{
    return arena_copy_text(&arena, sql + span.start, span.end - span.start);
}

static const char *head_of(const struct ast_expr *expr)
{
    static const char *const operators[] = {"+", "-", "*", "/", "%", "||", "=", "<>", "<", "<=", ">", ">="};
    static const char *const kinds[] = {
        [AST_EXPR_NULL] = "null",
        [AST_EXPR_NEGATE] = "negate",
        [AST_EXPR_AND] = "and",
        [AST_EXPR_OR] = "or",
        [AST_EXPR_NOT] = "not",
        [AST_EXPR_IS_NULL] = "is-null",
        [AST_EXPR_BETWEEN] = "between",
        [AST_EXPR_LIKE] = "like",
        [AST_EXPR_IN_LIST] = "in",
        [AST_EXPR_IN_QUERY] = "in-query",
        [AST_EXPR_ANY] = "any",
        [AST_EXPR_SUBQUERY] = "subquery",
        [AST_EXPR_SEARCHED_CASE] = "case",
        [AST_EXPR_SIMPLE_CASE] = "case-of",
        [AST_EXPR_NEXT_VALUE] = "next",
    };
    switch (expr->kind) {
    case AST_EXPR_LITERAL:
        return expr->literal.text;
    case AST_EXPR_PARAMETER:
        return arena_format(&arena, "?%zu", expr->parameter);
    case AST_EXPR_COLUMN:
        return expr->column.name;
    case AST_EXPR_FUNCTION:
        return arena_format(&arena, "%s()", expr->function.name.name);
    case AST_EXPR_ARITHMETIC:
    case AST_EXPR_COMPARE:
        return operators[expr->op];
    default:
        return kinds[expr->kind];
    }
}

/* In prefix notation, with a ! before a negated predicate. */
static const char *shape_of(const struct ast_expr *expr)
{
    const char *shape = arena_format(&arena, "%s%s", expr->negated ? "!" : "", head_of(expr));
    for (size_t i = 0; i < expr->operands.count; i++)
        shape = arena_format(&arena, "%s %s", shape, shape_of(expr->operands.items[i]));
    return expr->operands.count ? arena_format(&arena, "(%s)", shape) : shape;
}

static void expect_shape(const char *sql, const char *shape)
{
    struct ast_expr *expr = parse_expression(&arena, sql, strlen(sql));
    if (!expr)
        test_fail("%s: %s", sql, error.message);
    assert_string_equal(shape_of(expr), shape);
    assert_string_equal(spanned(sql, expr->span), sql);
}

static const char *repeated(const char *first, const char *piece, size_t count, const char *last)
{
    char *text = arena_allocate(&arena, strlen(first) + strlen(piece) * count + strlen(last) + 1);
    char *end = stpcpy(text, first);
    for (size_t i = 0; i < count; i++)
        end = stpcpy(end, piece);
    stpcpy(end, last);
    return text;
}

static void operators_bind_as_in_derby(void **state)
{
    expect_shape("a or b and not c = 1 + 2 * -d", "(or A (and B (not (= C (+ 1 (* 2 (negate D)))))))");
    expect_shape("1 - 2 - 3", "(- (- 1 2) 3)");
    expect_shape("(1 + 2) * (3)", "(* (+ 1 2) 3)");
    expect_shape("a not between 1 and 2 and b", "(and (!between A 1 2) B)");
    expect_shape("a || b not like ? escape ?", "(!like (|| A B) ?0 ?1)");
    expect_shape("a != b is not null", "(!is-null (<> A B))");
    expect_shape("case a when 1 then 2 end", "(case-of A 1 2 null)");
}

static void a_sign_joins_only_a_bare_number(void **state)
{
    expect_shape("- 2147483648", "-2147483648");
    expect_shape("+.5e-3", ".5e-3");
    expect_shape("- -1", "(negate -1)");
    expect_shape("-(1)", "(negate 1)");
    expect_shape("1 -1", "(- 1 1)");
}

static void parentheses_around_a_query_belong_to_it(void **state)
{
    expect_shape("a in ((select 1))", "(in-query A)");
    expect_shape("a in ((select 1), 2)", "(in A subquery 2)");
    expect_shape("((select 1) + 1)", "(+ subquery 1)");
    expect_shape("a = some ((values 1) union values 2)", "(any A)");
}

static void special_syntax_becomes_calls(void **state)
{
    expect_shape("current date", "CURRENT_DATE()");
    expect_shape("trim(leading 'x' from a)", "(LTRIM() A x)");
    expect_shape("substring(a from 1 for 2)", "(SUBSTRING() A 1 2)");
    expect_shape("extract(year from date '2020-01-02')", "(YEAR() (DATE() 2020-01-02))");
    expect_shape("{ts '2020-01-02 03:04:05'}", "(TIMESTAMP() 2020-01-02 03:04:05)");
    expect_shape("{fn concat(a, {fn length(b)})}", "(|| A (LENGTH() (RTRIM() B)))");
    expect_shape("a like 'it''s' {escape '!'}", "(like A it's !)");
    expect_shape("next value for s", "next");
}

static void identifiers_fold_unless_quoted(void **state)
{
    expect_shape("größe + \"a\"\"b\"", "(+ GRÖSSE a\"b)");
    expect_shape("t.select", "SELECT");
    expect_refused("select \"\" from t", "42X01");
    parse(repeated("select ", "é", PARSE_MAX_IDENTIFIER_LENGTH, ""));
    expect_refused(repeated("select ", "é", PARSE_MAX_IDENTIFIER_LENGTH + 1, ""), "42622");
}

static void every_unreserved_keyword_works_as_a_name(void **state)
{
    size_t unreserved = 0;
    for (size_t i = 0; token_keyword(i); i++) {
        const char *word = token_keyword(i);
        assert_true(i == 0 || strcmp(token_keyword(i - 1), word) < 0);
        if (!terminal_can_be_identifier(
                token_scan(default_value_settings.dialect, word, strlen(word), 0).code))
            continue;
        unreserved++;
        parse(arena_format(&arena, "create table %1$s (%1$s int, unique (%1$s))", word));
        parse(arena_format(&arena, "update %1$s set %1$s = %1$s + 1", word));
        struct ast_select select =
            query_of(arena_format(&arena, "select %1$s %1$s from %1$s %1$s order by %1$s", word))->select;
        assert_int_equal(select.items.items[0].expr->kind, AST_EXPR_COLUMN);
        assert_string_equal(select.items.items[0].alias, word);
        assert_string_equal(select.from.items[0]->alias, word);
    }
    assert_true(unreserved > 100);
}

static void limit_and_offset_are_names_unless_a_count_follows(void **state)
{
    struct ast_query *query = query_of("select offset + 1 limit from limit offset offset 2 rows limit 3");
    assert_string_equal(query->select.items.items[0].alias, "LIMIT");
    assert_string_equal(query->select.from.items[0]->alias, "OFFSET");
    assert_string_equal(shape_of(query->offset), "2");
    assert_string_equal(shape_of(query->limit), "3");
    assert_string_equal(shape_of(query_of("values 1 fetch next row only")->limit), "1");
}

static void intersect_binds_tighter_and_clauses_stay_with_their_query(void **state)
{
    struct ast_query *query =
        query_of("values 1 union values 2 union values 3 intersect values 4 order by 1");
    assert_int_equal(query->set.operands.count, 3);
    assert_int_equal(query->set.operands.items[2]->set.op, AST_SET_INTERSECT);
    assert_int_equal(query->order_by.count, 1);

    assert_int_equal(query_of("(values 1 union values 2 limit 1) union values 3")->set.operands.count, 2);

    query = query_of("(values 1, 2 order by 1 limit 1) order by 1 desc");
    assert_true(query->order_by.items[0].nulls_first);
    assert_non_null(query->select.from.items[0]->query->limit);
}

static void joins_nest_by_their_on_clauses(void **state)
{
    struct ast_table *join = query_of("select * from a left join b join c on x on y")->select.from.items[0];
    assert_int_equal(join->join.kind, AST_JOIN_LEFT);
    assert_string_equal(shape_of(join->join.on), "Y");
    assert_string_equal(shape_of(join->join.right->join.on), "X");

    struct ast_tables from = query_of("select * from new a.b.c(1) x, new, table(m()) y (z)")->select.from;
    assert_string_equal(from.items[0]->name.schema, "A.B");
    assert_int_equal(from.items[1]->kind, AST_TABLE_NAMED);
    assert_int_equal(from.items[2]->kind, AST_TABLE_MODULE);
}

static void a_table_keeps_its_constraints_in_order_and_its_expressions_as_text(void **state)
{
    const char *sql =
        "create table t (a int default -1 not null constraint k primary key initially deferred,"
        " check (a > 0), b generated always as (a * 2) references p on delete set null,"
        " c blob(2k), d bigint generated by default as identity (start with -5, increment by 2))";
    struct ast_create_table table = parse(sql)->create_table;
    assert_string_equal(spanned(sql, table.columns.items[0].default_value->span), "-1");
    assert_true(table.columns.items[0].not_null);
    assert_string_equal(spanned(sql, table.columns.items[1].generated->span), "a * 2");
    assert_int_equal(table.columns.items[2].type.length, 2048);
    assert_int_equal(table.columns.items[3].identity_options.start.value, -5);

    assert_int_equal(table.constraints.count, 3);
    assert_true(table.constraints.items[0].deferrable);
    assert_string_equal(spanned(sql, table.constraints.items[1].check->span), "a > 0");
    assert_string_equal(table.constraints.items[2].columns.items[0], "B");
    assert_int_equal(table.constraints.items[2].on_delete, AST_ACTION_SET_NULL);
}

static void a_trigger_lists_what_its_rewrite_may_replace(void **state)
{
    const char *sql =
        "create trigger if not exists g after update of a on t referencing new as new for each row"
        " when (new.a > 0) update u set b = timestampadd(sql_tsi_day, 1, new . \"b\") -- done";
    struct ast_statement *statement = parse(sql);
    assert_true(statement->if_not_exists);
    assert_string_equal(spanned(sql, statement->create_trigger.action->span),
                        "update u set b = timestampadd(sql_tsi_day, 1, new . \"b\")");
    assert_int_equal(statement->column_references.count, 2);
    assert_string_equal(spanned(sql, statement->column_references.items[1]->span), "new . \"b\"");
    assert_int_equal(statement->table_references.count, 1);
}

static const struct {
    enum ast_statement_kind kind;
    const char *sql;
} samples[] = {
    {AST_EMPTY, "; /* a /* nested */ comment */ ;"},
    {AST_QUERY,
     "with recursive r (n) as (values 1 union all select n + 1 from r) select r.*, row_number() over w"
     " from r natural join (values (1, x'0a')) v (n, b) group by rollup (n) having count(*) > -1"
     " window w as (order by n) for update of n with rs"},
    {AST_INSERT,
     "insert into t (a) select a from u join v on b on conflict (a) do update set a = 1 returning *"},
    {AST_UPDATE, "update new m(1) x set x.a = default where current of c"},
    {AST_DELETE, "delete from table(m('a')) where exists (select 1) returning a as b"},
    {AST_MERGE,
     "merge into t using s on a when matched and b then delete when not matched then insert values (1)"},
    {AST_CALL, "{call s.p(?, cast(null as decimal(5, 2)), {d '2020-01-02'})}"},
    {AST_EXPLAIN, "explain insert into t default values"},
    {AST_CREATE_SCHEMA, "create schema if not exists authorization me"},
    {AST_CREATE_TABLE, "create table t (a, b) as select * from u with no data"},
    {AST_DECLARE_TEMP_TABLE,
     "declare global temporary table t (a text unique) not logged on commit preserve rows"},
    {AST_CREATE_VIRTUAL_TABLE, "create virtual table t using csv('a.csv')"},
    {AST_CREATE_INDEX, "create unique index if not exists i on t (a desc, b)"},
    {AST_CREATE_VIEW, "create or replace view v (a) as (values 1 limit 1) limit 2"},
    {AST_CREATE_SYNONYM, "create synonym s for a.t"},
    {AST_CREATE_SEQUENCE, "create sequence s as int minvalue -9223372036854775808 no maxvalue cycle"},
    {AST_CREATE_TRIGGER,
     "create trigger g no cascade before delete on t referencing old_table as o values o.a"},
    {AST_ALTER_TABLE, "alter table t add column if not exists c char(2) for bit data unique not deferrable"},
    {AST_ALTER_TABLE, "alter table if exists t drop foreign key k"},
    {AST_ALTER_TABLE, "alter table t alter c set data type varchar(9)"},
    {AST_DROP, "drop view if exists v cascade"},
    {AST_RENAME, "rename column s.t.a to b"},
    {AST_TRUNCATE, "truncate table t"},
    {AST_LOCK_TABLE, "lock table t in share mode"},
    {AST_BEGIN, "start transaction isolation level snapshot"},
    {AST_SAVEPOINT, "savepoint s unique on rollback retain cursors"},
    {AST_ROLLBACK_TO_SAVEPOINT, "rollback work to savepoint"},
    {AST_RELEASE_SAVEPOINT, "release to savepoint s"},
    {AST_SET_SCHEMA, "set current schema = 'a'"},
    {AST_SET_ISOLATION, "set isolation to read committed"},
    {AST_SET_INVALIDATION, "set invalidation immediate"},
    {AST_SET_CONSTRAINTS, "set constraints a, b deferred"},
};

static void every_kind_of_statement_parses(void **state)
{
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        assert_int_equal(parse(samples[i].sql)->kind, samples[i].kind);
}

/* Each prefix is copied to a block of its own size, so that ASan sees a read past its end. */
static void cut_off_text_parses_or_is_refused(void **state)
{
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        for (size_t length = 1; length < strlen(samples[i].sql); length++) {
            char *prefix = memcpy(memory_allocate(&error, length), samples[i].sql, length);
            if (!parse_only_statement(&arena, prefix, length, NULL))
                assert_true(error_is(&error, "42"));
            memory_free(prefix);
        }
    }
}

/* Arenas allocate in blocks, so the block is filled to make each node in turn the one that fails. */
static void running_out_of_memory_at_any_node_is_reported(void **state)
{
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        for (size_t room = 0;; room += 8) {
            struct arena tight;
            arena_create(&tight, &error);
            check(arena_allocate(&tight, room + 8) && arena_allocate(&tight, 8));
            while ((size_t)(tight.end - tight.next) < room)
                check(arena_allocate(&tight, 8));
            check(arena_allocate(&tight, (size_t)(tight.end - tight.next) - room));

            fault_arm(FAULT_PRIVATE_ALLOCATION, 2); /* the first is the grammar's stack */
            bool parsed = parse_only_statement(&tight, samples[i].sql, strlen(samples[i].sql), NULL) != NULL;
            assert_int_equal(parsed, fault_is_pending(FAULT_PRIVATE_ALLOCATION));
            fault_arm(FAULT_PRIVATE_ALLOCATION, 0);
            arena_destroy(&tight);
            if (parsed)
                break;
            assert_string_equal(error.sqlstate, "53200");
        }
    }
}

static void a_text_holds_one_statement(void **state)
{
    const char *sql = "; values ?, ';', ?; ";
    struct ast_statement *statement = parse(sql);
    assert_string_equal(spanned(sql, statement->span), "values ?, ';', ?");
    assert_int_equal(statement->parameter_count, 2);
    expect_refused("commit; commit", "42X01");
}

static void a_syntax_error_gives_its_place(void **state)
{
    const char *sql = "select a\r\nfrom é where order";
    size_t error_offset = 0;
    assert_null(parse_only_statement(&arena, sql, strlen(sql), &error_offset));
    assert_string_equal(error.message,
                        "syntax error: unexpected reserved word \"order\" at line 2, column 14");
    assert_string_equal(sql + error_offset, "order");
}

static void bad_text_is_refused_with_its_cause(void **state)
{
    expect_refused("values 'a\xff'", "22021");
    expect_refused("values 1 -- \xc3", "22021");
    expect_refused("values a\xed\xa0\x80", "22021");
    expect_refused("values 1 /* /* */", "42X01");
    expect_refused("values @", "42X01");
    expect_refused("values x'abc'", "42606");
    expect_refused("create table t (a char(99999999999999999999))", "42611");
    expect_refused("create table t (a currency(3))", "42X94");
    expect_refused("create table t (a int default 1 generated always as identity)", "42613");
    expect_refused("create sequence s start with 9223372036854775808", "42X49");
    expect_refused("create trigger g after update on t referencing old as a old as b values 1", "42Y92");
}

static void long_lists_stay_flat(void **state)
{
    const size_t count = 50000;
    struct ast_expr *chain = query_of(repeated("select 1 where a", " or a", count, ""))->select.where;
    assert_int_equal(chain->operands.count, count + 1);
    assert_int_equal(chain->depth, 2);
    assert_int_equal(query_of(repeated("values 1", ", (1, 2)", count, ""))->values.count, count + 1);
    assert_int_equal(query_of(repeated("values 1", " union all values 1", count, ""))->depth, 3);
    assert_int_equal(query_of(repeated("select 1 where a in (1", ", 1", count, ")"))->depth, 3);
}

static void too_deep_or_too_long_is_class_54(void **state)
{
    parse(repeated("values 1", " + 1", PARSE_MAX_DEPTH - 2, ""));
    expect_refused(repeated("values 1", " + 1", PARSE_MAX_DEPTH - 1, ""), "54001");
    expect_refused(repeated("values ", "(", 100000, ""), "54001");
    expect_refused(repeated("values ", "not ", 2000, "a"), "54001");
    expect_refused(repeated("select * from t", " cross join t", 2000, ""), "54001");
    expect_refused(repeated("values 1", " union values 1 except values 1", 1000, ""), "54001");
    expect_refused(repeated("values '", "0123456789abcdef", PARSE_MAX_STATEMENT_BYTES / 16, "'"), "54000");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operators_bind_as_in_derby),
        cmocka_unit_test(a_sign_joins_only_a_bare_number),
        cmocka_unit_test(parentheses_around_a_query_belong_to_it),
        cmocka_unit_test(special_syntax_becomes_calls),
        cmocka_unit_test(identifiers_fold_unless_quoted),
        cmocka_unit_test(every_unreserved_keyword_works_as_a_name),
        cmocka_unit_test(limit_and_offset_are_names_unless_a_count_follows),
        cmocka_unit_test(intersect_binds_tighter_and_clauses_stay_with_their_query),
        cmocka_unit_test(joins_nest_by_their_on_clauses),
        cmocka_unit_test(a_table_keeps_its_constraints_in_order_and_its_expressions_as_text),
        cmocka_unit_test(a_trigger_lists_what_its_rewrite_may_replace),
        cmocka_unit_test(every_kind_of_statement_parses),
        cmocka_unit_test(cut_off_text_parses_or_is_refused),
        cmocka_unit_test(running_out_of_memory_at_any_node_is_reported),
        cmocka_unit_test(a_text_holds_one_statement),
        cmocka_unit_test(a_syntax_error_gives_its_place),
        cmocka_unit_test(bad_text_is_refused_with_its_cause),
        cmocka_unit_test(long_lists_stay_flat),
        cmocka_unit_test(too_deep_or_too_long_is_class_54),
    };
    arena_create(&arena, &error);
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    arena_destroy(&arena);
    return failures;
}
