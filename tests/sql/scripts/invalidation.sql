-- Which statements DDL recompiles, on its own connection and on others.
CREATE TABLE t (a INT, b INT);
CREATE TABLE u (k INT);
INSERT INTO t VALUES (1, 2);
INSERT INTO u VALUES 2;
.prepare named SELECT a FROM t;
.prepare star SELECT * FROM t;
.prepare outer_name SELECT a FROM t WHERE EXISTS (SELECT 1 FROM u WHERE k = b);
.prepare writer UPDATE t SET a = 1;

-- Tracking is by column.
ALTER TABLE t ADD COLUMN c INT;
.execute named
> 1
.execute writer
.execute star
> 1 | 2 | NULL
.compiles named
> 1
.compiles writer
> 1
.compiles star
> 2

-- A new column can capture a name.
.execute outer_name
> 1
ALTER TABLE u ADD COLUMN b INT DEFAULT 0;
.execute outer_name
ALTER TABLE u DROP COLUMN b;
.execute outer_name
> 1

-- A constraint concerns writers only.
ALTER TABLE t ADD CONSTRAINT positive CHECK (a > 0);
.execute named
> 1
.execute writer
.compiles named
> 1
.compiles writer
> 2

-- A statement that was recompiled within the transaction is not recompiled for its commit.
.autocommit off
ALTER TABLE t DROP COLUMN c;
.execute star
> 1 | 2
COMMIT;
.execute star
> 1 | 2
.compiles star
> 3

-- Rolling back, to a savepoint or wholly, invalidates what was compiled against the change.
ALTER TABLE t ADD COLUMN d INT DEFAULT 4;
SAVEPOINT s;
ALTER TABLE t ADD COLUMN e INT DEFAULT 5;
.execute star
> 1 | 2 | 4 | 5
ROLLBACK TO SAVEPOINT s;
.execute star
> 1 | 2 | 4
CREATE TABLE fresh (a INT);
.prepare on_fresh SELECT a FROM fresh;
ROLLBACK;
.execute star
> 1 | 2
.execute on_fresh
> ERROR 42X05
SELECT provider FROM syscs_diag.invalidations WHERE reason = 'ROLLBACK' AND dependent LIKE '%fresh%';
> APP.FRESH

-- A statement that was compiled against a dropped column's absence follows its return.
ALTER TABLE u ADD COLUMN b INT DEFAULT 0;
COMMIT;
ALTER TABLE u DROP COLUMN b;
.execute outer_name
> 1
ROLLBACK;
.execute outer_name

-- Stored edges survive a restart.
CREATE VIEW v AS SELECT b FROM t;
COMMIT;
.reopen
SELECT provider, provider_column, type FROM sys.sysdepends WHERE dependent = 'APP.V' ORDER BY type;
> APP.T | B | COLUMN
> APP.T | NULL | EXISTENCE
DROP TABLE t;
> ERROR X0Y23 APP.V
