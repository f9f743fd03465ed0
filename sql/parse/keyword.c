/* The keywords. grammar.y says which of them are not reserved. */
#include "sql/parse/keyword.h"

#include <string.h>

#include "core/base/memory.h"
#include "grammar.h"
#include "sql/parse/token.h"

#define KEYWORD_SIZE 20

struct keyword {
    char word[KEYWORD_SIZE];
    int code;
};

/* Both tables are in the order of strcmp(), for the binary search. */
static const struct keyword keywords[] = {
    {"ABORT", TK_ABORT},
    {"ACTION", TK_ACTION},
    {"ADD", TK_ADD},
    {"AFTER", TK_AFTER},
    {"ALL", TK_ALL},
    {"ALTER", TK_ALTER},
    {"ALWAYS", TK_ALWAYS},
    {"ANALYZE", TK_ANALYZE},
    {"AND", TK_AND},
    {"ANY", TK_ANY},
    {"AS", TK_AS},
    {"ASC", TK_ASC},
    {"AT", TK_AT},
    {"AUTHORIZATION", TK_AUTHORIZATION},
    {"BEFORE", TK_BEFORE},
    {"BEGIN", TK_BEGIN},
    {"BETWEEN", TK_BETWEEN},
    {"BIGINT", TK_BIGINT},
    {"BIGSERIAL", TK_SERIAL},
    {"BINARY", TK_BINARY},
    {"BIT", TK_BIT},
    {"BLOB", TK_BLOB},
    {"BOOLEAN", TK_BOOLEAN},
    {"BOTH", TK_BOTH},
    {"BY", TK_BY},
    {"CACHE", TK_CACHE},
    {"CALL", TK_CALL},
    {"CASCADE", TK_CASCADE},
    {"CASE", TK_CASE},
    {"CAST", TK_CAST},
    {"CHAR", TK_CHAR},
    {"CHARACTER", TK_CHAR},
    {"CHECK", TK_CHECK},
    {"CHECKPOINT", TK_CHECKPOINT},
    {"CLOB", TK_CLOB},
    {"CLOSE", TK_CLOSE},
    {"COLUMN", TK_COLUMN},
    {"COMMENT", TK_COMMENT},
    {"COMMIT", TK_COMMIT},
    {"CONFLICT", TK_CONFLICT},
    {"CONSTRAINT", TK_CONSTRAINT},
    {"CONSTRAINTS", TK_CONSTRAINTS},
    {"CONTINUE", TK_CONTINUE},
    {"CREATE", TK_CREATE},
    {"CROSS", TK_CROSS},
    {"CURRENT", TK_CURRENT},
    {"CURRENT_DATE", TK_CURRENT_DATE},
    {"CURRENT_ROLE", TK_CURRENT_ROLE},
    {"CURRENT_TIME", TK_CURRENT_TIME},
    {"CURRENT_TIMESTAMP", TK_CURRENT_TIMESTAMP},
    {"CURRENT_USER", TK_USER},
    {"CURSOR", TK_CURSOR},
    {"CURSORS", TK_CURSORS},
    {"CYCLE", TK_CYCLE},
    {"DATA", TK_DATA},
    {"DATE", TK_DATE},
    {"DB2SQL", TK_DB2SQL},
    {"DEALLOCATE", TK_DEALLOCATE},
    {"DEC", TK_DECIMAL},
    {"DECIMAL", TK_DECIMAL},
    {"DECLARE", TK_DECLARE},
    {"DEFAULT", TK_DEFAULT},
    {"DEFERRABLE", TK_DEFERRABLE},
    {"DEFERRED", TK_DEFERRED},
    {"DELETE", TK_DELETE},
    {"DESC", TK_DESC},
    {"DISCARD", TK_DISCARD},
    {"DISTINCT", TK_DISTINCT},
    {"DO", TK_DO},
    {"DOUBLE", TK_DOUBLE},
    {"DROP", TK_DROP},
    {"EACH", TK_EACH},
    {"ELSE", TK_ELSE},
    {"END", TK_END},
    {"ENFORCED", TK_ENFORCED},
    {"ESCAPE", TK_ESCAPE},
    {"EXCEPT", TK_EXCEPT},
    {"EXCLUDE", TK_EXCLUDE},
    {"EXCLUDING", TK_EXCLUDING},
    {"EXCLUSIVE", TK_EXCLUSIVE},
    {"EXECUTE", TK_EXECUTE},
    {"EXISTS", TK_EXISTS},
    {"EXPLAIN", TK_EXPLAIN},
    {"EXTRACT", TK_EXTRACT},
    {"FALSE", TK_FALSE},
    {"FETCH", TK_FETCH},
    {"FILTER", TK_FILTER},
    {"FIRST", TK_FIRST},
    {"FLOAT", TK_FLOAT},
    {"FN", TK_FN},
    {"FOLLOWING", TK_FOLLOWING},
    {"FOR", TK_FOR},
    {"FOREIGN", TK_FOREIGN},
    {"FROM", TK_FROM},
    {"FULL", TK_FULL},
    {"GENERATED", TK_GENERATED},
    {"GLOBAL", TK_GLOBAL},
    {"GROUP", TK_GROUP},
    {"GROUPING", TK_GROUPING},
    {"GROUPS", TK_GROUPS},
    {"HAVING", TK_HAVING},
    {"IDENTITY", TK_IDENTITY},
    {"IF", TK_IF},
    {"IMMEDIATE", TK_IMMEDIATE},
    {"IN", TK_IN},
    {"INCLUDE", TK_INCLUDE},
    {"INCLUDING", TK_INCLUDING},
    {"INCREMENT", TK_INCREMENT},
    {"INDEX", TK_INDEX},
    {"INITIALLY", TK_INITIALLY},
    {"INNER", TK_INNER},
    {"INSERT", TK_INSERT},
    {"INT", TK_INTEGER},
    {"INTEGER", TK_INTEGER},
    {"INTERSECT", TK_INTERSECT},
    {"INTERVAL", TK_INTERVAL_TYPE},
    {"INTO", TK_INTO},
    {"INVALIDATION", TK_INVALIDATION},
    {"IS", TK_IS},
    {"ISOLATION", TK_ISOLATION},
    {"JOIN", TK_JOIN},
    {"KEY", TK_KEY},
    {"LARGE", TK_LARGE},
    {"LAST", TK_LAST},
    {"LATERAL", TK_LATERAL},
    {"LEADING", TK_LEADING},
    {"LEFT", TK_LEFT},
    {"LEVEL", TK_LEVEL},
    {"LIKE", TK_LIKE},
    {"LIMIT", TK_LIMIT},
    {"LISTEN", TK_LISTEN},
    {"LOCAL", TK_LOCAL},
    {"LOCK", TK_LOCK},
    {"LOCKS", TK_LOCKS},
    {"LOCKSIZE", TK_LOCKSIZE},
    {"LOGGED", TK_LOGGED},
    {"LONG", TK_LONG},
    {"MATCH", TK_MATCH},
    {"MATCHED", TK_MATCHED},
    {"MAXVALUE", TK_MAXVALUE},
    {"MERGE", TK_MERGE},
    {"MINVALUE", TK_MINVALUE},
    {"MODE", TK_MODE},
    {"MOVE", TK_MOVE},
    {"NAMES", TK_NAMES},
    {"NATURAL", TK_NATURAL},
    {"NEW", TK_NEW},
    {"NEW_TABLE", TK_NEW_TABLE},
    {"NEXT", TK_NEXT},
    {"NO", TK_NO},
    {"NOT", TK_NOT},
    {"NOTHING", TK_NOTHING},
    {"NOTIFY", TK_NOTIFY},
    {"NULL", TK_NULL},
    {"NULLS", TK_NULLS},
    {"NUMERIC", TK_DECIMAL},
    {"OBJECT", TK_OBJECT},
    {"OF", TK_OF},
    {"OFFSET", TK_OFFSET},
    {"OJ", TK_OJ},
    {"OLD", TK_OLD},
    {"OLD_TABLE", TK_OLD_TABLE},
    {"ON", TK_ON},
    {"ONLY", TK_ONLY},
    {"OR", TK_OR},
    {"ORDER", TK_ORDER},
    {"ORDERED", TK_ORDERED},
    {"OTHERS", TK_OTHERS},
    {"OUTER", TK_OUTER},
    {"OVER", TK_OVER},
    {"OWNED", TK_OWNED},
    {"OWNER", TK_OWNER},
    {"PARTITION", TK_PARTITION},
    {"PRECEDING", TK_PRECEDING},
    {"PRECISION", TK_PRECISION},
    {"PREPARE", TK_PREPARE},
    {"PRESERVE", TK_PRESERVE},
    {"PRIMARY", TK_PRIMARY},
    {"RANGE", TK_RANGE},
    {"READ", TK_READ},
    {"REAL", TK_REAL},
    {"RECURSIVE", TK_RECURSIVE},
    {"REFERENCES", TK_REFERENCES},
    {"REFERENCING", TK_REFERENCING},
    {"REINDEX", TK_REINDEX},
    {"RELEASE", TK_RELEASE},
    {"RENAME", TK_RENAME},
    {"REPLACE", TK_REPLACE},
    {"RESET", TK_RESET},
    {"RESTART", TK_RESTART},
    {"RESTRICT", TK_RESTRICT},
    {"RETAIN", TK_RETAIN},
    {"RETURNING", TK_RETURNING},
    {"RIGHT", TK_RIGHT},
    {"ROLE", TK_ROLE},
    {"ROLLBACK", TK_ROLLBACK},
    {"ROLLUP", TK_ROLLUP},
    {"ROW", TK_ROW},
    {"ROWS", TK_ROWS},
    {"SAVEPOINT", TK_SAVEPOINT},
    {"SCHEMA", TK_SCHEMA},
    {"SELECT", TK_SELECT},
    {"SEQUENCE", TK_SEQUENCE},
    {"SERIAL", TK_SERIAL},
    {"SERIAL2", TK_SERIAL},
    {"SERIAL4", TK_SERIAL},
    {"SERIAL8", TK_SERIAL},
    {"SESSION_USER", TK_USER},
    {"SET", TK_SET},
    {"SETS", TK_SETS},
    {"SHARE", TK_SHARE},
    {"SHOW", TK_SHOW},
    {"SMALLINT", TK_SMALLINT},
    {"SMALLSERIAL", TK_SERIAL},
    {"SOME", TK_ANY},
    {"SQLID", TK_SQLID},
    {"START", TK_START},
    {"STATEMENT", TK_STATEMENT},
    {"STATEMENT_MEMORY", TK_STATEMENT_MEMORY},
    {"STORED", TK_STORED},
    {"SUBSTRING", TK_SUBSTRING},
    {"SYNONYM", TK_SYNONYM},
    {"TABLE", TK_TABLE},
    {"TEMP", TK_TEMPORARY},
    {"TEMPORARY", TK_TEMPORARY},
    {"TEXT", TK_TEXT},
    {"THEN", TK_THEN},
    {"TIES", TK_TIES},
    {"TIME", TK_TIME},
    {"TIMESTAMP", TK_TIMESTAMP},
    {"TO", TK_TO},
    {"TRAILING", TK_TRAILING},
    {"TRANSACTION", TK_TRANSACTION},
    {"TRIGGER", TK_TRIGGER},
    {"TRIM", TK_TRIM},
    {"TRUE", TK_TRUE},
    {"TRUNCATE", TK_TRUNCATE},
    {"TYPE", TK_TYPE},
    {"UNBOUNDED", TK_UNBOUNDED},
    {"UNION", TK_UNION},
    {"UNIQUE", TK_UNIQUE},
    {"UNKNOWN", TK_UNKNOWN},
    {"UNLISTEN", TK_UNLISTEN},
    {"UNLOGGED", TK_UNLOGGED},
    {"UPDATE", TK_UPDATE},
    {"USER", TK_USER},
    {"USING", TK_USING},
    {"VACUUM", TK_VACUUM},
    {"VALID", TK_VALID},
    {"VALIDATE", TK_VALIDATE},
    {"VALUE", TK_VALUE},
    {"VALUES", TK_VALUES},
    {"VARCHAR", TK_VARCHAR},
    {"VARYING", TK_VARYING},
    {"VIEW", TK_VIEW},
    {"VIRTUAL", TK_VIRTUAL},
    {"WHEN", TK_WHEN},
    {"WHERE", TK_WHERE},
    {"WINDOW", TK_WINDOW},
    {"WITH", TK_WITH},
    {"WITHIN", TK_WITHIN},
    {"WITHOUT", TK_WITHOUT},
    {"WORK", TK_WORK},
    {"ZONE", TK_ZONE},
};

/* Words that Derby's dialect must leave free as names, even where the grammar could take them as keywords. */
static const struct keyword postgres_keywords[] = {
    {"ARRAY", TK_ARRAY},         {"COLLATE", TK_COLLATE},        {"CONCURRENTLY", TK_CONCURRENTLY},
    {"CUBE", TK_CUBE},           {"FREEZE", TK_FREEZE},          {"ILIKE", TK_ILIKE},
    {"ISNULL", TK_ISNULL},       {"LOCALTIME", TK_LOCALTIME},    {"LOCALTIMESTAMP", TK_LOCALTIMESTAMP},
    {"NOTNULL", TK_NOTNULL},     {"OPERATOR", TK_OPERATOR_WORD}, {"OVERLAY", TK_OVERLAY},
    {"PLACING", TK_PLACING},     {"POSITION", TK_POSITION},      {"SIMILAR", TK_SIMILAR},
    {"SYMMETRIC", TK_SYMMETRIC}, {"VERBOSE", TK_VERBOSE},
};

static int find(const struct keyword *table, size_t count, const char upper[KEYWORD_SIZE])
{
    size_t low = 0;
    size_t high = count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        const char *word = table[middle].word;
        int order = upper[0] != word[0] ? upper[0] - word[0] : strcmp(upper, word);
        if (order == 0)
            return table[middle].code;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return TK_ID;
}

int keyword_code(const struct dialect *dialect, const char *word, size_t length)
{
    if (length < 2 || length >= KEYWORD_SIZE)
        return TK_ID;

    char upper[KEYWORD_SIZE] = {0};
    for (size_t i = 0; i < length; i++) {
        if ((unsigned char)word[i] >= 0x80)
            return TK_ID;
        upper[i] = ascii_upper(word[i]);
    }
    int code = find(keywords, COUNT_OF(keywords), upper);
    if (code == TK_ID && dialect->has_postgres_tokens)
        return find(postgres_keywords, COUNT_OF(postgres_keywords), upper);
    return code;
}

const char *token_keyword(size_t index)
{
    return index < COUNT_OF(keywords) ? keywords[index].word : NULL;
}

const char *token_postgres_keyword(size_t index)
{
    return index < COUNT_OF(postgres_keywords) ? postgres_keywords[index].word
                                               : token_keyword(index - COUNT_OF(postgres_keywords));
}
