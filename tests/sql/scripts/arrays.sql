-- dialect=postgres
-- Arrays: text forms, constructors, subscripts, ANY and ALL, functions, storage and indexes.

SELECT '{1, NULL ,"3"}'::int[], '{a b , "c,d", "", "null", nuLL, \"}'::text[], '[1:2]={1.50,2}'::numeric[], '{}'::date[];
> {1,NULL,3} | {"a b","c,d","","null",NULL,"\""} | {1.50,2} | {}
SELECT '{1,}'::int[];
> ERROR 22P02
SELECT '{1}}'::int[];
> ERROR 22P02
SELECT '{"a}'::text[];
> ERROR 22P02
SELECT '{x}'::int[];
> ERROR 22P02
SELECT '{{1},{2}}'::int[];
> ERROR 0A000
SELECT ARRAY[[1], [2]];
> ERROR 0A000
SELECT '[0:1]={1,2}'::int[];
> ERROR 0A000
SELECT ARRAY[];
> ERROR 42P18
SELECT ARRAY[1, 2.5], ARRAY['a', NULL], ARRAY[]::int[], ARRAY['2024-02-29']::date[], ARRAY['abc']::varchar(2)[];
> {1,2.5} | {a,NULL} | {} | {2024-02-29} | {ab}
SELECT ARRAY[1, 2]::text[]::float8[], ARRAY['\x01'::bytea], ARRAY[true];
> {1,2} | {"\\x01"} | {t}

CREATE TABLE post (id int PRIMARY KEY, scores int[], tags varchar(5) ARRAY);
CREATE UNIQUE INDEX post_scores ON post (scores);
INSERT INTO post VALUES (1, '{3,1,2}', '{red,blue}'), (2, '{}', ARRAY['red', NULL]), (3, NULL, NULL), (4, '{3,NULL}', '{}'), (5, '{3}', '{x}');
INSERT INTO post VALUES (6, '{3}', NULL);
> ERROR 23505
INSERT INTO post VALUES (6, NULL, '{toolong}');
> ERROR 22001
.reopen
SELECT scores FROM post ORDER BY scores;
> {}
> {3}
> {3,1,2}
> {3,NULL}
> NULL
SELECT id FROM post WHERE scores > '{3}' ORDER BY id;
> 1
> 4
SELECT id FROM post WHERE scores = ARRAY[4294967299];
SELECT scores[1], scores[0], scores[9], scores[2:], scores[:1], scores[3:1], tags[2] FROM post WHERE id = 1;
> 3 | NULL | NULL | {1,2} | {3} | {} | blue
SELECT id[1] FROM post;
> ERROR 42804
SELECT id, ARRAY(SELECT p.id FROM post p WHERE p.id < post.id ORDER BY 1 DESC) FROM post ORDER BY 1;
> 1 | {}
> 2 | {1}
> 3 | {2,1}
> 4 | {3,2,1}
> 5 | {4,3,2,1}

-- ANY and ALL
SELECT id, 3 = ANY (scores), 1 = ANY (scores), 1 <> ALL (scores), 2 < ALL (scores), 'red' LIKE ANY (tags) FROM post ORDER BY 1;
> 1 | t | t | f | f | t
> 2 | f | f | t | t | t
> 3 | NULL | NULL | NULL | NULL | NULL
> 4 | t | NULL | NULL | NULL | f
> 5 | t | f | t | t | f
SELECT NULL::int = ANY ('{}'), NULL::int = ANY ('{1}'), 1.5 = ANY ('{1,2}'::int[]), 'A' ILIKE ALL ('{a,%}'), 'ab' ~ ANY ('{^b,b$}');
> f | NULL | f | t | t
SELECT id FROM post WHERE id = ANY ('{5,1,1,NULL}') ORDER BY 1;
> 1
> 5
SELECT id FROM post WHERE id = ANY (ARRAY(SELECT id + 3 FROM post)) ORDER BY 1;
> 4
> 5
SELECT p.id FROM post, post p WHERE post.id = 1 AND p.id = ANY (post.scores) ORDER BY 1;
> 1
> 2
> 3
EXPLAIN SELECT tags FROM post WHERE id = ANY ($1);
> Index scan public.post using key (id): id = ANY (?1)
SELECT id FROM post WHERE id + 0 <> ALL (string_to_array(repeat('7,', 50) || '1,2,3', ',')::int[]) ORDER BY 1;
> 4
> 5
SELECT 1 = ANY (2);
> ERROR 42809

-- Assignment to elements
UPDATE post SET scores[2] = 9, tags[4] = 'far', scores[5] = scores[2] WHERE id = 1 RETURNING scores, tags;
> {3,9,2,NULL,1} | {red,blue,NULL,far}
UPDATE post SET scores[1] = 7 WHERE id = 3 RETURNING scores;
> {7}
INSERT INTO post VALUES (5, '{8,9}', NULL) ON CONFLICT (id) DO UPDATE SET scores[2] = excluded.scores[2] RETURNING scores;
> {3,9}
UPDATE post SET scores[2:3] = '{5,6,7}', tags[:] = '{a}' WHERE id = 5 RETURNING scores, tags;
> {3,5,6} | {a}
UPDATE post SET scores[1:3] = '{5}';
> ERROR 2202E
UPDATE post SET scores[1][1] = 5;
> ERROR 0A000
UPDATE post SET tags[1] = 'toolong';
> ERROR 22001
UPDATE post SET scores[0] = 1;
> ERROR 0A000
UPDATE post SET scores[2000000000] = 1;
> ERROR 54000

-- Functions and operators
SELECT ARRAY[1] || 2, 0 || ARRAY[1], ARRAY[1] || '{2,3}', NULL::int[] || NULL::int[], array_append(NULL, 1), array_cat('{1}', ARRAY[2.5]);
> {1,2} | {0,1} | {1,2,3} | NULL | {1} | {1,2.5}
SELECT ARRAY[1, 2] @> '{2,2}', '{NULL}'::int[] <@ '{NULL}', ARRAY[1, 2] && '{2,3}', ARRAY[1] && '{}', ARRAY[1] @> '{}';
> t | f | t | f | t
SELECT a @> b, b @> a, a && b FROM (VALUES (string_to_array('thequickbrownfoxjumps', NULL), string_to_array('spmujxofnworbkciuq', NULL))) v (a, b);
> t | f | t
SELECT array_length(ARRAY[5, 6], 1), array_length(ARRAY[5], 2), array_lower('{}'::int[], 1), array_upper(ARRAY[5, 6], 1), cardinality('{}'::int[]);
> 2 | NULL | NULL | 2 | 0
SELECT array_position(ARRAY[5, NULL, 5], 5, 2), array_position(ARRAY[5, NULL], NULL), array_positions(ARRAY[5, 6, 5], 5);
> 3 | 2 | {1,3}
SELECT array_remove(ARRAY[1, NULL, 1, 2], 1), array_replace(ARRAY[1, NULL], NULL, 2);
> {NULL,2} | {1,2}
SELECT array_to_string(ARRAY[1, NULL, 2], '-'), array_to_string(ARRAY[1, NULL], '-', '?'), string_to_array('a,,b,', ',', ''), string_to_array('', ',');
> 1-2 | 1-? | {a,NULL,b,NULL} | {}
