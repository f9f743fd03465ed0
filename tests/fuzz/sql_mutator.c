/* Changing bytes seldom gets past the parser, so most mutations of SQL put in a phrase from the small
 * grammar below. In a phrase, $ and a letter stand for a phrase of that kind. The columns are those of the
 * fixture's table EVERY_TYPE. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "grammar.h"
#include "sql/parse/token.h"

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t max_size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed);

#define LONGEST_PHRASE 1024

/* Phrases are separated by @. Past the depth limit only `simple` ones are taken. */
static const struct phrase_kind {
    char letter;
    const char *simple;
    const char *nested;
} kinds[] = {
    {'n', /* a number */
     "id@si@bi@de@wide@re@db@0@1@2@-1@32767@2147483647@-2147483648@-9223372036854775808@0.5@1E308@4.9E-324@"
     "9999999999999999999999999999999@.0000000000000000000000000000001@?",
     "($n + $n)@($n - $n)@$n * $n@$n / $n@-($n)@$f($n)@MOD($n, $n)@ROUND($n, $n)@POWER($n, $n)@LENGTH($s)@"
     "LOCATE($s, $s, $n)@YEAR($d)@SECOND($d)@TIMESTAMPDIFF($u, $d, $d)@CAST($e AS $t)@COALESCE($n, $n)@"
     "NULLIF($n, $n)@CASE WHEN $b THEN $n ELSE $n END@CASE $n WHEN $n THEN $n END@(SELECT $a FROM $r WHERE "
     "$b)"},
    {'f', "ABS@CEIL@FLOOR@SIGN@SQRT@EXP@LN@COT@INT@BIGINT@SMALLINT@DOUBLE@RAND", NULL},
    {'u', "SQL_TSI_FRAC_SECOND@SQL_TSI_SECOND@SQL_TSI_WEEK@SQL_TSI_MONTH@SQL_TSI_YEAR", NULL},
    {'s', /* text */
     "ch@vc@vc@lv@cl@''@' '@'ab'@'%_'@'ßİ😀'@'12'@'1e5'@'true'@'9999-12-31'@'24:00:00'@?",
     "$s || $s@UPPER($s)@LOWER($s)@SUBSTR($s, $n, $n)@SUBSTRING($s FROM $n FOR $n)@TRIM(LEADING $s FROM $s)@"
     "RTRIM($s)@REPLACE($s, $s, $s)@CHAR($e)@VARCHAR($e)@CAST($e AS CHAR(9))@CAST($s AS CLOB)@COALESCE($s, "
     "$s)@"
     "CASE WHEN $b THEN $s END@(SELECT MAX($s) FROM $r)"},
    {'d', /* a date or time */
     "da@ti@ts@ts@CURRENT_TIMESTAMP@DATE('0001-01-01')@TIMESTAMP('9999-12-31 23:59:59.999999999')",
     "DATE($e)@TIME($e)@TIMESTAMP($e)@TIMESTAMP($d, $d)@TIMESTAMPADD($u, $n, $d)@COALESCE($d, $d)"},
    {'b', /* a condition */
     "bo@TRUE@FALSE@id = 2@a.id = b.id@a.de = b.db@a.ch = b.vc@b.id IS NULL@si < 0@a.bi > b.si",
     "$n $c $n@$n $c $n@$s $c $s@$d $c $d@$e IS NULL@($b AND $b)@($b OR $b)@NOT ($b)@$n BETWEEN $n AND $n@"
     "$n IN ($n, $n, $n)@$s NOT IN ($s, $s)@$s LIKE $s@$s LIKE $s ESCAPE '_'@EXISTS ($q)@NOT EXISTS ($q)@"
     "$n IN ($q)@$n NOT IN ($q)@$n $c ALL ($q)@$n $c ANY ($q)"},
    {'c', "=@=@<>@<@<=@>@>=", NULL},
    {'e', "NULL@cb@vb@bl@X''@X'20FF'@id@vc@de@ts", "$n@$n@$n@$s@$s@$d@($b)@vb || cb@CAST($e AS $t)"},
    {'a', /* an aggregate */
     "COUNT(*)@MAX(id)",
     "SUM($n)@AVG($n)@MIN($e)@MAX($n)@COUNT(DISTINCT $e)@AVG(DISTINCT $n)@VAR_SAMP($n)@$a + $a"},
    {'t', /* a type */
     "BOOLEAN@SMALLINT@INT@BIGINT@DECIMAL(31)@DECIMAL(31, 31)@DECIMAL(18, 2)@DECIMAL(1)@REAL@DOUBLE@CHAR(3)@"
     "VARCHAR(40)@LONG VARCHAR@CLOB@CHAR(3) FOR BIT DATA@VARCHAR(1) FOR BIT DATA@BLOB@DATE@TIME@TIMESTAMP",
     NULL},
    {'k', "id@bo@si@bi@de@wide@re@db@ch@vc@cl@cb@vb@da@ti@ts@x@x", NULL}, /* a column */
    {'j', "JOIN@LEFT JOIN@RIGHT JOIN@FULL JOIN", NULL},
    {'o', "UNION@UNION ALL@EXCEPT@EXCEPT ALL@INTERSECT@INTERSECT ALL", NULL},
    {'r', /* what follows FROM */
     "every_type@every_type a@every_type b@every_type a, filler@(SELECT n AS id FROM filler) b",
     "every_type a $j (SELECT id AS n, age FROM horses) b ON $n $c n@every_type a $j filler ON $b@"
     "every_type a $j ($q) b (n) ON $n = n $j sales ON $b@(SELECT * FROM $r WHERE $b) b@"
     "every_type a NATURAL $j (SELECT $k, $k FROM $r) b@every_type a $j stable b USING (id)@"
     "every_type a, TABLE(series($n, 3)) b (n)@(SELECT * FROM $r $o SELECT * FROM $r) a"},
    {'q', /* a query of one column */
     "VALUES 1@SELECT n FROM filler@SELECT age FROM horses WHERE owner = si@SELECT de FROM every_type",
     "SELECT $e FROM $r@SELECT $n FROM $r WHERE $b@SELECT DISTINCT $n FROM $r WHERE $b@VALUES $n, $n@"
     "SELECT $a FROM $r GROUP BY $e HAVING $a $c 1@($q) $o ($q)@SELECT $n FROM $r ORDER BY $e DESC, $k LIMIT "
     "2@"
     "SELECT ROW_NUMBER() OVER () FROM $r WHERE $b OFFSET 1 ROW@SELECT $n FROM filler WHERE $b"},
    {'m', /* a change of rows */
     "DELETE FROM owners@UPDATE horses SET owner = 5@INSERT INTO every_type (id) SELECT n + 2 FROM filler",
     "UPDATE every_type a SET $k = $e WHERE $b@UPDATE every_type SET de = $n, vc = $s@DELETE FROM every_type "
     "WHERE $b@"
     "INSERT INTO every_type (id, $k) SELECT id + 2, $e FROM $r@INSERT INTO horses (id) $q@"
     "INSERT INTO every_type (id) $q ON CONFLICT (id) DO UPDATE SET $k = $e@"
     "MERGE INTO every_type a USING filler b ON id = n WHEN MATCHED AND $b THEN UPDATE SET $k = $e "
     "WHEN NOT MATCHED THEN INSERT (id) VALUES (n)"},
    {'D', /* a change of the schema */
     "DROP INDEX every_key@TRUNCATE TABLE every_type@DROP VIEW v@DROP TRIGGER g@RENAME TABLE filler TO f",
     "ALTER TABLE every_type ADD COLUMN x $t DEFAULT $e@ALTER TABLE every_type ADD COLUMN x $t@"
     "ALTER TABLE every_type ADD COLUMN x GENERATED ALWAYS AS ($e)@ALTER TABLE every_type DROP COLUMN $k@"
     "ALTER TABLE every_type ALTER COLUMN $k SET DATA TYPE $t@ALTER TABLE every_type ADD CHECK ($b)@"
     "ALTER TABLE every_type ADD UNIQUE ($k, $k)@CREATE INDEX i ON every_type ($k DESC, $k)@"
     "ALTER TABLE every_type ADD FOREIGN KEY (id) REFERENCES every_type ON DELETE CASCADE@"
     "RENAME COLUMN every_type.$k TO x@CREATE VIEW v (n) AS $q; SELECT * FROM v@"
     "CREATE TABLE t (n) AS $q WITH DATA@CREATE TRIGGER g AFTER UPDATE ON every_type FOR EACH STATEMENT $m@"
     "CREATE TRIGGER h AFTER INSERT ON every_type REFERENCING NEW AS b FOR EACH ROW WHEN (b.$k IS NULL) $m"},
    {'S', /* a statement */
     "COMMIT@SAVEPOINT s@ROLLBACK TO SAVEPOINT s@SELECT * FROM every_type",
     "$q@$q@SELECT $e, $e FROM every_type@SELECT $k, $a FROM $r GROUP BY 1 ORDER BY 2@SELECT * FROM $r WHERE "
     "$b@"
     "EXPLAIN $q@$m@$m RETURNING $e@$D@$D; $m@WITH w (n) AS ($q) SELECT $n FROM w, $r WHERE n IN (SELECT * "
     "FROM w)@"
     "WITH RECURSIVE w (n) AS ($q UNION SELECT $n FROM w, $r WHERE $b) SELECT * FROM w"},
};

struct phrase {
    char text[LONGEST_PHRASE];
    size_t length;
    unsigned seed;
};

static size_t random_below(struct phrase *phrase, size_t limit)
{
    return (size_t)rand_r(&phrase->seed) % limit;
}

static const char *choose_phrase(struct phrase *phrase, char letter, int depth)
{
    const struct phrase_kind *kind = kinds;
    while (kind->letter != letter)
        kind++;
    bool nests = kind->nested && depth > 0 && random_below(phrase, (size_t)depth + 1) != 0;
    const char *chosen = nests ? kind->nested : kind->simple;
    size_t seen = 1;
    for (const char *next = strchr(chosen, '@'); next; next = strchr(next + 1, '@')) {
        if (random_below(phrase, ++seen) == 0)
            chosen = next + 1;
    }
    return chosen;
}

static void expand(struct phrase *phrase, const char *pattern, int depth)
{
    for (; *pattern && *pattern != '@' && phrase->length < LONGEST_PHRASE; pattern++) {
        if (*pattern == '$')
            expand(phrase, choose_phrase(phrase, *++pattern, depth), depth - 1);
        else
            phrase->text[phrase->length++] = *pattern;
    }
}

/* NULL if the token is best left alone. */
static const char *replacement_for(struct token token)
{
    switch (token.kind) {
    case TOKEN_NUMBER:
        return "$n";
    case TOKEN_STRING:
        return "$s";
    case TOKEN_PARAMETER:
        return "$e";
    case TOKEN_SEMICOLON:
        return "; $S;";
    default:
        break;
    }
    switch (token.code) {
    case TK_ID:
    case TK_NULL:
        return "$e";
    case TK_WHERE:
        return "WHERE $b AND";
    case TK_INTEGER:
    case TK_BIGINT:
        return "$t";
    case TK_UNION:
        return "$o";
    default:
        return NULL;
    }
}

/* Of kind TOKEN_END if no token can be replaced. */
static struct token choose_token(struct phrase *phrase, const char *text, size_t length)
{
    struct token chosen = {TOKEN_END};
    size_t seen = 0;
    struct token token = token_scan(default_value_settings.dialect, text, length, 0);
    for (; token.kind != TOKEN_END && token.kind < TOKEN_UNTERMINATED;
         token = token_scan(default_value_settings.dialect, text, length, token.end)) {
        if (replacement_for(token) && random_below(phrase, ++seen) == 0)
            chosen = token;
    }
    return chosen;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t max_size, unsigned seed)
{
    struct phrase phrase = {.seed = seed};
    size_t way = random_below(&phrase, 8);
    if (way < 2)
        return LLVMFuzzerMutate(data, size, max_size);

    struct token replaced = choose_token(&phrase, (const char *)data, size);
    if (way < 4 || replaced.kind == TOKEN_END) {
        replaced = (struct token){.start = 0, .end = size};
        expand(&phrase, "$S; $S; $S;", 4);
    } else {
        expand(&phrase, replacement_for(replaced), replaced.kind == TOKEN_SEMICOLON ? 3 : 2);
    }
    size_t new_size = size - (replaced.end - replaced.start) + phrase.length;
    if (new_size > max_size)
        return LLVMFuzzerMutate(data, size, max_size);
    memmove(data + replaced.start + phrase.length, data + replaced.end, size - replaced.end);
    memcpy(data + replaced.start, phrase.text, phrase.length);
    return new_size;
}
