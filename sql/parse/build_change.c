/* The clauses of changes and of locking that need more than a constructor. */
#include "core/base/memory.h"
#include "sql/parse/build.h"

struct ast_query *build_locked(struct parser *parser, struct ast_query *query, struct ast_locks locks)
{
    for (size_t i = 0; i < locks.count; i++)
        PARSER_APPEND(parser, query->locks, locks.items[i]);
    query->span.end = parser->consumed_end;
    return query;
}

enum ast_overriding build_overriding(struct parser *parser, struct lexeme first, struct lexeme whose)
{
    build_expect_word(parser, first, "OVERRIDING");
    if (lexeme_is(parser, whose, "USER"))
        return AST_OVERRIDING_USER_VALUE;
    build_expect_word(parser, whose, "SYSTEM");
    return AST_OVERRIDING_SYSTEM_VALUE;
}

struct ast_assignments build_row_assignment(struct parser *parser, struct ast_assignments list,
                                            struct ast_exprs columns, struct ast_exprs values)
{
    if (parser->failed)
        return list;
    bool is_query = values.count == 1 && values.items[0]->kind == AST_EXPR_SUBQUERY;
    if (!is_query && values.count != columns.count) {
        parser_fail(parser, values.items[0]->span.start, "42802",
                    "the numbers of columns (%zu) and of values (%zu) differ", columns.count, values.count);
        return list;
    }
    for (size_t i = 0; i < columns.count; i++) {
        struct ast_assignment assignment = {.column = columns.items[i],
                                            .value = values.items[is_query ? 0 : i],
                                            .row_width = is_query ? columns.count : 0};
        PARSER_APPEND(parser, list, assignment);
    }
    return list;
}

struct ast_common_table *build_common_change(struct parser *parser, const char *name,
                                             struct ast_identifiers columns, struct ast_statement *change)
{
    struct ast_common_table *table = PARSER_NEW(parser, common_table);
    *table = (struct ast_common_table){.name = name, .columns = columns, .change = change};
    return table;
}
