-- A new column recompiles exactly the statements whose names it could change.
CREATE TABLE t (a INT, b INT);
CREATE TABLE u (x INT);
INSERT INTO t VALUES (1, 2);
INSERT INTO u VALUES 1;
CREATE VIEW correlated AS SELECT * FROM t WHERE EXISTS (SELECT * FROM u WHERE x = a);

.prepare qualified SELECT t.a FROM t, u WHERE EXISTS (SELECT * FROM u);
.prepare bare SELECT a FROM t, u;
.prepare captured SELECT b FROM t WHERE EXISTS (SELECT 1 FROM u WHERE x = a);
.prepare star SELECT * FROM u;
.prepare natural SELECT b FROM t NATURAL JOIN u;
.prepare viewed SELECT * FROM correlated;

ALTER TABLE u ADD COLUMN unrelated INT;
.execute bare
> 1
.compiles bare
> 1
.execute captured
> 2
.compiles captured
> 1
.execute star
> 1 | NULL

ALTER TABLE u ADD COLUMN a INT DEFAULT 5;
ALTER TABLE t ADD COLUMN c INT;
.execute qualified
> 1
.compiles qualified
> 1
.execute bare
> ERROR 42X03
.execute captured
.execute natural

-- A view keeps the meaning that it was created with.
.execute viewed
> 1 | 2
.compiles viewed
> 1
SELECT * FROM correlated;
> 1 | 2
