-- INSERT ... ON CONFLICT.
CREATE TABLE t (id INT PRIMARY KEY, name VARCHAR(9), hits INT DEFAULT 1 CHECK (hits < 50), CONSTRAINT one_name UNIQUE (name));
INSERT INTO t (id, name) VALUES (1, 'a'), (2, 'b');

INSERT INTO t (id, name) VALUES (1, 'x'), (3, 'a'), (4, 'd'), (4, 'e') ON CONFLICT DO NOTHING;
> 1 changed
INSERT INTO t (id, name) VALUES (3, 'a') ON CONFLICT (id) DO NOTHING;
> ERROR 23505 ONE_NAME
INSERT INTO t (id, name) VALUES (3, 'a  ') ON CONFLICT ON CONSTRAINT one_name DO NOTHING;
> 0 changed

-- NULLs do not clash in a UNIQUE constraint.
INSERT INTO t (id) VALUES 5, 6 ON CONFLICT (name) DO NOTHING;
> 2 changed

-- Each row sees what the rows before it did.
INSERT INTO t (id, hits) VALUES (1, 10), (7, 3), (1, 20), (7, 4)
    ON CONFLICT (id) DO UPDATE SET hits = hits + excluded.hits RETURNING id, name, hits;
> 1 | a | 11
> 7 | NULL | 3
> 1 | a | 31
> 7 | NULL | 7
INSERT INTO t (id, hits) SELECT id, 10 FROM t WHERE id < 3
    ON CONFLICT (id) DO UPDATE SET hits = excluded.hits WHERE t.hits < excluded.hits RETURNING id;
> 2

-- DO UPDATE obeys the constraints like any update.
INSERT INTO t (id) VALUES 1 ON CONFLICT (id) DO UPDATE SET hits = 50;
> ERROR 23513
INSERT INTO t (id) VALUES 1 ON CONFLICT (id) DO UPDATE SET name = 'b';
> ERROR 23505 ONE_NAME
INSERT INTO t (id) VALUES 1 ON CONFLICT (id) DO UPDATE SET id = 2;
> ERROR 23505 (ID) = (2)
INSERT INTO t (id) VALUES 1 ON CONFLICT (hits) DO NOTHING;
> ERROR 42P10

-- A unique index serves too, in any order and direction; there NULL equals NULL.
CREATE TABLE pair (a INT, b INT, n INT);
CREATE UNIQUE INDEX pair_key ON pair (a DESC, b);
.prepare count INSERT INTO pair AS p VALUES (?, ?, 1) ON CONFLICT (b, a) DO UPDATE SET n = p.n + 1 RETURNING n;
.execute count 1 | NULL
> 1
.execute count 1 | NULL
> 2

-- Triggers fire for what really happens.
CREATE TABLE log (what CHAR(1), n INT);
CREATE TRIGGER added AFTER INSERT ON pair REFERENCING NEW AS r FOR EACH ROW INSERT INTO log VALUES ('i', r.n);
CREATE TRIGGER bumped AFTER UPDATE ON pair REFERENCING NEW AS r FOR EACH ROW INSERT INTO log VALUES ('u', r.n);
CREATE TRIGGER looked BEFORE INSERT ON pair REFERENCING NEW AS r FOR EACH ROW VALUES 1 / r.n;
INSERT INTO pair VALUES (1, NULL, 0), (2, 2, 5), (2, 2, 0) ON CONFLICT (a, b) DO UPDATE SET n = n + 1;
> 3 changed
SELECT * FROM log ORDER BY 1, 2;
> i | 5
> u | 3
> u | 6
