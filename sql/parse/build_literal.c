/* Literals. Numbers stay text: their type and range are the binder's business. */
#include <string.h>

#include "core/base/memory.h"
#include "grammar.h"
#include "sql/parse/build.h"
#include "sql/parse/keyword.h"
#include "sql/parse/type_names.h"

int64_t build_integer(struct parser *parser, struct lexeme digits, bool negative)
{
    int64_t value = 0;
    for (uint32_t i = digits.start; i < digits.end; i++) {
        int digit = parser->text[i] - '0';
        if (__builtin_mul_overflow(value, 10, &value) ||
            __builtin_add_overflow(value, negative ? -digit : digit, &value)) {
            parser_fail(parser, digits.start, "42X49", "the number is outside the range of BIGINT");
            return 0;
        }
    }
    return value;
}

/* `text` is NULL when it could not be allocated. */
static struct ast_expr *literal_of(struct parser *parser, enum ast_literal_kind kind, uint32_t start,
                                   const char *text, size_t length)
{
    if (!text)
        parser_note_failure(parser);
    struct ast_expr *expr = build_leaf(parser, AST_EXPR_LITERAL, start);
    expr->literal.kind = kind;
    expr->literal.text = text ? text : "";
    expr->literal.length = text ? length : 0;
    return expr;
}

static struct ast_expr *number_literal(struct parser *parser, enum ast_literal_kind kind, struct lexeme token)
{
    size_t length = token.end - token.start;
    if (parser->dialect->has_postgres_tokens && parser->token.start == token.end &&
        parser->token.code == TK_ID)
        parser_fail(parser, token.end, "42X01", "syntax error: a word follows a number without a space");
    const char *text = arena_copy_text(parser->arena, parser->text + token.start, length);
    return literal_of(parser, kind, token.start, text, length);
}

static struct ast_expr *string_literal(struct parser *parser, struct lexeme token)
{
    size_t length = 0;
    char *text = token_string(parser->arena, parser->text + token.start, token.end - token.start, &length);
    return literal_of(parser, AST_LITERAL_STRING, token.start, text, length);
}

static bool decode_hex(const char *digits, size_t count, char *bytes)
{
    for (size_t i = 0; i < count / 2; i++) {
        int high = hexadecimal_digit(digits[2 * i]);
        int low = hexadecimal_digit(digits[2 * i + 1]);
        if (high < 0 || low < 0)
            return false;
        bytes[i] = (char)(high * 16 + low);
    }
    return count % 2 == 0;
}

static struct ast_expr *binary_literal(struct parser *parser, struct lexeme token)
{
    if (parser->dialect->has_postgres_tokens)
        parser_fail(parser, token.start, "0A000", "bit strings are not supported");
    size_t digit_count = token.end - token.start - strlen("X''");
    char *bytes = arena_allocate_zeroed(parser->arena, digit_count / 2 + 1, 1);
    if (bytes && !decode_hex(parser->text + token.start + strlen("X'"), digit_count, bytes))
        parser_fail(parser, token.start, "42606", "a binary string needs pairs of hexadecimal digits");
    return literal_of(parser, AST_LITERAL_BINARY, token.start, bytes, digit_count / 2);
}

struct ast_expr *build_literal(struct parser *parser, struct lexeme token)
{
    switch (token.code) {
    case TK_INTEGER_LITERAL:
        return number_literal(parser, AST_LITERAL_INTEGER, token);
    case TK_DECIMAL_LITERAL:
        return number_literal(parser, AST_LITERAL_DECIMAL, token);
    case TK_APPROXIMATE_LITERAL:
        return number_literal(parser, AST_LITERAL_APPROXIMATE, token);
    case TK_STRING:
        return string_literal(parser, token);
    case TK_BINARY_STRING:
        return binary_literal(parser, token);
    default: {
        const char *truth = token.code == TK_TRUE ? "true" : "false";
        return literal_of(parser, AST_LITERAL_BOOLEAN, token.start, truth, strlen(truth));
    }
    }
}

struct ast_expr *build_text(struct parser *parser, const char *text)
{
    return literal_of(parser, AST_LITERAL_STRING, parser->consumed_end, text, strlen(text));
}

struct ast_expr *build_one(struct parser *parser)
{
    return literal_of(parser, AST_LITERAL_INTEGER, parser->consumed_end, "1", 1);
}

/* With neither a sign nor parentheses. */
static bool is_bare_number(const struct parser *parser, const struct ast_expr *expr)
{
    char first = parser->text[expr->span.start];
    return expr->kind == AST_EXPR_LITERAL && (first == '.' || (first >= '0' && first <= '9'));
}

/* The sign joins a number, so that -2147483648 is an INTEGER. */
struct ast_expr *build_signed(struct parser *parser, enum ast_expr_kind kind, struct lexeme sign,
                              struct ast_expr *value)
{
    if (parser->failed || !is_bare_number(parser, value))
        return build_prefix(parser, kind, sign, value);

    if (kind == AST_EXPR_PLUS) {
        value->span.start = sign.start;
        return value;
    }
    const char *text = arena_format(parser->arena, "-%s", value->literal.text);
    return literal_of(parser, value->literal.kind, sign.start, text, value->literal.length + 1);
}

struct ast_expr *build_literal_of_type(struct parser *parser, uint32_t start, struct type type,
                                       struct lexeme string)
{
    struct ast_expr *cast = build_cast(parser, string_literal(parser, string), type);
    cast->span = (struct ast_span){start, string.end};
    return cast;
}

/* numeric(5,2) '...' is a call until the string comes. */
struct ast_expr *build_sized_literal(struct parser *parser, struct ast_expr *call, struct lexeme string)
{
    int64_t sizes[] = {SIZE_NOT_GIVEN, 0};
    enum type_id id = parser->failed ? TYPE_UNKNOWN : type_named(call->function.name.name);
    bool is_type = parser->dialect->has_untyped_literals && id != TYPE_UNKNOWN &&
                   call->operands.count <= COUNT_OF(sizes);
    for (size_t i = 0; is_type && i < call->operands.count; i++) {
        const struct ast_expr *size = call->operands.items[i];
        is_type = is_bare_number(parser, size) && size->literal.kind == AST_LITERAL_INTEGER;
        if (is_type)
            sizes[i] =
                build_size(parser, (struct lexeme){.start = size->span.start,
                                                   .end = size->span.start + (uint32_t)size->literal.length});
    }
    if (!is_type)
        parser_fail(parser, string.start, "42X01", "syntax error: unexpected string");
    return build_literal_of_type(parser, call->span.start, build_type(parser, id, sizes[0], sizes[1]),
                                 string);
}

/* DATE '...' and the escape {d '...'}, and their like. With untyped literals, any type's name casts one. */
struct ast_expr *build_typed_literal(struct parser *parser, struct path type, struct lexeme string)
{
    static const struct {
        const char *name;
        const char *escape;
    } types[] = {{"DATE", "D"}, {"TIME", "T"}, {"TIMESTAMP", "TS"}};

    struct ast_expr *text = string_literal(parser, string);
    text->span.end = string.end;

    bool is_escape = parser->consumed_end > string.end;
    struct lexeme word = {.start = type.span.start, .end = type.span.end};
    if (parser->dialect->has_untyped_literals && !parser->failed)
        return build_literal_of_type(parser, word.start, build_named_type(parser, type, SIZE_NOT_GIVEN, 0),
                                     string);
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (lexeme_is(parser, word, is_escape ? types[i].escape : types[i].name))
            return build_builtin(parser, types[i].name, word.start, text, NULL, NULL);
    }
    parser_fail(parser, string.start, "42X01", "syntax error: unexpected string");
    return text;
}
