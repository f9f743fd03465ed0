-- UPDATE and DELETE ... WHERE CURRENT OF, and the locks of FOR UPDATE.
CREATE TABLE t (id INT PRIMARY KEY, v INT CHECK (v < 100));
CREATE TABLE other (id INT);
INSERT INTO t VALUES (1, 10), (2, 20), (3, 30);
.autocommit off
.cursor c SELECT id FROM t WHERE id < 3 FOR UPDATE OF v;
UPDATE t SET v = 0 WHERE CURRENT OF c;
> ERROR 24000
.next c
> 1
UPDATE t SET v = v + 1 WHERE CURRENT OF c;
> 1 changed
UPDATE t SET v = v + (SELECT MAX(id) FROM t AS u WHERE u.v > t.v) WHERE CURRENT OF c RETURNING v;
> 14
UPDATE t SET v = 100 WHERE CURRENT OF c;
> ERROR 23513
UPDATE t SET id = 0 WHERE CURRENT OF c;
> ERROR 42X31
UPDATE other SET id = 0 WHERE CURRENT OF c;
> ERROR 42X29
DELETE FROM other WHERE CURRENT OF c;
> ERROR 42X28
DELETE FROM t WHERE CURRENT OF nothing;
> ERROR 42X30

-- All the cursor's rows are locked, also those that it has not reached, and no others.
.connection second
UPDATE t SET v = 31 WHERE id = 3;
> 1 changed
UPDATE t SET v = 21 WHERE id = 2;
> ERROR 40XL1
.connection main

.next c
> 2
DELETE FROM t WHERE CURRENT OF c;
> 1 changed
DELETE FROM t WHERE CURRENT OF c;
> ERROR 24000
.next c
DELETE FROM t WHERE CURRENT OF c;
> ERROR 24000 past its last row
.close c
DELETE FROM t WHERE CURRENT OF c;
> ERROR 42X30
COMMIT;
SELECT * FROM t ORDER BY id;
> 1 | 14
> 3 | 31

-- A cursor loses a row that is deleted, or that no longer meets its WHERE clause.
.cursor c SELECT id FROM t WHERE v < 50 FOR UPDATE;
.next c
> 1
UPDATE t SET v = 49 WHERE CURRENT OF c;
UPDATE t SET v = v + 1 WHERE CURRENT OF c;
UPDATE t SET v = v + 1 WHERE CURRENT OF c;
> ERROR 24000
.next c
> 3
DELETE FROM t WHERE id = 3;
DELETE FROM t WHERE CURRENT OF c;
> ERROR 24000
.close c

.cursor r SELECT id FROM t FOR READ ONLY;
DELETE FROM t WHERE CURRENT OF r;
> ERROR 42X23
.close r

-- A holdable cursor that has outlived a TRUNCATE reads the old rows, and cannot change the new ones.
CREATE TABLE emptied (a INT);
INSERT INTO emptied VALUES 1, 2;
.cursor h hold SELECT a FROM emptied FOR UPDATE;
COMMIT;
.connection truncater
TRUNCATE TABLE emptied;
INSERT INTO emptied VALUES 10, 20;
.connection main
.next h
> 1
DELETE FROM emptied WHERE CURRENT OF h;
> ERROR 24000
UPDATE emptied SET a = 0 WHERE CURRENT OF h;
> ERROR 24000
SELECT a FROM emptied ORDER BY a;
> 10
> 20
