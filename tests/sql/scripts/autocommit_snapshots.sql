-- Under autocommit each statement takes a snapshot of its own, also while a result set is open.
CREATE TABLE t (id INT PRIMARY KEY, n INT);
INSERT INTO t VALUES (1, 0), (2, 0);

.connection snapshot isolation=snapshot
.cursor first hold SELECT id, n FROM t;
.next first
> 1 | 0
.connection main
UPDATE t SET n = 1;
.connection snapshot
SELECT n FROM t WHERE id = 2;
> 1
.next first
> 2 | 0

.connection serializable isolation=serializable
.cursor second hold SELECT id, n FROM t;
.next second
> 1 | 1
.connection main
UPDATE t SET n = 2;
.connection serializable
UPDATE t SET n = n + 1;
> 2 changed
.next second
> 2 | 1
SELECT SUM(n) FROM t;
> 6

-- A holdable cursor goes on reading a table that its own transaction created.
.connection snapshot
BEGIN;
CREATE TABLE own (a INT);
INSERT INTO own VALUES 1;
.connection main
UPDATE t SET n = 0;
.connection snapshot
.cursor third hold SELECT id FROM t WHERE id = 2 UNION ALL SELECT a FROM own;
COMMIT;
.next third
> 2
.next third
> 1
