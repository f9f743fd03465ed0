-- dialect=postgres
CREATE TABLE t (a int PRIMARY KEY, b text);
INSERT INTO t SELECT i, 'row ' || i FROM generate_series(1, 9) i;

DECLARE c CURSOR FOR SELECT * FROM t;
> ERROR 25P01
FETCH c;
> ERROR 34000
BEGIN;
DECLARE c NO SCROLL CURSOR FOR SELECT * FROM t ORDER BY a;
FETCH c;
> 1 | row 1
FETCH 2 FROM c;
> 2 | row 2
> 3 | row 3
MOVE FORWARD 1 IN c;
FETCH RELATIVE 2 c;
> 6 | row 6
FETCH FORWARD ALL FROM c;
> 7 | row 7
> 8 | row 8
> 9 | row 9
FETCH NEXT FROM c;
FETCH PRIOR FROM c;
> ERROR 55000
ROLLBACK;

-- A cursor reads the rows as they were when it was declared, and ends with its transaction.
BEGIN;
DECLARE forward CURSOR FOR SELECT a FROM t ORDER BY a;
DELETE FROM t WHERE a = 2;
FETCH 2 forward;
> 1
> 2
FETCH forward;
> 3
COMMIT;
FETCH forward;
> ERROR 34000

-- A rollback to a savepoint closes only the cursors that were declared since.
BEGIN;
DECLARE c CURSOR FOR SELECT b FROM t ORDER BY a;
FETCH c;
> row 1
SAVEPOINT s;
DECLARE d CURSOR FOR SELECT 1;
FETCH c;
> row 3
SELECT 1 / 0;
> ERROR 22012
ROLLBACK TO s;
FETCH 2 c;
> row 4
> row 5
FETCH d;
> ERROR 34000
ROLLBACK TO s;
DECLARE c CURSOR FOR SELECT 2;
> ERROR 42P03
ROLLBACK;

-- WITH HOLD outlasts its commit, later rollbacks and its table, but not a rollback of its own transaction.
BEGIN;
DECLARE lost CURSOR WITH HOLD FOR SELECT 1;
ROLLBACK;
FETCH lost;
> ERROR 34000
CREATE TABLE u AS SELECT * FROM t;
BEGIN;
DECLARE held CURSOR WITH HOLD FOR SELECT * FROM t ORDER BY a;
FETCH held;
> 1 | row 1
COMMIT;
FETCH held;
> 3 | row 3
BEGIN;
FETCH held;
> 4 | row 4
ROLLBACK;
FETCH held;
> 5 | row 5
DECLARE other CURSOR WITH HOLD FOR SELECT b FROM u ORDER BY a;
FETCH other;
> row 1
DROP TABLE u;
FETCH 2 other;
> row 3
> row 4
CLOSE other;
CLOSE other;
> ERROR 34000
CLOSE ALL;
FETCH held;
> ERROR 34000
DECLARE held CURSOR WITH HOLD FOR SELECT a FROM t FOR UPDATE;
> ERROR 0A000

BEGIN;
DECLARE s SCROLL CURSOR WITHOUT HOLD FOR SELECT a FROM t ORDER BY a;
FETCH LAST s;
> 9
FETCH BACKWARD 2 s;
> 8
> 7
FETCH 0 s;
> 7
FETCH ABSOLUTE -3 s;
> 7
FETCH FIRST s;
> 1
FETCH -5 s;
MOVE ALL s;
FETCH PRIOR s;
> 9
MOVE BACKWARD ALL s;
FETCH ABSOLUTE 100 s;
FETCH RELATIVE -2 s;
> 8

DECLARE u CURSOR FOR SELECT * FROM t WHERE a > 7 FOR UPDATE;
FETCH u;
> 8 | row 8
UPDATE t SET b = 'changed' WHERE CURRENT OF u;
FETCH u;
> 9 | row 9
DELETE FROM t WHERE CURRENT OF u;
COMMIT;
SELECT * FROM t WHERE a > 7;
> 8 | changed

-- A query that fails on a later row fails the FETCH that reaches it.
BEGIN;
DECLARE c CURSOR FOR SELECT 6 / (3000 - i) FROM generate_series(1, 3000) i;
FETCH c;
> 0
MOVE ALL c;
> ERROR 22012
COMMIT;
