-- INSERT: column lists, defaults, conversions and RETURNING.
CREATE TABLE t (a INT NOT NULL, b CHAR(3) DEFAULT 'x', c DECIMAL(5, 2) DEFAULT 1.5, d DATE);
INSERT INTO t (a) VALUES 1;
> 1 changed
INSERT INTO t (d, a, b) VALUES ('2024-02-29', 2, DEFAULT), (DEFAULT, 3.9, 'y'), (NULL, 4, NULL);
> 3 changed
SELECT a, b || '.', c, d FROM t ORDER BY a;
> 1 | x  . | 1.50 | NULL
> 2 | x  . | 1.50 | 2024-02-29
> 3 | y  . | 1.50 | NULL
> 4 | NULL | 1.50 | NULL

-- A statement does not read its own rows.
INSERT INTO t (a) SELECT a + 10 FROM t;
> 4 changed
INSERT INTO t (a) VALUES (SELECT COUNT(*) FROM t), (SELECT COUNT(*) FROM t) RETURNING a, c * 2;
> 8 | 3.00
> 8 | 3.00

.prepare add INSERT INTO t (a, b) VALUES (?, ?) RETURNING b || '.';
.execute add 20 | z
> z  .
.execute add 21 | long
> ERROR 22001
.execute add NULL | z
> ERROR 23502 column A of APP.T

-- A parameter is fitted to its column, by whatever way it gets there.
CREATE TABLE short (c CHAR(2), v VARCHAR(2));
.prepare selected INSERT INTO short SELECT ?, ? RETURNING c || '.';
.execute selected a | b
> a .
.execute selected a | abc
> ERROR 22001
.prepare united INSERT INTO short (v) VALUES ? UNION ALL VALUES ?;
.execute united a | abc
> ERROR 22001
.prepare assigned UPDATE short SET v = ?;
.execute assigned abc
> ERROR 22001
.prepare chosen UPDATE short SET v = CASE WHEN c = 'a' THEN ? END;
.execute chosen abc
> ERROR 22001
.prepare coalesced UPDATE short SET v = COALESCE(?, v);
.execute coalesced abc
> ERROR 22001

-- A failure leaves none of the statement's rows.
INSERT INTO t (a) VALUES 30, 1 / 0;
> ERROR 22012
INSERT INTO t (a, c) VALUES (30, 1), (31, 1000);
> ERROR 22003
SELECT COUNT(*) FROM t WHERE a >= 21;
> 0

INSERT INTO t VALUES (1, 'a');
> ERROR 42802
INSERT INTO t (a, a) VALUES (1, 2);
> ERROR 42X13
INSERT INTO t (nowhere) VALUES 1;
> ERROR 42X14 NOWHERE
INSERT INTO t (other.a) VALUES 1;
> ERROR 42X55
INSERT INTO t (a) VALUES 'one';
> ERROR 42821
INSERT INTO t DEFAULT VALUES;
> ERROR 23502
CREATE VIEW v AS SELECT a FROM t;
INSERT INTO v VALUES 1;
> ERROR 42Y24
DELETE FROM sys.systables;
> ERROR 42Y25

-- A prepared INSERT picks up a new column's default.
.prepare one INSERT INTO t (a) VALUES 40;
ALTER TABLE t ADD COLUMN e INT DEFAULT 5;
ALTER TABLE t ALTER COLUMN e DEFAULT 6;
.execute one
SELECT a, e FROM t WHERE a IN (1, 40) ORDER BY a;
> 1 | 5
> 40 | 6
