-- Declared temp tables: what statements and cursors see. test_temp_model.c covers the levels.
DECLARE GLOBAL TEMPORARY TABLE t (a INT NOT NULL, b VARCHAR(3)) ON COMMIT PRESERVE ROWS NOT LOGGED;
INSERT INTO session.t VALUES (1, 'one'), (2, 'two');

DROP TABLE session.missing;
> ERROR 42Y55

-- Shared objects cannot use a temp table, and it cannot be changed.
CREATE VIEW v AS SELECT * FROM session.t;
> ERROR XCL51
CREATE INDEX i ON session.t (a);
> ERROR 42995
ALTER TABLE session.t ADD COLUMN c INT;
> ERROR 42995

-- SESSION can be the current schema without having been created.
SET SCHEMA session;
SELECT COUNT(*) FROM t;
> 2
SET SCHEMA app;

-- A statement does not see its own changes.
INSERT INTO session.t SELECT a + 2, b FROM session.t;
> 2 changed
UPDATE session.t SET a = a + (SELECT MAX(a) FROM session.t i WHERE i.a >= t.a);
> 4 changed
SELECT a FROM session.t;
> 5
> 6
> 7
> 8

-- A failed statement leaves the table as it was.
UPDATE session.t SET a = 10 / (7 - a);
> ERROR 22012
INSERT INTO session.t VALUES (9, 'ok'), (10, 'too long');
> ERROR 22001
SELECT COUNT(*), SUM(a) FROM session.t;
> 4 | 26

-- Temp tables join with shared ones.
CREATE TABLE shared (a INT PRIMARY KEY, word VARCHAR(5));
INSERT INTO shared VALUES (5, 'five'), (9, 'nine');
SELECT b, word FROM session.t JOIN shared ON t.a = shared.a;
> one | five

-- An open cursor keeps its rows, and keeps the table from being dropped.
.cursor c hold SELECT a, b FROM session.t;
.next c
> 5 | one
DELETE FROM session.t WHERE a < 8;
UPDATE session.t SET b = 'new';
DROP TABLE session.t;
> ERROR X0X95
.next c
> 6 | two
.close c
SELECT * FROM session.t;
> 8 | new

-- Positioned changes.
.autocommit off
INSERT INTO session.t VALUES (9, 'old');
.cursor p SELECT a FROM session.t FOR UPDATE;
.next p
> 8
DELETE FROM session.t WHERE CURRENT OF p;
.next p
> 9
UPDATE session.t SET b = 'upd' WHERE CURRENT OF p;
.close p
COMMIT;
SELECT * FROM session.t;
> 9 | upd

-- ON COMMIT DELETE ROWS spares a table while a holdable cursor reads it.
DECLARE GLOBAL TEMPORARY TABLE scratch (a INT);
INSERT INTO session.scratch VALUES 1, 2;
.cursor h hold SELECT a FROM session.scratch;
COMMIT;
SELECT COUNT(*) FROM session.scratch;
> 2
.close h
COMMIT;
SELECT COUNT(*) FROM session.scratch;
> 0

-- A prepared statement follows its name from a permanent table to a temp table and back.
CREATE SCHEMA session;
CREATE TABLE session.shade (a INT);
INSERT INTO session.shade VALUES 100;
COMMIT;
.prepare shade SELECT * FROM session.shade;
DECLARE GLOBAL TEMPORARY TABLE shade (x INT, y INT);
INSERT INTO session.shade VALUES (1, 2);
.execute shade
> 1 | 2
ROLLBACK;
.execute shade
> 100
DECLARE GLOBAL TEMPORARY TABLE unrelated (a INT);
.execute shade
> 100
.compiles shade
> 3
