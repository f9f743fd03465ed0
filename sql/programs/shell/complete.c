#include "sql/programs/shell/complete.h"

#include <stdlib.h>
#include <string.h>

#define MAX_CHOICES_SHOWN 60

static const char *const keywords[] = {
    "ADD",
    "AFTER",
    "ALL",
    "ALTER",
    "ALWAYS",
    "AND",
    "AUTOCOMMIT",
    "BEFORE",
    "BEGIN",
    "BETWEEN",
    "BIGINT",
    "BLOB",
    "BOOLEAN",
    "CASCADE",
    "CASE",
    "CAST",
    "CHAR",
    "CHECK",
    "CLOB",
    "CLOSE",
    "COALESCE",
    "COLUMN",
    "COMMIT",
    "CONFLICT",
    "CONNECT",
    "CONNECTION",
    "CONSTRAINT",
    "COUNT",
    "CREATE",
    "CROSS",
    "CURRENT_DATE",
    "CURRENT_TIMESTAMP",
    "CURSOR",
    "DATE",
    "DECIMAL",
    "DECLARE",
    "DEFAULT",
    "DELETE",
    "DESCRIBE",
    "DISCONNECT",
    "DISTINCT",
    "DOUBLE",
    "DROP",
    "ELSE",
    "ESCAPE",
    "EXCEPT",
    "EXECUTE",
    "EXISTS",
    "EXIT",
    "EXPLAIN",
    "FETCH",
    "FOREIGN",
    "FORMAT",
    "FROM",
    "GENERATED",
    "GLOBAL",
    "GROUP",
    "HAVING",
    "HELP",
    "IDENTITY",
    "INDEX",
    "INDEXES",
    "INNER",
    "INSERT",
    "INTEGER",
    "INTERSECT",
    "INTO",
    "ISOLATION",
    "JOIN",
    "LEFT",
    "LIKE",
    "LIMIT",
    "MAXIMUMDISPLAYWIDTH",
    "MERGE",
    "NEXT",
    "NOT",
    "NULL",
    "OFFSET",
    "ORDER",
    "OUTER",
    "PREPARE",
    "PRIMARY",
    "REFERENCES",
    "REFERENCING",
    "RELEASE",
    "REMOVE",
    "RENAME",
    "RESTRICT",
    "RETURNING",
    "RIGHT",
    "ROLLBACK",
    "SAVEPOINT",
    "SCHEMA",
    "SCHEMAS",
    "SELECT",
    "SEQUENCE",
    "SERIALIZABLE",
    "SET",
    "SHOW",
    "SMALLINT",
    "SNAPSHOT",
    "SYNONYM",
    "TABLE",
    "TABLES",
    "TEMPORARY",
    "TEXT",
    "THEN",
    "TIMESTAMP",
    "TIMING",
    "TRIGGER",
    "TRUNCATE",
    "UNION",
    "UNIQUE",
    "UPDATE",
    "USING",
    "VALUES",
    "VARCHAR",
    "VIEW",
    "VIEWS",
    "VIRTUAL",
    "WHEN",
    "WHERE",
    "WITH",
};

static const char names_query[] =
    "SELECT TABLENAME FROM SYS.SYSTABLES UNION SELECT COLUMNNAME FROM SYS.SYSCOLUMNS "
    "UNION SELECT SCHEMANAME FROM SYS.SYSSCHEMAS";

struct candidates {
    struct text prefix; /* in upper case */
    char **words;
    size_t count;
};

static void consider(struct candidates *candidates, const char *word)
{
    if (!word || strncmp(word, text_string(&candidates->prefix), candidates->prefix.length) != 0)
        return;
    candidates->words = resize_array(candidates->words, candidates->count + 1, sizeof(*candidates->words));
    candidates->words[candidates->count++] = copy_string(word);
}

/* A failure only means fewer candidates. */
static void consider_names(struct candidates *candidates, pdk_conn *conn)
{
    pdk_stmt *stmt = NULL;
    if (pdk_prepare(conn, names_query, &stmt) != PDK_OK)
        return;
    while (pdk_step(stmt) == PDK_ROW)
        consider(candidates, pdk_column_text(stmt, 0));
    pdk_finalize(stmt);
}

static int compare_words(const void *left, const void *right)
{
    return strcmp(*(char *const *)left, *(char *const *)right);
}

/* In whole characters. */
static size_t common_length(const char *first, const char *last)
{
    size_t length = 0;
    while (first[length] && first[length] == last[length])
        length++;
    while (length > 0 && ((unsigned char)first[length] & 0xc0) == 0x80)
        length--;
    return length;
}

static void append_in_case(struct text *text, const char *word, size_t length, bool lower)
{
    for (size_t i = 0; i < length; i++)
        text_append_character(text,
                              (char)(lower && word[i] >= 'A' && word[i] <= 'Z' ? word[i] | 0x20 : word[i]));
}

static void list_choices(const struct candidates *candidates, bool lower, struct text *out)
{
    for (size_t i = 0; i < candidates->count && i < MAX_CHOICES_SHOWN; i++) {
        const char *word = candidates->words[i];
        if (i > 0 && strcmp(word, candidates->words[i - 1]) == 0)
            continue;
        append_in_case(out, word, strlen(word), lower);
        text_append_string(out, "  ");
    }
    if (candidates->count > MAX_CHOICES_SHOWN)
        text_append_string(out, "...");
}

void complete_word(pdk_conn *conn, const char *word, size_t length, struct completion *out)
{
    *out = (struct completion){0};
    struct candidates candidates = {0};
    text_append_upper(&candidates.prefix, word, length);
    bool lower = strncmp(word, text_string(&candidates.prefix), length) != 0;
    for (size_t i = 0; i < COUNT_OF(keywords); i++)
        consider(&candidates, keywords[i]);
    if (conn)
        consider_names(&candidates, conn);

    if (candidates.count > 0) {
        qsort(candidates.words, candidates.count, sizeof(*candidates.words), compare_words);
        const char *first = candidates.words[0];
        const char *last = candidates.words[candidates.count - 1];
        size_t typed = candidates.prefix.length;
        append_in_case(&out->addition, first + typed, common_length(first, last) - typed, lower);
        if (strcmp(first, last) == 0)
            text_append_character(&out->addition, ' ');
        else
            list_choices(&candidates, lower, &out->choices);
    }

    for (size_t i = 0; i < candidates.count; i++)
        free(candidates.words[i]);
    free(candidates.words);
    text_destroy(&candidates.prefix);
}

void completion_destroy(struct completion *completion)
{
    text_destroy(&completion->addition);
    text_destroy(&completion->choices);
}
