/* Names outside statements: reading one from a string, and writing one for a statement. */
#include <string.h>

#include "core/base/buffer.h"
#include "grammar.h"
#include "sql/parse/keyword.h"
#include "sql/parse/parse.h"
#include "sql/parse/token.h"

static bool is_name(struct token token)
{
    return token.kind == TOKEN_WORD || token.kind == TOKEN_QUOTED_IDENTIFIER;
}

bool parse_object_name(struct arena *arena, const char *text, size_t length, struct ast_name *name)
{
    const struct dialect *dialect = dialect_of(arena->error);
    struct token first = token_scan(dialect, text, length, 0);
    struct token last = first;
    struct token next = token_scan(dialect, text, length, first.end);
    if (next.code == TK_DOT) {
        last = token_scan(dialect, text, length, next.end);
        next = token_scan(dialect, text, length, last.end);
    }
    if (!is_name(first) || !is_name(last) || next.kind != TOKEN_END)
        return error_raise(arena->error, "42602", "'%.*s' is not a name", utf8_excerpt(text, length), text);

    bool is_qualified = first.start != last.start;
    name->schema = is_qualified ? token_identifier(arena, text, first) : NULL;
    name->name = token_identifier(arena, text, last);
    return name->name && (name->schema || !is_qualified);
}

static bool is_plain(const struct dialect *dialect, const char *name)
{
    const char *letters = dialect->folds_to_lower_case ? "abcdefghijklmnopqrstuvwxyz_0123456789"
                                                       : "ABCDEFGHIJKLMNOPQRSTUVWXYZ_0123456789";
    size_t length = strlen(name);
    return strspn(name, letters) == length && token_scan(dialect, name, length, 0).kind == TOKEN_WORD &&
           keyword_code(dialect, name, length) == TK_ID && !dialect_reserves(dialect, name);
}

const char *parse_spell_name(struct arena *arena, const char *name)
{
    if (is_plain(dialect_of(arena->error), name))
        return name;
    struct buffer quoted = {0};
    const char *copy = NULL;
    if (buffer_append_quoted(&quoted, arena->error, name, strlen(name), '"'))
        copy = arena_copy_text(arena, quoted.bytes, quoted.length);
    buffer_destroy(&quoted);
    return copy;
}
