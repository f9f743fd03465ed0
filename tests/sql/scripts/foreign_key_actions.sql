-- Foreign keys and their actions.
CREATE TABLE parent (a INT NOT NULL, b CHAR(2) NOT NULL, PRIMARY KEY (a, b));
CREATE TABLE child (b CHAR(2), a INT, CONSTRAINT owner FOREIGN KEY (a, b) REFERENCES parent);
INSERT INTO parent VALUES (1, 'x'), (2, 'x');
INSERT INTO child VALUES ('x', 1), (NULL, 9), ('y', NULL);
INSERT INTO child VALUES ('y', 1);
> ERROR 23503 OWNER
UPDATE child SET b = 'x' WHERE a = 9;
> ERROR 23503 (A, B) = (9, 'x ')
DELETE FROM parent;
> ERROR 23503 still refers
UPDATE parent SET a = a + 1;
> ERROR 23503
-- The key is there again when the statement ends.
UPDATE parent SET a = 3 - a;
> 2 changed

-- Rows of one statement may refer to each other.
CREATE TABLE ring (id INT PRIMARY KEY, successor INT REFERENCES ring);
INSERT INTO ring VALUES (1, 2), (2, 3), (3, 1);
UPDATE ring SET id = id + 1, successor = successor + 1;
DELETE FROM ring WHERE id = 2;
> ERROR 23503
DELETE FROM ring;
> 3 changed

-- RESTRICT does not wait for the end of the statement.
CREATE TABLE strict (id INT PRIMARY KEY, up INT REFERENCES strict ON DELETE RESTRICT);
INSERT INTO strict VALUES (2, 1), (1, NULL);
DELETE FROM strict;
> ERROR 23503
DELETE FROM strict WHERE id = 2;
> 1 changed

CREATE TABLE team (id INT PRIMARY KEY);
CREATE TABLE follows (id INT PRIMARY KEY REFERENCES team ON DELETE CASCADE ON UPDATE CASCADE);
CREATE TABLE follows_too (id INT REFERENCES follows ON DELETE CASCADE ON UPDATE CASCADE);
CREATE TABLE forgets (id INT REFERENCES team ON DELETE SET NULL ON UPDATE SET NULL);
CREATE TABLE falls_back (id INT DEFAULT 0 REFERENCES team ON DELETE SET DEFAULT ON UPDATE SET DEFAULT);
CREATE VIEW everyone AS SELECT 'a' AS t, id FROM follows UNION ALL SELECT 'b', id FROM follows_too
    UNION ALL SELECT 'c', id FROM forgets UNION ALL SELECT 'd', id FROM falls_back;
INSERT INTO team VALUES 0, 1, 2, 9;
INSERT INTO follows VALUES 1, 2, 9;
INSERT INTO follows_too VALUES 1, 2, 9;
INSERT INTO forgets VALUES 1, 9;
INSERT INTO falls_back VALUES 2, 9;
DELETE FROM team WHERE id = 9;
> 1 changed
-- Each child moves once, although its new key is another parent's old one.
UPDATE team SET id = id + 1 WHERE id > 0;
> 2 changed
SELECT * FROM everyone ORDER BY 1, 2;
> a | 2
> a | 3
> b | 2
> b | 3
> c | NULL
> c | NULL
> d | 0
> d | 0
DELETE FROM team WHERE id = 0;
> ERROR 23503 FALLS_BACK

-- An action obeys the child's constraints, and SET NULL passes over a column that cannot be NULL.
CREATE TABLE pair (a INT NOT NULL, b INT NOT NULL, PRIMARY KEY (a, b));
CREATE TABLE half (a INT NOT NULL, b INT, CHECK (b IS NOT NULL OR a > 1), FOREIGN KEY (a, b) REFERENCES pair ON DELETE SET NULL);
INSERT INTO pair VALUES (1, 1), (2, 2);
INSERT INTO half VALUES (1, 1), (2, 2);
DELETE FROM pair WHERE a = 1;
> ERROR 23513
DELETE FROM pair WHERE a = 2;
SELECT * FROM half ORDER BY a;
> 1 | 1
> 2 | NULL

-- A cascade of any length needs no stack, and ends on a cycle.
CREATE TABLE chain (id INT PRIMARY KEY, up INT REFERENCES chain ON DELETE CASCADE ON UPDATE CASCADE);
INSERT INTO chain SELECT n, MOD(n, 30000) + 1 FROM TABLE(series(1, 30000)) AS s (n);
UPDATE chain SET id = id + 1;
SELECT COUNT(*) FROM chain WHERE up = id + 1;
> 29999
DELETE FROM chain WHERE id = 7;
> 1 changed
SELECT COUNT(*) FROM chain;
> 0

CREATE TABLE hen (id INT PRIMARY KEY);
CREATE TABLE egg (id INT PRIMARY KEY REFERENCES hen ON UPDATE CASCADE ON DELETE CASCADE);
INSERT INTO hen VALUES 1, 2;
INSERT INTO egg VALUES 1, 2;
ALTER TABLE hen ADD FOREIGN KEY (id) REFERENCES egg ON UPDATE CASCADE ON DELETE CASCADE;
UPDATE hen SET id = 3 - id;
> 2 changed
UPDATE hen SET id = 5 WHERE id = 1;
DELETE FROM egg WHERE id = 2;
SELECT * FROM hen, egg;
> 5 | 5

-- A prepared DELETE learns of a new child.
CREATE TABLE alone (id INT PRIMARY KEY);
INSERT INTO alone VALUES 1;
.prepare remove DELETE FROM alone;
CREATE TABLE late (id INT REFERENCES alone);
INSERT INTO late VALUES 1;
.execute remove
> ERROR 23503
TRUNCATE TABLE late;
INSERT INTO late VALUES 1;
.execute remove
> ERROR 23503
DROP TABLE late;
.execute remove
> 1 changed
