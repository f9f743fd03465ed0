-- WITH before INSERT, UPDATE, DELETE and MERGE.

CREATE TABLE t (id INT PRIMARY KEY, n INT);

WITH RECURSIVE up (i) AS (VALUES 1 UNION ALL SELECT i + 1 FROM up WHERE i < 4)
INSERT INTO t SELECT i, i * 10 FROM up;
> 4 changed

-- Every reader sees the table as it was when the statement began.
WITH top (id, n) AS (SELECT MAX(id), MAX(n) FROM t)
INSERT INTO t VALUES ((SELECT id + 1 FROM top), 0), ((SELECT id + 2 FROM top), (SELECT n FROM top))
RETURNING id, n, (SELECT id FROM top);
> 5 | 0 | 4
> 6 | 40 | 4
WITH low (n) AS (SELECT MIN(n) FROM t WHERE n > 0)
UPDATE t SET n = n + (SELECT n FROM low) WHERE n <= (SELECT 2 * n FROM low) RETURNING id, n, (SELECT n FROM low);
> 1 | 20 | 10
> 2 | 30 | 10
> 5 | 10 | 10
WITH twice AS (SELECT n FROM t GROUP BY n HAVING COUNT(*) > 1), kept (id) AS (SELECT MIN(id) FROM t GROUP BY n)
DELETE FROM t WHERE n IN (SELECT n FROM twice) AND id NOT IN (SELECT id FROM kept);
> 2 changed
WITH s (id, n) AS (VALUES (1, 1), (7, 2))
MERGE INTO t USING s ON t.id = s.id
WHEN MATCHED THEN UPDATE SET n = (SELECT SUM(n) FROM s)
WHEN NOT MATCHED THEN INSERT VALUES (s.id, (SELECT MAX(id) FROM s));
> 2 changed
WITH s (id) AS (VALUES 2, 8)
INSERT INTO t SELECT id, 0 FROM s ON CONFLICT (id) DO UPDATE SET n = (SELECT SUM(id) FROM s);
> 2 changed
SELECT * FROM t ORDER BY id;
> 1 | 3
> 2 | 10
> 4 | 40
> 5 | 10
> 7 | 7
> 8 | 0

-- A WITH query that is read twice is evaluated anew for each execution.
.prepare prune WITH low (id) AS (SELECT MIN(id) FROM t WHERE id > ?)
               DELETE FROM t WHERE id IN (SELECT id FROM low) RETURNING (SELECT id FROM low);
.execute prune 4
> 5
.execute prune 4
> 7

-- The target is never a WITH query, and one that nothing reads is still checked.
WITH t (id) AS (VALUES 8) DELETE FROM t WHERE id IN (SELECT id FROM t);
> 1 changed
WITH w (id) AS (VALUES 1) DELETE FROM w;
> ERROR 42X05
WITH w AS (SELECT nothing FROM t) DELETE FROM t;
> ERROR 42X04
WITH w (n) AS (VALUES t.n) UPDATE t SET n = (SELECT n FROM w);
> ERROR 42X04

-- As a trigger's action, it is evaluated for each firing, and what it reads cannot be dropped.
CREATE TABLE log (id INT, low INT, high INT);
CREATE TABLE step (size INT);
INSERT INTO step VALUES 1, 100;
CREATE TRIGGER noted AFTER UPDATE ON t REFERENCING NEW AS changed FOR EACH ROW
    WITH near (n) AS (SELECT changed.n + size FROM step)
    INSERT INTO log VALUES (changed.id, (SELECT MIN(n) FROM near), (SELECT MAX(n) FROM near));
.reopen
UPDATE t SET n = id;
SELECT * FROM log ORDER BY id;
> 1 | 2 | 101
> 2 | 3 | 102
> 4 | 5 | 104
DROP TABLE step;
> ERROR X0Y25

.autocommit off
.cursor c SELECT id FROM t WHERE id = 4 FOR UPDATE;
.next c
> 4
WITH most (n) AS (SELECT MAX(size) FROM step) UPDATE t SET n = (SELECT n FROM most) + (SELECT n FROM most)
WHERE CURRENT OF c;
SELECT n FROM t WHERE id = 4;
> 200
