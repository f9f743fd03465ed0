-- dialect=postgres
-- Names fold to lower case, and strings take their type from their place.
CREATE TABLE Item (Id int4 PRIMARY KEY, Name text, Price numeric(6,2), Code char(3), Data bytea);
INSERT INTO item VALUES ('1', 'k ', '1.005', 'a', '\x00ff'), (2, E'k\t\u00e9', 7, $$b'$$, 'a\\b');
SELECT * FROM public.ITEM ORDER BY id;
> 1 | k  | 1.01 | a   | \x00ff
> 2 | k	é | 7.00 | b'  | \x615c62
SELECT count(*) FROM item WHERE name = 'k';
> 0
SELECT "Id" FROM item;
> ERROR 42703
SELECT * FROM nowhere;
> ERROR 42P01
INSERT INTO item (id) VALUES ('1.5');
> ERROR 22P02
CREATE TABLE t (desc int);
> ERROR 42601
.columns SELECT 1, id, id::text, 1.5::float8, coalesce(name, ''), CASE WHEN true THEN 1 END, 1 AS from FROM item;
> ?column? INTEGER NOT NULL
> id INTEGER NOT NULL
> id text(2147483647) NOT NULL
> float8 DOUBLE NOT NULL
> coalesce text(2147483647) NOT NULL
> case INTEGER
> from INTEGER NOT NULL
.columns VALUES (1, 'a');
> column1 INTEGER NOT NULL
> column2 text(2147483647) NOT NULL
SELECT true, 1e20::float8, 0.00001::float4, '-inf'::float8, 2.5::int, 2.5::float8::int, 1 / 3.0, 1.50 * 2;
> t | 1e+20 | 1e-05 | -Infinity | 3 | 2 | 0.33333333333333333333 | 3.00
SELECT greatest(1, 2.5, NULL), least('b', 'a'), int4 '7' /* a /* nested */ comment */, 1<-1;
> 2.5 | a | 7 | f

-- A parameter may stand in several places, and text is read as its place needs.
.prepare twice SELECT id, $2 FROM item WHERE id = $1 OR price = $1 ORDER BY id;
.execute twice 7 | x
> 2 | x
.execute twice seven | x
> ERROR 22P02

-- The dialect is kept in the files.
.reopen
SELECT name::varchar(1), price FROM item WHERE id = 2;
> k | 7.00

-- So is ?, where an operand is expected. Functions with a syntax of their own leave their names free.
CREATE TABLE position (operator int, overlay numeric(4,1));
.prepare unnumbered INSERT INTO position (operator, overlay) VALUES (?+1, 2*?);
.execute unnumbered 1 | 2
INSERT INTO position SELECT value, value / 4.0 FROM TABLE(series(1, 20));
.prepare bounded SELECT count(*) FROM position WHERE overlay>=? LIMIT ?;
.execute bounded 3.95 | 1
> 6
SELECT count(*), sum(overlay * operator - 1) FROM position WHERE 4 < overlay;
> 4 | 341.3
SELECT values, exists FROM (VALUES (1, 2)) AS v (values, exists) WHERE values = 1;
> 1 | 2
