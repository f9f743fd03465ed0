-- What the names in a query mean.
CREATE TABLE t (a INT, b INT, "b" INT);
CREATE TABLE u (a INT, x INT);
CREATE SCHEMA other;
CREATE TABLE other.t (a INT, w INT);
INSERT INTO t VALUES (1, 10, 100), (2, 20, 200);
INSERT INTO u VALUES (2, 7);
INSERT INTO other.t VALUES (1, 9);

SELECT b, "B", "b", t.b, app.t.b FROM t WHERE a = 1;
> 10 | 10 | 100 | 10 | 10
SELECT a FROM t, u;
> ERROR 42X03
SELECT c FROM t;
> ERROR 42X04
SELECT t.x FROM t, u;
> ERROR 42X04
SELECT 1 FROM t, t;
> ERROR 42X09
SELECT 1 FROM t z, u z;
> ERROR 42X09
SELECT u.* FROM t;
> ERROR 42X10
SELECT *;
> ERROR 42X81
SELECT * FROM nowhere.t;
> ERROR 42Y07

-- An alias hides the table's name, and a column list those of its columns.
SELECT t.a FROM t z;
> ERROR 42X04
SELECT p, r FROM t z (p, q, r) WHERE q = 20;
> 2 | 200
SELECT a FROM t z (p, q, r);
> ERROR 42X04
SELECT * FROM t z (p, q);
> ERROR 42X32
SELECT * FROM t z (p, q, p);
> ERROR 42X33

-- Tables of one name in two schemas.
SELECT b, w FROM t, other.t WHERE app.t.a = other.t.a;
> 10 | 9
SELECT t.a FROM t, other.t;
> ERROR 42X03
SELECT other.t.* FROM t, other.t WHERE b = 10;
> 1 | 9

-- The nearest query that has the name wins.
SELECT b FROM t WHERE EXISTS (SELECT * FROM u WHERE a = 2 AND b = 10);
> 10
SELECT b FROM t WHERE EXISTS (SELECT * FROM u t WHERE t.b = 10);
> ERROR 42X04

-- A derived table sees outer queries, but not its neighbours.
SELECT b FROM t WHERE EXISTS (SELECT * FROM (SELECT * FROM u WHERE u.a = t.a) d);
> 20
SELECT * FROM t, (SELECT * FROM u WHERE u.a = t.a) d;
> ERROR 42X04
SELECT * FROM (SELECT t.a, u.a FROM t, u WHERE b = 10) d;
> 1 | 2
SELECT a FROM (SELECT t.a, u.a FROM t, u) d;
> ERROR 42Y34

.columns SELECT a, b + 1, b AS total, t."b", COUNT(*) FROM t GROUP BY a, b, "b";
> A INTEGER
> 2 INTEGER
> TOTAL INTEGER
> b INTEGER
> 5 INTEGER NOT NULL
.columns SELECT +a, CAST(a AS INT) FROM t;
> 1 INTEGER
> 2 INTEGER
SELECT d."1" FROM (SELECT a + 1 FROM t) d;
> ERROR 42X04
