-- dialect=postgres
-- Where FOR UPDATE and its kin can stand. tests/process/test_skip_locked.c shows what they lock.
CREATE TABLE queue (id int PRIMARY KEY, name text);
CREATE TABLE job (id int PRIMARY KEY, queue_id int, rank int, state text DEFAULT 'new');
INSERT INTO queue VALUES (1, 'mail'), (2, 'print');
INSERT INTO job SELECT n, n % 2 + 1, 10 - n FROM generate_series(1, 8) n;
SELECT id FROM job ORDER BY id LIMIT 2 FOR UPDATE SKIP LOCKED;
> 1
> 2
SELECT id FROM job ORDER BY rank FOR NO KEY UPDATE NOWAIT LIMIT 2 OFFSET 1;
> 7
> 6
SELECT id, state || '!' FROM job WHERE id < 3 ORDER BY rank FOR SHARE;
> 2 | new!
> 1 | new!
SELECT id FROM job ORDER BY rank LIMIT (SELECT 1 + 1) FOR UPDATE SKIP LOCKED;
> 8
> 7
SELECT id FROM job ORDER BY queue_id, id FETCH FIRST 1 ROW WITH TIES FOR UPDATE;
> 2
SELECT j.id, name FROM job j JOIN queue q ON q.id = queue_id ORDER BY rank LIMIT 1 FOR UPDATE OF j SKIP LOCKED FOR KEY SHARE OF q;
> 8 | mail
SELECT j.id FROM job j LEFT JOIN queue q ON q.id = queue_id WHERE j.id = 1 FOR UPDATE OF j;
> 1
SELECT count(*) FROM (SELECT * FROM job FOR UPDATE) locked;
> 8
SELECT id FROM queue WHERE EXISTS (SELECT 1 FROM job WHERE queue_id = queue.id FOR SHARE) ORDER BY id;
> 1
> 2
SELECT q.name, j.id FROM queue q, LATERAL (SELECT id FROM job WHERE queue_id = q.id ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED) j ORDER BY 1;
> mail | 2
> print | 1
SELECT 1 FOR UPDATE;
> 1
CREATE VIEW fresh AS SELECT id, rank FROM job WHERE state = 'new';
SELECT id FROM fresh ORDER BY rank LIMIT 1 FOR UPDATE SKIP LOCKED;
> 8
-- Claiming in one statement
UPDATE job SET state = 'a' WHERE id = (SELECT id FROM job WHERE state = 'new' ORDER BY id LIMIT 1 FOR UPDATE SKIP LOCKED) RETURNING *;
> 1 | 2 | 9 | a
DELETE FROM job WHERE id IN (SELECT id FROM job WHERE state = 'new' ORDER BY id LIMIT 2 FOR UPDATE SKIP LOCKED) RETURNING id;
> 2
> 3
WITH next AS (SELECT id FROM job WHERE state = 'new' ORDER BY rank LIMIT 1 FOR UPDATE SKIP LOCKED) UPDATE job SET state = 'b' FROM next WHERE job.id = next.id RETURNING job.id, state;
> 8 | b
-- Rows that stand for no row of a table
SELECT count(*) FROM job FOR UPDATE;
> ERROR 0A000
SELECT DISTINCT state FROM job FOR SHARE;
> ERROR 0A000
SELECT rank() OVER (ORDER BY id) FROM job FOR UPDATE;
> ERROR 0A000
SELECT id FROM job UNION SELECT id FROM queue FOR UPDATE;
> ERROR 0A000
SELECT j.id FROM job j LEFT JOIN queue q ON q.id = queue_id FOR UPDATE;
> ERROR 0A000
WITH w AS (SELECT * FROM job) SELECT id FROM w FOR UPDATE OF w;
> ERROR 0A000
SELECT id FROM job j FOR UPDATE OF job;
> ERROR 42P01
SELECT id FROM job FOR UPDATE SKIP;
> ERROR 42601
SELECT substring('paddock' FROM 1 FOR share) FROM (SELECT 3 AS share) s;
> pad
BEGIN READ ONLY;
SELECT id FROM job FOR UPDATE;
> ERROR 25006
ROLLBACK;
