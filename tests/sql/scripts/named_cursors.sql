CREATE TABLE t (id INT PRIMARY KEY, v INT, w INT);
INSERT INTO t VALUES (1, 10, 0), (2, 20, 0), (3, 30, 0);
CREATE VIEW over_t AS SELECT id FROM t;
.autocommit off

-- COMMIT closes a cursor unless it is holdable; any rollback closes both.
.cursor plain SELECT id FROM t ORDER BY id;
.cursor held hold SELECT id FROM over_t ORDER BY id;
.next held
> 1
COMMIT;
.next plain
> ERROR XCL16
.next held
> 2
DROP VIEW over_t;
> ERROR X0X95
TRUNCATE TABLE t;
> ERROR X0X95
SAVEPOINT s;
ROLLBACK TO SAVEPOINT s;
.next held
> ERROR XCL16
DROP VIEW over_t;
COMMIT;

-- A positioned change needs an updatable cursor that is on a row.
.cursor c hold SELECT id, v FROM t WHERE id >= 2 FOR UPDATE OF v;
.prepare bump UPDATE t SET v = v + 1 WHERE CURRENT OF c;
.execute bump
> ERROR 24000
.next c
> 2 | 20
.execute bump
> 1 changed
.execute bump
> 1 changed
UPDATE t SET w = 1 WHERE CURRENT OF c;
> ERROR 42X31
COMMIT;
.execute bump
> ERROR 24000
.next c
> 3 | 30
DELETE FROM t WHERE CURRENT OF c;
> 1 changed
.execute bump
> ERROR 24000
.next c
.execute bump
> ERROR 24000
.close c
.execute bump
> ERROR 42X30

-- The statement binds to the next cursor of that name.
.cursor c SELECT id FROM t WHERE id = 1;
.execute bump
> ERROR 42X23
.cursor c SELECT id FROM t WHERE id = 1 FOR UPDATE;
.next c
> 1
.execute bump
> 1 changed
COMMIT;
SELECT id, v FROM t ORDER BY id;
> 1 | 11
> 2 | 22

-- FOR UPDATE locks its rows, and only those, before the first is read.
.cursor c SELECT id FROM t WHERE v > 20 FOR UPDATE;
.connection other
UPDATE t SET w = 1 WHERE id = 2;
> ERROR 40XL1
UPDATE t SET w = 1 WHERE id = 1;
> 1 changed
.connection main
COMMIT;

-- A cursor on another connection holds up no DDL, and goes on reading.
.cursor reading SELECT id FROM t ORDER BY id;
.next reading
> 1
.connection other
DROP TABLE t;
.next reading
> 2
