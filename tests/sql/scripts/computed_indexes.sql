-- dialect=postgres
CREATE TABLE member (id int PRIMARY KEY, email text, state text, rank int);
INSERT INTO member VALUES (1, 'Ann@x', 'live', 3), (2, 'ann@x', 'gone', 0), (3, 'Bo@x', 'live', 1);
CREATE UNIQUE INDEX ON member (lower(email));
> ERROR 23505
CREATE UNIQUE INDEX live_email ON member (lower(email)) WHERE state = 'live';
CREATE INDEX ranked ON member (rank) WHERE rank > 0;
-- An expression is computed only for the index's rows.
CREATE INDEX share ON member ((12 / rank)) WHERE rank <> 0;
CREATE INDEX ON member ((rank + random()));
> ERROR 42P17
INSERT INTO member VALUES (4, 'ANN@x', 'live', 1);
> ERROR 23505
UPDATE member SET state = 'live' WHERE id = 2;
> ERROR 23505
INSERT INTO member VALUES (4, 'ANN@x', 'gone', 0);
ALTER TABLE member ADD COLUMN visits int DEFAULT 0;
INSERT INTO member VALUES (5, 'BO@x', 'live', 1, 0) ON CONFLICT (lower(email)) DO NOTHING;
> ERROR 42P10
INSERT INTO member VALUES (5, 'BO@x', 'live', 1, 0) ON CONFLICT (lower(email)) WHERE state = 'live' DO UPDATE SET visits = 7 RETURNING *;
> 3 | Bo@x | live | 1 | 7
-- The planner takes one where the query implies its condition.
EXPLAIN SELECT id FROM member WHERE lower(email) = 'ann@x' AND state = 'live';
> Filter member.state = 'live'
>   Index lookup public.member using live_email: (state = 'live') = true AND lower(email) = 'ann@x'
SELECT id FROM member WHERE lower(email) = 'ann@x' AND state = 'live';
> 1
EXPLAIN SELECT id FROM member WHERE lower(email) = 'ann@x';
> Filter lower(member.email) = 'ann@x'
>   Table scan public.member
SELECT id FROM member WHERE lower(email) = 'ann@x' ORDER BY id;
> 1
> 2
> 4
EXPLAIN SELECT id FROM member WHERE rank IN (1, 3) ORDER BY rank;
> Filter member.(rank <> 0) = true
>   Index scan public.member using ranked: (rank > 0) = true AND rank IN (1, 3)
SELECT id FROM member WHERE rank >= 0 ORDER BY rank, id;
> 2
> 4
> 3
> 1
SELECT id FROM member WHERE rank = 1 OR rank > 2 ORDER BY rank;
> 3
> 1
SELECT a.id, b.id, lower(b.email) FROM member a LEFT JOIN member b ON lower(b.email) = a.email AND b.state = 'live' ORDER BY 1;
> 1 | NULL | NULL
> 2 | 1 | ann@x
> 3 | NULL | NULL
> 4 | NULL | NULL
SELECT a.id, b.id FROM member a JOIN member b ON lower(b.email) = a.email AND b.state = 'live';
> 2 | 1
SELECT id FROM member a WHERE EXISTS (SELECT 1 FROM member b WHERE lower(b.email) = a.email AND b.state = 'live');
> 2
UPDATE member SET email = 'Cy@x', rank = 2 WHERE lower(email) = 'bo@x' AND state = 'live' RETURNING *;
> 3 | Cy@x | live | 2 | 7
SELECT * FROM member WHERE lower(email) = 'cy@x' AND state = 'live' FOR UPDATE;
> 3 | Cy@x | live | 2 | 7
-- They follow their columns.
ALTER TABLE member RENAME email TO address;
ALTER TABLE member ALTER rank TYPE bigint;
INSERT INTO member VALUES (6, 'CY@X', 'live', 1, 0);
> ERROR 23505
SELECT id FROM member WHERE 12 / rank = 6 AND rank <> 0;
> 3
DELETE FROM member WHERE lower(address) = 'cy@x' AND state = 'live' RETURNING id;
> 3
ALTER TABLE member DROP state;
DROP INDEX live_email;
> ERROR 42704
DROP INDEX ranked, share;
UPDATE member SET address = 'z' WHERE id = 1 RETURNING *;
> 1 | z | 3 | 0
-- CONCURRENTLY takes several transactions, and leaves nothing behind if one fails.
CREATE TABLE many (n int);
INSERT INTO many SELECT * FROM TABLE(series(1, 5000)) s;
CREATE UNIQUE INDEX CONCURRENTLY wrapped ON many ((n % 4999));
> ERROR 23505
CREATE INDEX CONCURRENTLY wrapped ON many ((1 / (n - 4000)));
> ERROR 22012
CREATE UNIQUE INDEX CONCURRENTLY wrapped ON many ((n % 4999)) WHERE n > 1;
.reopen
EXPLAIN SELECT n FROM many WHERE n % 4999 = 1 AND n > 1;
> Filter many.n > 1
>   Index lookup public.many using wrapped: (n > 1) = true AND (n % 4999) = 1
SELECT n FROM many WHERE n % 4999 = 1 AND n > 1;
> 5000
SELECT count(*) FROM many WHERE n % 4999 >= 0 AND n > 1;
> 4999
INSERT INTO many VALUES (5001);
> ERROR 23505
SELECT columnnames, indexclauses FROM sys.sysconglomerates WHERE conglomeratename = 'wrapped';
> (n % 4999) |  WHERE n > 1
