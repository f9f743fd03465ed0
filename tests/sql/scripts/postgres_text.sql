-- dialect=postgres
-- Trailing spaces count, except in a char.
CREATE TABLE word (t text PRIMARY KEY, v varchar(3), c char(3));
INSERT INTO word VALUES ('a', 'a', 'a'), ('a ', 'a ', 'a '), ('a_b', 'ab    ', 'ab    '), ('', 12, 12), ('b', 'B', 'B');
INSERT INTO word VALUES ('x', 'abcd', NULL);
> ERROR 22001
SELECT t || '.', v || '.', c || '.', concat(c, '.'), length(c), octet_length(c) FROM word ORDER BY t;
> . | 12. | 12. | 12 . | 2 | 3
> a. | a. | a. | a  . | 1 | 3
> a . | a . | a. | a  . | 1 | 3
> a_b. | ab . | ab. | ab . | 2 | 3
> b. | B. | B. | B  . | 1 | 3
SELECT count(*) FROM word WHERE c = 'a';
> 2
SELECT count(*) FROM word WHERE c = t;
> 1
SELECT count(*) FROM word WHERE c = v;
> 5
SELECT count(*) FROM word WHERE v = 'far too long' OR c IN ('also too long', 'B');
> 1
SELECT count(DISTINCT t), count(DISTINCT c) FROM word;
> 5 | 4
SELECT v FROM word WHERE t = 'b' UNION SELECT 'longer than three' ORDER BY 1;
> B
> longer than three
SELECT CASE WHEN t = 'a' THEN 'longer than three' ELSE v END FROM word WHERE t IN ('a', 'b') ORDER BY t;
> longer than three
> B
SELECT 'abcd'::varchar(2), 12345::char(2), 'ab'::char, char 'ab', 'a'::char(3) = 'a'::char(5), varchar(2) 'abc';
> ab | 12 | a | ab | t | ab
SELECT t = 1 FROM word;
> ERROR 42883
SELECT 1 || 2;
> ERROR 42883
SELECT 'a' || 1 || true || 1.50, 1 + 2 || 'b', 'a' || NULL;
> a1true1.50 | 3b | NULL
SELECT c LIKE 'a', c ILIKE 'A  ', c ~ 'a$', c ~* 'A $' FROM word WHERE t = 'a';
> f | t | f | f

-- Strings
SELECT E'\x41\101\u00e9\U0001F600\'', $x$ $$ $x$, U&'\0041\+000042', U&'!0041\' UESCAPE '!', 'a'
       'b', 'back\slash';
> AAé😀' |  $$  | AB | A\ | ab | back\slash
SELECT E'\xff';
> ERROR 22021
SELECT double precision '1.5', numeric(3,1) '1.25', character varying 'a', pg_catalog.int4 '1', '1'::pg_catalog.int4;
> 1.5 | 1.3 | a | 1 | 1

-- LIKE escapes with a backslash.
SELECT t FROM word WHERE t LIKE 'a\_%';
> a_b
SELECT t || '.' FROM word WHERE t LIKE 'a%' ORDER BY t;
> a.
> a .
> a_b.
SELECT 'a\' LIKE 'a\' ESCAPE '', 'ab' LIKE 'a#b' ESCAPE '#', 'a' LIKE 'a' ESCAPE NULL, 'AB' ILIKE 'a_', 'AB' !~~* 'a%', 'ab' ~~ 'a%';
> t | t | NULL | t | f | t
SELECT 'a%' ILIKE 'AX%' ESCAPE 'X', 'x' ILIKE 'x' ESCAPE 'X', true = 'a' ILIKE 'A', true = 1 IN (1), 'a'::bytea LIKE '_';
> t | t | t | t | t
SELECT 'ab' LIKE 'a\';
> ERROR 22025
SELECT 2 BETWEEN SYMMETRIC 3 AND 1, 1 ISNULL, NULL NOTNULL, 'b' COLLATE "C" > 'a', 'a' OPERATOR(pg_catalog.~) 'a', 1 OPERATOR(pg_catalog.+) 1;
> t | f | f | t | t | 2
SELECT NULL::bool IS UNKNOWN, 1 = 1 IS TRUE, 1 IS DISTINCT FROM 2;
> t | t | t

-- Functions count characters.
SELECT substr('héllo', 2, 3), substr('hello', -1, 4), substring('hello' FOR 2), left('héllo', -1), right('héllo', 4), reverse('hé');
> éll | he | he | héll | éllo | éh
SELECT substr('hello', 1, -1);
> ERROR 22011
SELECT position('l' IN 'héllo'), strpos('a', ''), overlay('héllo' PLACING 'XY' FROM 2 FOR 3), starts_with('ab', 'a'), ascii('é'), chr(233);
> 3 | 1 | hXYo | t | 233 | é
SELECT lpad('é', 4, 'xy'), rpad('abc', 2), rpad('a', 3, ''), repeat('ab', 3), repeat('a', -1), initcap('one TWO-3x');
> xyxé | ab | a | ababab |  | One Two-3x
SELECT btrim('xyaxy', 'yx'), trim(LEADING 'é' FROM 'ééa'), trim(TRAILING FROM 'a  '), trim(BOTH FROM 'xax', 'x'), translate('12é', '1é2', 'aü');
> a | a | a | a | aü
SELECT replace('aaa', 'aa', 'b'), replace('a', '', 'b'), split_part('a,b,c', ',', -1), split_part('a,b', ',', 3), split_part('a', '', 1);
> ba | a | c |  | a
SELECT concat(1, NULL, true), concat_ws('-', NULL, 1, '', 2), quote_ident('a'), quote_ident('A"'), quote_ident('user'), quote_literal('a''\');
> 1t | 1--2 | a | "A""" | "user" | E'a''\\'
SELECT format('%s|%3s|%-3s|%I|%L|%L|%1$s|%%|%*s', 1, 'é', 'a', 'x y', 'it''s', NULL, 2, 'z');
> ERROR 22P02
SELECT format('%s %s', 1);
> ERROR 22023
SELECT repeat('ab', 2000000000);
> ERROR 54000
SELECT lpad('a', 2000000000);
> ERROR 54000

-- bytea
SELECT '\x00 ff'::bytea || 'a\001', length('\x00ff'::bytea), substr('\x010203'::bytea, 2), get_byte('\x01ff', 1), trim('\x00'::bytea FROM '\x000100'::bytea);
> \x00ff6101 | 2 | \x0203 | 255 | \x01
SELECT encode('\x00ff5c61', 'escape'), encode('abcd', 'base64'), decode('YWJj ZA==', 'base64'), decode('6a', 'hex'), length(encode(repeat('a', 58)::bytea, 'base64'));
> \000\377\\a | YWJjZA== | \x61626364 | \x6a | 81
SELECT decode('YQ', 'base64');
> ERROR 22023
SELECT '\x0'::bytea;
> ERROR 22023
SELECT convert_from('\xe9', 'LATIN1'), convert_to('é', 'UTF8'), convert_to('é', 'latin1'), md5(''), sha256('abc');
> é | \xc3a9 | \xe9 | d41d8cd98f00b204e9800998ecf8427e | \xba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad
SELECT digest('abc', 'SHA1'), digest('abc'::bytea, 'md5'), sha224('abc'), digest('abc', 'sha384') = sha384('abc');
> \xa9993e364706816aba3e25717850c26c9cd0d89d | \x900150983cd24fb0d6963f7d28e17f72 | \x23097d223405d8228642a477bda255b32aadbce4bda0b3f7e36c9da7 | t
SELECT digest('abc', 'sha3');
> ERROR 22023
SELECT convert_from('\xe9', 'UTF8');
> ERROR 22021
