-- dialect=postgres
-- Set-returning and plain functions as tables, and set-returning ones in a select list.

SELECT * FROM generate_series(5, 1, -2) WITH ORDINALITY;
> 5 | 1
> 3 | 2
> 1 | 3
SELECT * FROM generate_series(0.5, 1, 0.25);
> 0.5
> 0.75
> 1.00
SELECT * FROM generate_series(timestamp '2023-01-31', '2023-04-01', '1 month');
> 2023-01-31 00:00:00
> 2023-02-28 00:00:00
> 2023-03-28 00:00:00
SELECT count(*) FROM generate_series(1, NULL);
> 0
SELECT * FROM generate_series(1, 2, 0);
> ERROR 22023
-- A series stops at the end of its type, and is not built before it is read.
SELECT * FROM generate_series(9223372036854775806, 9223372036854775807);
> 9223372036854775806
> 9223372036854775807
SELECT generate_series(1, 1000000000000) LIMIT 2;
> 1
> 2

SELECT * FROM unnest(ARRAY[1, NULL, 3], ARRAY['a']) WITH ORDINALITY AS u(number);
> 1 | a | 1
> NULL | NULL | 2
> 3 | NULL | 3
SELECT * FROM ROWS FROM (generate_subscripts(ARRAY[7, 8], 1, true), upper('x'));
> 2 | X
> 1 | NULL
SELECT m FROM regexp_matches('a1 b22', '([a-z])(\d+)', 'g') m;
> {a,1}
> {b,22}
SELECT * FROM regexp_split_to_table('a b  c', '\s+');
> a
> b
> c
SELECT key, value FROM jsonb_each('{"b": [1], "a": "x"}');
> a | "x"
> b | [1]
SELECT * FROM json_each_text('{"a": null, "b": "x"}');
> a | NULL
> b | x
SELECT e ->> 'k', e.value FROM jsonb_array_elements('[{"k": 1}]') e;
> 1 | {"k": 1}
SELECT * FROM json_object_keys('{"b": 1, "a": 2}');
> b
> a
SELECT * FROM jsonb_each('[1]');
> ERROR 22023
SELECT c, abs FROM CAST(1 AS bigint) c, abs(-2);
> 1 | 2

-- Arguments see the tables on their left.
SELECT n, i FROM (VALUES (0), (2)) v(n) LEFT JOIN generate_series(1, n) i ON true ORDER BY 1, 2;
> 0 | NULL
> 2 | 1
> 2 | 2
SELECT n, (SELECT count(*) FROM generate_series(1, n)) FROM generate_series(0, 2) n ORDER BY 1;
> 0 | 0
> 1 | 1
> 2 | 2
SELECT * FROM generate_series(1, 2) n FULL JOIN generate_series(1, n) i ON true;
> ERROR 42P10

SELECT n, generate_series(1, n) AS i, unnest(ARRAY['a']) FROM generate_series(1, 2) n ORDER BY 1, 2;
> 1 | 1 | a
> 2 | 1 | a
> 2 | 2 | NULL
SELECT 1 WHERE generate_series(1, 2) = 1;
> ERROR 0A000
SELECT count(*), generate_series(1, 2);
> ERROR 0A000
