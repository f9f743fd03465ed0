-- UPDATE and DELETE.
CREATE TABLE t (id INT PRIMARY KEY, a INT NOT NULL, b INT DEFAULT 7, s VARCHAR(5), CONSTRAINT ordered CHECK (a <= b));
INSERT INTO t VALUES (1, 1, 1, 'one'), (2, 2, 20, 'two'), (3, 3, NULL, NULL);

-- Keys are checked when the statement ends, and no row is met twice.
UPDATE t SET id = id + 1 WHERE id >= 1;
> 3 changed
UPDATE t SET id = 6 - id;
> 3 changed
UPDATE t SET id = 2 WHERE id = 4;
> ERROR 23505 (ID) = (2)

-- Every value and subquery sees the rows as they were.
UPDATE t SET a = (SELECT MIN(a) FROM t) - a, b = a, s = s || '!' RETURNING id, a, b, s;
> 4 | 0 | 1 | one!
> 3 | -1 | 2 | two!
> 2 | -2 | 3 | NULL
UPDATE t AS x SET x.b = DEFAULT, s = DEFAULT WHERE x.id = 4 RETURNING *;
> 4 | 0 | 7 | NULL

UPDATE t SET a = 3;
> ERROR 23513 ORDERED
UPDATE t SET b = NULL, a = 3 WHERE id = 3;
> 1 changed
UPDATE t SET a = NULL WHERE id = 3;
> ERROR 23502
UPDATE t SET a = NULL WHERE id = 99;
> 0 changed
UPDATE t SET s = s || '!!';
> ERROR 22001
UPDATE t SET a = 1, a = 2;
> ERROR 42X16
UPDATE t SET nowhere = 1;
> ERROR 42X14
UPDATE t SET a = MAX(a);
> ERROR 42903

-- Columns that a prepared statement does not name come and go without recompiling it, and keep their values.
.prepare fixed UPDATE t SET a = a - 1 WHERE id = ?;
.prepare varying UPDATE t SET s = 'new' WHERE id = ?;
.prepare remove DELETE FROM t WHERE id = ?;
ALTER TABLE t ADD COLUMN extra VARCHAR(9) DEFAULT 'old';
ALTER TABLE t ADD COLUMN passing INT;
UPDATE t SET extra = 'kept', passing = 1 WHERE id = 2;
ALTER TABLE t DROP COLUMN passing;
.execute fixed 2
.execute varying 2
.execute varying 3
.execute remove 4
> 1 changed
SELECT * FROM t ORDER BY id;
> 2 | -3 | 3 | new | kept
> 3 | 3 | NULL | new | old
.compiles fixed
> 1
.compiles varying
> 1
.compiles remove
> 1

DELETE FROM t WHERE a < (SELECT AVG(a) FROM t) RETURNING id, extra;
> 2 | kept
DELETE FROM t WHERE 1 / (a - 3) = 0;
> ERROR 22012
DELETE FROM t;
> 1 changed

-- The same holds for a temp table.
DECLARE GLOBAL TEMPORARY TABLE scratch (n INT NOT NULL, s VARCHAR(9) DEFAULT 'a') ON COMMIT PRESERVE ROWS;
INSERT INTO session.scratch (n) VALUES 1, 2;
INSERT INTO session.scratch (n) SELECT n + 2 FROM session.scratch;
> 2 changed
UPDATE session.scratch SET n = n + (SELECT SUM(n) FROM session.scratch), s = s || 'b' WHERE n < 4;
> 3 changed
UPDATE session.scratch SET n = NULLIF(n, 4) + 100;
> ERROR 23502
DELETE FROM session.scratch WHERE n = 12 RETURNING s;
> ab
SELECT * FROM session.scratch ORDER BY n;
> 4 | a
> 11 | ab
> 13 | ab

CREATE TABLE here.twin (n INT);
UPDATE here.twin SET there.twin.n = 1;
> ERROR 42X55 HERE.TWIN, not to THERE.TWIN
