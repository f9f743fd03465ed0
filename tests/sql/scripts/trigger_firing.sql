-- When triggers fire, and what they see.
CREATE TABLE t (id INT PRIMARY KEY, v INT, twice INT GENERATED ALWAYS AS (v * 2), note VARCHAR(9));
CREATE TABLE log (step INT GENERATED ALWAYS AS IDENTITY, what VARCHAR(9), n INT);

-- In creation order, each for all its rows, and after all the rows are written.
CREATE TRIGGER z AFTER INSERT ON t REFERENCING NEW AS r FOR EACH ROW INSERT INTO log (what, n) VALUES ('z', r.twice);
CREATE TRIGGER y AFTER INSERT ON t INSERT INTO log (what, n) SELECT 'y', COUNT(*) FROM log;
CREATE TRIGGER x AFTER INSERT ON t FOR EACH ROW INSERT INTO log (what, n) SELECT 'x', COUNT(*) FROM t;
INSERT INTO t (id, v) VALUES (1, 10), (2, 20);
> 2 changed
INSERT INTO t (id) SELECT id FROM t WHERE id > 9;
SELECT what, n FROM log ORDER BY step;
> z | 20
> z | 40
> y | 2
> x | 2
> x | 2
> y | 5
DELETE FROM log;

-- UPDATE OF and WHEN.
CREATE TRIGGER rise AFTER UPDATE OF twice ON t REFERENCING OLD AS o NEW AS n FOR EACH ROW WHEN (n.v > o.v)
    INSERT INTO log (what, n) VALUES ('rise', n.v - o.v);
CREATE TRIGGER total AFTER UPDATE OF v, id ON t REFERENCING OLD TABLE AS o NEW TABLE AS n
    WHEN (EXISTS (SELECT * FROM n))
    INSERT INTO log (what, n) SELECT 'total', SUM(n.v - o.v) FROM o JOIN n ON o.id = n.id;
UPDATE t SET note = 'quiet';
UPDATE t SET v = 0 WHERE id = 9;
UPDATE t SET v = 13;
SELECT what, n FROM log ORDER BY step;
> rise | 3
> total | -4
DELETE FROM log;

-- A BEFORE trigger sees none of the statement's changes, and can refuse them.
CREATE TRIGGER intact BEFORE DELETE ON t FOR EACH ROW SELECT 1 / (COUNT(*) - 1) FROM t;
CREATE TRIGGER nonzero NO CASCADE BEFORE UPDATE ON t REFERENCING NEW AS n FOR EACH ROW VALUES 1 / n.v;
UPDATE t SET v = id - 2;
> ERROR 22012 in trigger APP.NONZERO
BEGIN;
DELETE FROM t;
> 2 changed
ROLLBACK;
DELETE FROM t WHERE id = 1;
DELETE FROM t;
> ERROR 22012 in trigger APP.INTACT

-- A failing action undoes the statement and the earlier actions, and nothing more.
CREATE TRIGGER short AFTER INSERT ON t REFERENCING NEW AS n FOR EACH ROW INSERT INTO log (what) VALUES (n.note || '!');
BEGIN;
INSERT INTO log (what) VALUES 'mine';
INSERT INTO t (id, note) VALUES (3, 'ok'), (4, 'much more');
> ERROR 22001 in trigger APP.SHORT
COMMIT;
SELECT what, (SELECT COUNT(*) FROM t) FROM log;
> mine | 1
DELETE FROM log;

-- A later trigger still sees the row as the statement wrote it.
CREATE TABLE u (n INT);
CREATE TRIGGER erase AFTER INSERT ON u DELETE FROM u;
CREATE TRIGGER recall AFTER INSERT ON u REFERENCING NEW AS r FOR EACH ROW INSERT INTO log (n) VALUES r.n;
INSERT INTO u VALUES 7;
SELECT n, (SELECT COUNT(*) FROM u) FROM log;
> 7 | 0
DELETE FROM log;

-- Sixteen levels work.
CREATE TABLE countdown (n INT);
CREATE TRIGGER again AFTER INSERT ON countdown REFERENCING NEW AS r FOR EACH ROW WHEN (r.n > 1)
    INSERT INTO countdown VALUES r.n - 1;
INSERT INTO countdown VALUES 17;
> ERROR 54038
INSERT INTO countdown VALUES 16;
SELECT COUNT(*) FROM countdown;
> 16

-- Foreign-key actions fire the child's triggers, before the parent's.
CREATE TABLE owner (id INT PRIMARY KEY);
CREATE TABLE pet (id INT REFERENCES owner ON DELETE CASCADE);
CREATE TABLE house (id INT REFERENCES owner ON DELETE SET NULL);
CREATE TRIGGER owner_gone AFTER DELETE ON owner INSERT INTO log (what) VALUES 'owner';
CREATE TRIGGER pet_check BEFORE DELETE ON pet REFERENCING OLD AS o FOR EACH ROW VALUES 1 / (o.id - 3);
CREATE TRIGGER pets_gone AFTER DELETE ON pet REFERENCING OLD TABLE AS o INSERT INTO log (what, n) SELECT 'pets', COUNT(*) FROM o;
CREATE TRIGGER vacated AFTER UPDATE OF id ON house REFERENCING OLD AS o FOR EACH ROW INSERT INTO log (what, n) VALUES ('house', o.id);
INSERT INTO owner VALUES 1, 2, 3;
INSERT INTO pet VALUES 1, 1, 2, 3;
INSERT INTO house VALUES 2;
DELETE FROM owner WHERE id = 3;
> ERROR 22012 PET_CHECK
DELETE FROM owner WHERE id = 9;
DELETE FROM owner WHERE id < 3;
SELECT what, n FROM log ORDER BY step;
> owner | NULL
> pets | 3
> house | 2
> owner | NULL
