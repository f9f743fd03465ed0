-- dialect=postgres
-- An error aborts the transaction, up to its last savepoint.
CREATE TABLE t (n int PRIMARY KEY);
BEGIN;
INSERT INTO t VALUES (1);
SAVEPOINT s;
INSERT INTO t VALUES (2);
SAVEPOINT s;
INSERT INTO t VALUES (1);
> ERROR 23505
SELECT 1;
> ERROR 25P02
SELECT * FROM missing;
> ERROR 25P02
RELEASE s;
> ERROR 25P02
ROLLBACK TO s;
RELEASE s;
SELECT count(*) FROM t;
> 2
ROLLBACK TO s;
END;
SELECT n FROM t;
> 1

-- So does one in the text of a statement, and COMMIT then rolls back.
BEGIN;
BEGIN;
INSERT INTO t VALUES (3);
SELEC 1;
> ERROR 42601
COMMIT;
SELECT count(*) FROM t;
> 1

-- Modes are for one transaction, and are fixed by its first query.
START TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY NOT DEFERRABLE;
SHOW TRANSACTION ISOLATION LEVEL;
> repeatable read
COMMIT AND CHAIN;
SELECT current_setting('transaction_isolation'), current_setting('transaction_read_only');
> repeatable read | on
SAVEPOINT s;
DELETE FROM t WHERE false;
> ERROR 25006
ROLLBACK TO s;
SET TRANSACTION READ WRITE;
> ERROR 25001
ABORT;
BEGIN;
SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;
INSERT INTO t VALUES (4);
SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
> ERROR 25001
ROLLBACK;
SHOW transaction_isolation;
> read committed
COMMIT AND CHAIN;
> ERROR 25P01
SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY;
CREATE TABLE u (n int);
> ERROR 25006
BEGIN READ WRITE;
INSERT INTO t VALUES (5);
COMMIT;
RESET ALL;
INSERT INTO t VALUES (6);

-- A rollback takes a setting back, and a local one ends with its transaction.
SET statement_timeout = 90000;
BEGIN;
SET LOCAL statement_timeout TO '1.5min';
SET app.tenant = 'a';
SET LOCAL app.tenant = 'b';
SAVEPOINT s;
SELECT set_config('app.tenant', 'c', false), set_config('lock_timeout', '2000', true);
> c | 2s
ROLLBACK TO s;
SHOW app.tenant;
> b
SET LOCAL statement_timeout = 0;
COMMIT;
SELECT current_setting('app.tenant'), current_setting('statement_timeout'), current_setting('app.x', true);
> a | 90s | NULL
BEGIN;
SET application_name = worker;
ROLLBACK;
SELECT current_setting('application_name') = '';
> t

SET no_such_thing = 1;
> ERROR 42704
SHOW no_such_thing;
> ERROR 42704
SET lock_timeout = 'soon';
> ERROR 22023
SET server_version = '16';
> ERROR 55P02
SET client_encoding = 'LATIN1';
> ERROR 0A000
SET NAMES 'utf8';
SET standard_conforming_strings = on;
SET datestyle = ISO, MDY;

CREATE SCHEMA app;
SET search_path = missing, app, public;
SHOW search_path;
> missing, app, public
CREATE TABLE here (n int);
SELECT count(*) FROM app.here;
> 0
RESET search_path;
SELECT count(*) FROM here;
> ERROR 42P01

BEGIN;
LOCK TABLE t;
LOCK TABLE t IN ACCESS EXCLUSIVE MODE;
LOCK TABLE t IN SHARE ROW EXCLUSIVE MODE;
COMMIT;
CLUSTER t;
> ERROR 0A000
PREPARE TRANSACTION 'later';
> ERROR 0A000
GRANT ALL ON t TO someone;
> ERROR 0A000
