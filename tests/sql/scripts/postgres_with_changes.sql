-- dialect=postgres
-- WITH clauses that change data.
CREATE TABLE job (id int PRIMARY KEY, name text);
CREATE TABLE done (id int PRIMARY KEY, name text);
CREATE TABLE step (job_id int REFERENCES job);
WITH added AS (INSERT INTO job VALUES (1, 'a'), (2, 'b'), (3, 'c'), (4, 'd') RETURNING id) INSERT INTO step SELECT id FROM added WHERE id = 4;
WITH moved AS (DELETE FROM job WHERE id = 1 RETURNING *) INSERT INTO done SELECT * FROM moved RETURNING name;
> a
-- No part sees what another wrote, and each runs once, read or not.
WITH renamed (n, now) AS (UPDATE job SET name = upper(name) WHERE id = 2 RETURNING id, name) SELECT name, now, (SELECT count(*) FROM renamed) FROM job JOIN renamed ON n = id;
> b | B | 1
WITH unread AS (INSERT INTO done VALUES (8, 'x')), cut AS (INSERT INTO done VALUES (9, 'y'), (10, 'z') RETURNING id) SELECT id FROM cut LIMIT 0;
SELECT id FROM done ORDER BY id;
> 1
> 8
> 9
> 10
CREATE SEQUENCE ticket START 20;
WITH drawn AS (SELECT nextval('ticket') AS n), kept AS (INSERT INTO done SELECT n FROM drawn RETURNING id) SELECT n, id FROM drawn, kept;
> 20 | 20
WITH found AS (UPDATE done SET name = 'new' WHERE id = 30 RETURNING id) INSERT INTO done SELECT 30, 'new' WHERE NOT EXISTS (SELECT * FROM found) RETURNING *;
> 30 | new
-- A row is changed once, and foreign keys hold when all is done.
WITH one AS (DELETE FROM done WHERE id = 30 RETURNING id), two AS (DELETE FROM done WHERE id = 30 RETURNING id) SELECT * FROM one UNION ALL SELECT * FROM two;
> 30
WITH gone AS (DELETE FROM job WHERE id = 4 RETURNING id) DELETE FROM step WHERE job_id IN (SELECT id FROM gone) RETURNING *;
> 4
-- A failure undoes every part.
WITH gone AS (DELETE FROM job RETURNING id) SELECT 1 / (id - 3) FROM gone;
> ERROR 22012
WITH gone AS (DELETE FROM job RETURNING id) INSERT INTO done SELECT 1 FROM gone;
> ERROR 23505
SELECT * FROM job ORDER BY id;
> 2 | B
> 3 | c
WITH gone AS (DELETE FROM job) SELECT * FROM gone;
> ERROR 0A000
SELECT * FROM (WITH gone AS (DELETE FROM job RETURNING id) SELECT * FROM gone) s;
> ERROR 0A000
CREATE VIEW purge AS WITH gone AS (DELETE FROM job RETURNING id) SELECT * FROM gone;
> ERROR 0A000
-- Under RECURSIVE a change can read a later one, but not itself.
WITH RECURSIVE kept AS (INSERT INTO done SELECT id + 40 FROM listed RETURNING id), listed AS (SELECT id FROM gone), gone AS (DELETE FROM job WHERE id = 2 RETURNING id) SELECT * FROM kept;
> 42
WITH RECURSIVE again AS (INSERT INTO done SELECT * FROM again RETURNING *) SELECT 1;
> ERROR 42P19

-- The changes that nothing reads come after the main one, in reverse.
CREATE TABLE once (n int);
INSERT INTO once VALUES (0);
WITH u AS (UPDATE once SET n = 1) UPDATE once SET n = 2 RETURNING n;
> 2
WITH u AS (UPDATE once SET n = 3), v AS (UPDATE once SET n = 4) SELECT n FROM once;
> 2
SELECT n FROM once;
> 4
