CREATE TABLE t (a INT);
CREATE TABLE other.t (a INT);
INSERT INTO other.t VALUES 7;

-- A prepared statement stays in the schema that it was prepared in, even when it is recompiled.
.prepare counted SELECT count(*) FROM t;
SET SCHEMA nowhere;
> ERROR 42Y07 NOWHERE
SET SCHEMA other;
SELECT a, CURRENT SCHEMA FROM t;
> 7 | OTHER
CREATE INDEX i ON app.t (a);
.execute counted
> 0
.compiles counted
> 2
.prepare choose SET SCHEMA ?;
.execute choose NULL
> ERROR 42815
.execute choose APP
VALUES CURRENT SCHEMA;
> APP

-- SET ISOLATION commits, as in Derby, unless the transaction was opened by BEGIN.
.autocommit off
INSERT INTO t VALUES 1;
SET ISOLATION SNAPSHOT;
ROLLBACK;
.autocommit on
.cursor held hold SELECT a FROM t;
SET ISOLATION SERIALIZABLE;
> ERROR X0X03
.close held
BEGIN;
SET ISOLATION READ COMMITTED;
INSERT INTO t VALUES 2;
SET ISOLATION SNAPSHOT;
> ERROR 25001
ROLLBACK;
SELECT a FROM t;
> 1

-- The level that BEGIN names lasts for that transaction.
BEGIN ISOLATION LEVEL SNAPSHOT;
SELECT count(*) FROM t;
> 1
.connection writer
INSERT INTO t VALUES 3;
.connection main
SELECT count(*) FROM t;
> 1
COMMIT;
BEGIN;
SELECT count(*) FROM t;
> 2
.connection writer
INSERT INTO t VALUES 4;
.connection main
SELECT count(*) FROM t;
> 3
COMMIT;

-- New statistics have the table's statements planned again, on every connection.
.connection writer
CALL SYSCS_UTIL.SYSCS_UPDATE_STATISTICS('APP', 'T', NULL);
CALL SYSCS_UTIL.SYSCS_UPDATE_STATISTICS('APP', 'NOWHERE', NULL);
> ERROR 42X05
.execute counted
> 3
.compiles counted
> 3

-- UR works as CS, but is reported by its own name.
.reopen
SET ISOLATION READ UNCOMMITTED;
VALUES CURRENT ISOLATION;
> UR
SET ISOLATION RESET;
VALUES CURRENT ISOLATION;
> CS
