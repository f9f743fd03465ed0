/* Names, types, values and expressions for PostgreSQL. Stored text is translated token by token, and only if
 * every function in it is known to mean the same there. */
#include <utf8proc.h>

#include "sql/programs/shell/dump/dump.h"
#include "sql/programs/shell/dump/token.h"
#include "sql/programs/shell/words.h"

#define MICROSECOND_TIMESTAMP_LENGTH 26

/* Keywords of both, which are also all that may stand before a parenthesis without being a function. */
static const char shared_keywords[] =
    " ALL AND ANY AS ASC BETWEEN BY CASE CROSS CURRENT_DATE CURRENT_TIME CURRENT_TIMESTAMP CURRENT_USER DESC"
    " DISTINCT ELSE END ESCAPE EXCEPT EXISTS FALSE FETCH FIRST FOR FROM FULL GROUP HAVING IN INNER INTERSECT "
    "IS JOIN"
    " LAST LEFT LIKE NATURAL NEXT NOT NULL NULLS ON ONLY OR ORDER OUTER OVER RECURSIVE RIGHT ROLLUP ROW ROWS "
    "SELECT"
    " SOME THEN TRUE UNION USING WHEN WHERE WITH ";

static const char shared_functions[] =
    " ABS ACOS ASIN ATAN ATAN2 AVG CAST CEIL CEILING CHAR_LENGTH CHARACTER_LENGTH COALESCE COS COT COUNT "
    "DATE DEGREES"
    " EXP EXTRACT FLOOR LENGTH LN LOWER LTRIM MAX MIN MOD NULLIF OCTET_LENGTH PI POWER RADIANS RANDOM REPLACE"
    " ROW_NUMBER RTRIM SIGN SIN SQRT STDDEV_POP STDDEV_SAMP SUBSTR SUBSTRING SUM TAN TRIM UPPER VAR_POP "
    "VAR_SAMP ";

static const char shared_types[] =
    " BIGINT BOOLEAN CHAR CHARACTER DATE DEC DECIMAL FLOAT INT INTEGER NUMERIC REAL"
    " SMALLINT TEXT TIME TIMESTAMP VARCHAR ";

/* Words and symbols that begin something PostgreSQL lacks or spells in another way. */
static const char obstacles[] = " { BIT BLOB CLOB CURRENT LONG SYS SYSCS_DIAG SYSIBM TABLE VALUES ";

/* Each replaces a function's name and its opening parenthesis. */
static const struct {
    const char *name;
    const char *replacement;
} renamed_functions[] = {
    {"ABSVAL", "ABS("},
    {"LCASE", "LOWER("},
    {"UCASE", "UPPER("},
    {"LOG", "LN("},
    {"VALUE", "COALESCE("},
    {"YEAR", "EXTRACT(YEAR FROM "},
    {"MONTH", "EXTRACT(MONTH FROM "},
    {"DAY", "EXTRACT(DAY FROM "},
    {"HOUR", "EXTRACT(HOUR FROM "},
    {"MINUTE", "EXTRACT(MINUTE FROM "},
    {"SECOND", "EXTRACT(SECOND FROM "},
};

/* Appends `name` in lower case. False if it is not one that SQL could have had without quotes. */
static bool append_lower(const char *name, struct text *out)
{
    for (const utf8proc_uint8_t *next = (const utf8proc_uint8_t *)name; *next;) {
        utf8proc_int32_t character;
        utf8proc_ssize_t length = utf8proc_iterate(next, -1, &character);
        if (length <= 0 || !is_name_character((char)*next) ||
            (character != 0xdf && utf8proc_islower(character)))
            return false;
        utf8proc_uint8_t lower[4];
        text_append(out, (const char *)lower,
                    (size_t)utf8proc_encode_char(utf8proc_tolower(character), lower));
        next += length;
    }
    return true;
}

static bool is_taken(const struct dump *dump, const char *name)
{
    static const char *const system_names[] = {"public", "cmax", "cmin", "ctid", "tableoid", "xmax", "xmin"};
    for (size_t i = 0; i < COUNT_OF(system_names); i++) {
        if (strcmp(name, system_names[i]) == 0)
            return true;
    }
    return dump_has_name(dump, name);
}

/* PostgreSQL folds to lower case, so a name that needed no quotes here is lowered to need none there. */
void postgres_append_name(const struct dump *dump, const char *name, struct text *out)
{
    struct text lower = {0};
    bool is_lowered = append_lower(name, &lower) && !is_taken(dump, text_string(&lower));
    text_append_quoted(out, is_lowered ? text_string(&lower) : name, '"');
    text_destroy(&lower);
}

void postgres_append_schema(const struct dump *dump, const char *schema, struct text *out)
{
    if (strcmp(schema, "APP") == 0)
        text_append_string(out, "public");
    else
        postgres_append_name(dump, schema, out);
}

const char *postgres_type(const char *type)
{
    if (strstr(type, "FOR BIT DATA") || strstr(type, "BLOB"))
        return "BYTEA";
    if (strstr(type, "CLOB") || strstr(type, "LONG VARCHAR"))
        return "TEXT";
    if (strcmp(type, "DOUBLE[]") == 0)
        return "DOUBLE PRECISION[]";
    return strcmp(type, "DOUBLE") == 0 ? "DOUBLE PRECISION" : type;
}

struct output_cell postgres_value(pdk_type_id type, struct output_cell cell, struct text *scratch,
                                  struct losses *losses)
{
    if (type == PDK_TYPE_TIMESTAMP && cell.length > MICROSECOND_TIMESTAMP_LENGTH) {
        losses->nanoseconds = true;
        cell.length = MICROSECOND_TIMESTAMP_LENGTH;
    }
    if (!is_binary_type(type) && !memchr(cell.text, '\0', cell.length))
        return cell;

    text_clear(scratch);
    text_append_string(scratch, is_binary_type(type) ? "\\x" : "");
    const char *end = cell.text + cell.length;
    for (const char *zero; (zero = memchr(cell.text, '\0', (size_t)(end - cell.text)));
         cell.text = zero + 1) {
        text_append(scratch, cell.text, (size_t)(zero - cell.text));
        text_append_string(scratch, "\ufffd");
        losses->zero_bytes = true;
    }
    text_append(scratch, cell.text, (size_t)(end - cell.text));
    return (struct output_cell){scratch->bytes, scratch->length};
}

struct translation {
    const struct dump *dump;
    const char *cursor;
    struct sql_token token;
    struct text *out;
    bool follows_as;
    bool follows_name; /* or a closing parenthesis, so that a name here is an alias */
    bool has_like;
};

static bool translate_function(struct translation *translation)
{
    const char *name = translation->token.text.bytes;
    for (size_t i = 0; i < COUNT_OF(renamed_functions); i++) {
        if (strcmp(name, renamed_functions[i].name) == 0) {
            text_append_string(translation->out, renamed_functions[i].replacement);
            translation->cursor = words_skip_blanks(translation->cursor) + 1;
            return true;
        }
    }
    text_append_string(translation->out, name);
    return sql_token_is_in(&translation->token, shared_functions);
}

static void translate_name(struct translation *translation)
{
    const char *name = text_string(&translation->token.text);
    if (sql_peek(translation->cursor) == '.' && !dump_has_table_named(translation->dump, name))
        postgres_append_schema(translation->dump, name, translation->out);
    else
        postgres_append_name(translation->dump, name, translation->out);
}

static void translate_next_value(struct translation *translation)
{
    struct text *out = translation->out;
    struct text name = {0};
    translation->out = &name;
    sql_token_next(&translation->cursor, &translation->token);
    translate_name(translation);
    if (sql_peek(translation->cursor) == '.') {
        translation->cursor = words_skip_blanks(translation->cursor) + 1;
        sql_token_next(&translation->cursor, &translation->token);
        text_append_character(&name, '.');
        translate_name(translation);
    }
    translation->out = out;
    text_append_string(out, "nextval(");
    text_append_quoted(out, text_string(&name), '\'');
    text_append_character(out, ')');
    text_destroy(&name);
}

static bool translate_word(struct translation *translation)
{
    const struct sql_token *token = &translation->token;
    bool is_known_name = dump_has_name(translation->dump, token->text.bytes);
    bool is_called = sql_peek(translation->cursor) == '(';
    if (sql_token_is_in(token, " NEXT ") && words_take_keywords(&translation->cursor, "value for")) {
        translate_next_value(translation);
    } else if (translation->follows_as && sql_token_is_in(token, " DOUBLE ")) {
        words_take_keywords(&translation->cursor, "precision");
        text_append_string(translation->out, "DOUBLE PRECISION");
    } else if (sql_token_is_in(token, shared_keywords) ||
               (translation->follows_as && sql_token_is_in(token, shared_types))) {
        text_append_string(translation->out, token->text.bytes);
    } else if (is_called && !translation->follows_as && !translation->follows_name) {
        return translate_function(translation);
    } else if (is_known_name) {
        translate_name(translation);
    } else {
        text_append_string(translation->out, token->text.bytes);
        return !sql_token_is_in(token, obstacles);
    }
    return true;
}

static bool translate_token(struct translation *translation)
{
    const struct sql_token *token = &translation->token;
    const char *text = text_string(&token->text);
    switch (token->kind) {
    case SQL_WORD:
        return !sql_token_is_in(token, " SYS SYSCS_DIAG SYSIBM ") && translate_word(translation);
    case SQL_QUOTED_NAME:
        translate_name(translation);
        return true;
    case SQL_STRING:
        text_append_quoted(translation->out, text, '\'');
        /* There a backslash escapes in a pattern unless another character is named. */
        if (translation->has_like && strchr(text, '\\') && !strcasestr(translation->cursor, "ESCAPE"))
            return strcmp(text, "\\") == 0;
        return true;
    case SQL_BINARY:
        text_format(translation->out, "CAST('\\x%s' AS BYTEA)", text);
        return true;
    default:
        text_append_string(translation->out, text);
        return !sql_token_is_in(token, obstacles);
    }
}

bool dump_translate(const struct dump *dump, const char *sql, struct text *out)
{
    text_clear(out);
    text_append_string(out, dump_translates(dump) ? "" : sql);
    struct translation translation = {.dump = dump, .cursor = dump_translates(dump) ? sql : "", .out = out};
    const struct sql_token *token = &translation.token;
    bool is_translated = true;
    while (is_translated && sql_token_next(&translation.cursor, &translation.token)) {
        text_append_string(out, token->follows_blank ? " " : "");
        is_translated = translate_token(&translation);
        translation.has_like |= sql_token_is_in(token, " LIKE ");
        translation.follows_as = sql_token_is_in(token, " AS WITH RECURSIVE ");
        translation.follows_name = sql_token_is_in(token, " ) ") ||
                                   (sql_token_is_name(token) && !sql_token_is_in(token, shared_keywords));
    }
    if (!is_translated) {
        text_clear(out);
        text_append_string(out, text_string(&token->text));
    }
    text_destroy(&translation.token.text);
    return is_translated;
}
