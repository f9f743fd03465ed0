CREATE TABLE t (k INT CONSTRAINT tk PRIMARY KEY, a INT, b INT);
CREATE TABLE child (k INT CONSTRAINT fk REFERENCES t);
CREATE TABLE log (a INT, unused INT);
CREATE VIEW left_side AS SELECT k, a FROM t;
CREATE VIEW right_side AS SELECT k, b FROM t;
CREATE VIEW joined AS SELECT a, b FROM left_side l JOIN right_side r ON l.k = r.k;
CREATE TRIGGER logger AFTER INSERT ON child FOR EACH ROW INSERT INTO log (a) SELECT a FROM left_side;
INSERT INTO t VALUES (1, 2, 3);

-- A refusal names everything that stands in the way, and changes nothing.
.prepare read SELECT * FROM joined;
DROP TABLE t;
> ERROR X0Y25 CONSTRAINT 'APP.FK', VIEW 'APP.LEFT_SIDE', VIEW 'APP.RIGHT_SIDE'
DROP VIEW left_side;
> ERROR X0Y23 VIEW 'APP.JOINED', TRIGGER 'APP.LOGGER'
DROP TABLE log;
> ERROR X0Y25 TRIGGER 'APP.LOGGER'
ALTER TABLE t DROP CONSTRAINT tk;
> ERROR X0Y25 CONSTRAINT 'APP.FK'
ALTER TABLE t DROP COLUMN b RESTRICT;
> ERROR X0Y23 VIEW 'APP.RIGHT_SIDE'
.execute read
> 2 | 3
.compiles read
> 1

-- Each statement drops its own kind of object.
DROP TABLE joined;
> ERROR 42Y62
DROP VIEW t;
> ERROR X0Y16
DROP VIEW missing;
> ERROR X0X05
DROP TRIGGER missing;
> ERROR 42X94
DROP TABLE sys.systables;
> ERROR X0Y56

-- Stored text stands in the way of a rename; keys do not.
RENAME TABLE t TO u;
> ERROR X0Y23
RENAME COLUMN t.a TO z;
> ERROR X0Y23
RENAME COLUMN log.a TO z;
> ERROR X0Y25
RENAME COLUMN log.unused TO a;
> ERROR X0Y32
RENAME COLUMN log.unused TO spare;
RENAME COLUMN child.k TO parent;
INSERT INTO child (parent) VALUES 9;
> ERROR 23503

-- CASCADE follows the edges, through a diamond, and can be rolled back.
BEGIN;
ALTER TABLE t DROP COLUMN b;
SELECT tablename FROM sys.systables WHERE tabletype = 'V';
> LEFT_SIDE
SAVEPOINT s;
DROP TABLE t CASCADE;
SELECT COUNT(*) FROM sys.sysviews;
> 0
INSERT INTO child VALUES 9;
SELECT COUNT(*) FROM log;
> 0
ROLLBACK TO SAVEPOINT s;
INSERT INTO child VALUES 1;
SELECT a FROM log;
> 2
ROLLBACK;
.execute read
> 2 | 3

-- The edges are still there after a restart, and go with their objects.
.reopen
DROP VIEW right_side;
> ERROR X0Y23 JOINED
DROP TABLE t CASCADE;
DROP TABLE log;
SELECT COUNT(*) FROM sys.sysdepends WHERE dependent_kind <> 'STATEMENT';
> 0

-- Renaming a table.
CREATE TABLE checked (a INT CHECK (a > 0));
RENAME TABLE checked TO other;
> ERROR X0Y25
RENAME COLUMN checked.a TO b;
> ERROR 42Z97
CREATE TABLE qualified (a INT, b GENERATED ALWAYS AS (qualified.a + 1));
RENAME TABLE qualified TO other;
> ERROR 42X04 old name
RENAME TABLE child TO checked;
> ERROR X0Y32
INSERT INTO child VALUES 4;
RENAME TABLE child TO other;
SELECT * FROM other;
> 4
SELECT * FROM child;
> ERROR 42X05

-- An open result set guards what it reads, on its own connection only.
.autocommit off
.cursor c SELECT * FROM other;
DROP TABLE other;
> ERROR X0X95
ALTER TABLE other ADD COLUMN z INT;
> ERROR X0X95
RENAME TABLE other TO z;
> ERROR X0X95
TRUNCATE TABLE other;
> ERROR X0X95
.connection second
DROP TABLE other;
.connection main
.next c
> 4
.close c
.autocommit on

-- Of a table's indexes it guards only the one that it searches.
CREATE TABLE indexed (a INT, b INT);
CREATE UNIQUE INDEX by_a ON indexed (a);
CREATE INDEX by_b ON indexed (b);
INSERT INTO indexed VALUES (1, 2);
.autocommit off
.cursor c SELECT b FROM indexed WHERE a = 1;
DROP INDEX by_a;
> ERROR X0X95
DROP INDEX by_b;
.next c
> 2
.close c
.autocommit on

-- TRUNCATE is transactional, and an identity goes on counting.
CREATE TABLE n (id INT GENERATED ALWAYS AS IDENTITY, v INT UNIQUE);
INSERT INTO n (v) VALUES 1, 2;
BEGIN;
TRUNCATE TABLE n;
SELECT COUNT(*) FROM n;
> 0
ROLLBACK;
SELECT id FROM n WHERE v = 2;
> 2
TRUNCATE TABLE n;
INSERT INTO n (v) VALUES 2;
.reopen
SELECT * FROM n WHERE v = 2;
> 3 | 2

-- A snapshot that is older than a truncation fails rather than seeing an empty table.
SET ISOLATION SNAPSHOT;
BEGIN;
SELECT COUNT(*) FROM checked;
> 0
.connection second
TRUNCATE TABLE n;
.connection main
SELECT * FROM n;
> ERROR 40001
CREATE TRIGGER on_delete AFTER DELETE ON n FOR EACH ROW VALUES 1;
TRUNCATE TABLE n;
> ERROR XCL49

-- LOCK TABLE keeps out writers and no reader.
BEGIN;
LOCK TABLE checked IN EXCLUSIVE MODE;
.connection second
SELECT COUNT(*) FROM checked;
> 0
INSERT INTO checked VALUES 1;
> ERROR 40XL1
.connection main
COMMIT;
.connection second
INSERT INTO checked VALUES 1;
