-- dialect=postgres
SELECT 'abc' ~ 'b', 'abc' ~* 'B', 'abc' !~ '^b', E'a\nb' ~ 'a.b', E'a\n' ~ 'a$', regexp_like(E'a\nb', '^b', 'n'), '' ~ '';
> t | t | t | t | f | t | t
SELECT 'a word' ~ '\mword\M', 'sword' ~ '\yword', 'é' ~ '^\u00e9$', 'a]' ~ '^[]a]+$', 'a1' ~ '^[[:alpha:]][\d]$', 'a{' ~ 'a{';
> t | f | t | t | t | t

-- The longest match wins, or the shortest after a lazy quantifier.
SELECT substring('abc' FROM 'a|ab'), substring('abcd' FROM 'b(.)'), substring('XY1234Z' FROM 'Y*?([0-9]{1,3})'), substring('a' FROM 'b');
> ab | c | 1 | NULL
SELECT regexp_replace('abcabc', 'b(c)', '[\1\&\\]', 'g'), regexp_replace('abc', '', '-', 'g'), regexp_replace('aAa', 'a', 'x', 1, 2, 'i');
> a[cbc\]a[cbc\] | -a-b-c- | axa
SELECT regexp_replace('héé', 'é', 'e', 3), regexp_replace('abc', 'x*', '-', 'g'), regexp_replace('baac', 'a*', '-', 'g');
> hée | -a-b-c- | -b--c-
SELECT regexp_count('ababa', 'aba'), regexp_count('aaa', 'a', 2), regexp_substr('a1b22', '\d+', 1, 2), regexp_substr('ab', '(a)(b)', 1, 1, '', 2);
> 1 | 2 | 22 | b
SELECT regexp_instr('éab', 'a'), regexp_instr('éab', 'a', 1, 1, 1), regexp_instr('a', 'b');
> 2 | 3 | 0
SELECT regexp_match('abc', '(B)(x)?(c)', 'i'), regexp_match('xyz', '.|...'), regexp_match('a', 'b');
> {b,NULL,c} | {xyz} | NULL
SELECT regexp_split_to_array(',a,,b,', ','), regexp_split_to_array('a b é', '\s*'), regexp_split_to_array('', 'a');
> {"",a,"",b,""} | {a,b,é} | {""}

-- A pattern may change from row to row.
SELECT p FROM (VALUES ('a'), ('b'), ('^c'), ('c$'), ('x')) AS patterns (p) WHERE 'abc' ~ p ORDER BY p;
> a
> b
> c$

SELECT 'a' ~ '(';
> ERROR 2201B
SELECT 'a' ~ 'a)(b';
> ERROR 2201B
SELECT 'a' ~ 'a**';
> ERROR 2201B
SELECT 'a' ~ '\q';
> ERROR 2201B
SELECT regexp_like('a', 'a', 'g');
> ERROR 22023
SELECT regexp_count('a', 'a', 0);
> ERROR 22023

-- What backtracks without end still has an answer.
SELECT repeat('a', 100) || '!' ~ '^(a+)+$';
> f

-- Letters are all of Unicode's, and digits only 0 to 9.
SELECT 'é' ~ '^\w$', 'É' ~ '[[:upper:]]', '٣' ~ '\d', '٣' ~ '[[:digit:]\d]', '٣' ~ '[\D]', '7' ~ '[\D]', '7-' ~ '^[\d-]+$';
> t | t | f | f | t | f | t
