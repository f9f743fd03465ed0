CREATE TABLE t (a INT, b INT);
CREATE TABLE u (c INT, spare INT);
INSERT INTO t VALUES (1, 2);
INSERT INTO u VALUES (3, 0);

CREATE VIEW v (x, y) AS SELECT a FROM t;
> ERROR 42X56
CREATE VIEW v AS SELECT a, a FROM t;
> ERROR 42Y13
CREATE VIEW v AS SELECT a + 1 FROM t;
> ERROR 42908
CREATE VIEW v AS SELECT a FROM t WHERE a = ?;
> ERROR 42X98
CREATE VIEW t AS SELECT c FROM u;
> ERROR X0Y32

-- A view's * and its names keep their meaning when its tables change.
CREATE VIEW everything AS SELECT * FROM t;
CREATE VIEW pair AS SELECT a, c FROM t, u AS other;
CREATE VIEW counted (n) AS SELECT COUNT(*) FROM u WHERE EXISTS (SELECT * FROM t);
SELECT viewdefinition FROM sys.sysviews WHERE querytext = 'SELECT * FROM t';
> CREATE VIEW "APP"."EVERYTHING" ("A", "B") AS SELECT * FROM t
ALTER TABLE t ADD COLUMN c INT DEFAULT 9;
RENAME COLUMN u.spare TO a;
SELECT * FROM everything;
> 1 | 2
SELECT * FROM pair;
> 1 | 3
ALTER TABLE u DROP COLUMN a RESTRICT;
SELECT * FROM counted;
> 1

-- Unqualified names stay in the schema that the view was created in.
CREATE VIEW s.v AS SELECT a FROM t;
CREATE TABLE s.t (a INT);
SET SCHEMA s;
SELECT * FROM v;
> 1
SET SCHEMA app;

-- Replacing keeps the dependents, and so the columns that they rely on.
CREATE VIEW base (n) AS SELECT a FROM t;
CREATE VIEW top_view AS SELECT n FROM base;
.prepare read SELECT * FROM top_view;
CREATE TABLE w (n INT);
INSERT INTO w VALUES 5;
CREATE OR REPLACE VIEW base AS SELECT n FROM w;
.execute read
> 5
DROP TABLE w;
> ERROR X0Y23 BASE
CREATE OR REPLACE VIEW base (m) AS SELECT n FROM w;
> ERROR X0Y23 TOP_VIEW
CREATE OR REPLACE VIEW base AS SELECT n FROM top_view;
> ERROR 42916
CREATE OR REPLACE VIEW base (n) AS VALUES 6;
DROP TABLE w;
.execute read
> 6

-- A view that cannot be compiled at the moment is still listed.
.write ${DIR}/rows.csv x\n1\n
CREATE VIEW from_file AS SELECT * FROM TABLE(csv('${DIR}/rows.csv')) AS f;
.write ${DIR}/rows.csv "
SELECT COUNT(viewdefinition) FROM sys.sysviews WHERE querytext LIKE '%csv%';
> 1
