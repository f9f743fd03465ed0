-- dialect=postgres
-- A temp table has all that another has, hides a lasting one of its name, and is its connection's alone.
CREATE TABLE item (n int);
INSERT INTO item VALUES (100);
SELECT n FROM item;
> 100
CREATE TEMP TABLE item (id serial PRIMARY KEY, n int UNIQUE CHECK (n > 0));
CREATE TEMP TABLE part (item_id int REFERENCES item ON DELETE CASCADE);
CREATE INDEX ON part (item_id);
INSERT INTO item (n) VALUES (1), (2), (3);
INSERT INTO part VALUES (1), (2);
SELECT n FROM item;
> 1
> 2
> 3
INSERT INTO item (n) VALUES (2);
> ERROR 23505
INSERT INTO item (n) VALUES (0);
> ERROR 23514
INSERT INTO part VALUES (9);
> ERROR 23503
INSERT INTO item (n) VALUES (3) ON CONFLICT (n) DO UPDATE SET n = 4;
DELETE FROM item WHERE id = 1;
SELECT i.n + p.n FROM pg_temp.item i JOIN part ON item_id = i.id, public.item p;
> 102

-- A rollback restores rows and definitions.
BEGIN;
INSERT INTO item (n) SELECT n + 10 FROM item;
SAVEPOINT s;
ALTER TABLE item ADD COLUMN note text DEFAULT 'x';
TRUNCATE part;
SELECT count(note) FROM item;
> 4
DROP TABLE item CASCADE;
SELECT n FROM item;
> 100
ROLLBACK TO s;
SELECT count(*), (SELECT count(*) FROM part) FROM item;
> 4 | 1
SELECT note FROM item;
> ERROR 42703
ROLLBACK;
SELECT count(*) FROM item;
> 2

-- Nothing lasting can come to rely on it.
CREATE TABLE lasting (item_id int REFERENCES item);
> ERROR 42P16
CREATE TEMP TABLE public.misplaced (n int);
> ERROR 42P16
CREATE VIEW doubled AS SELECT 2 * n AS n FROM item;
SELECT sum(n) FROM pg_temp.doubled;
> 12
DROP TABLE item;
> ERROR 2BP01

BEGIN READ ONLY;
SELECT setval('item_id_seq', 50);
> 50
DELETE FROM part;
COMMIT;

BEGIN;
CREATE TEMP TABLE emptied (n int) ON COMMIT DELETE ROWS;
CREATE TEMP TABLE dropped ON COMMIT DROP AS SELECT 1 AS n;
INSERT INTO emptied SELECT n FROM dropped;
SELECT n FROM emptied;
> 1
COMMIT;
INSERT INTO emptied VALUES (2);
SELECT count(*) FROM emptied;
> 0
SELECT n FROM dropped;
> ERROR 42P01

-- Later schemas of the path are searched too.
CREATE SCHEMA first;
CREATE TABLE shared (n int);
INSERT INTO shared VALUES (7);
SET search_path = first, public;
CREATE VIEW seen AS SELECT n FROM shared;
SELECT shared.n FROM shared;
> 7
CREATE TABLE shared (n int);
SELECT count(*) FROM shared;
> 0
RESET search_path;
SELECT n FROM first.seen;
> 7
