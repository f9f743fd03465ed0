-- dialect=postgres
-- Enums: their order, ALTER TYPE, and what depends on them.

CREATE TYPE mood AS ENUM ('sad', 'ok', 'happy');
CREATE TYPE mood AS ENUM ();
> ERROR 42710
CREATE TYPE twice AS ENUM ('a', 'a');
> ERROR 42710
CREATE TYPE pair AS (a int, b int);
> ERROR 0A000
CREATE TYPE size AS ENUM ('ok');
SELECT 'ok'::nothing_like_it;
> ERROR 42704
SELECT 'glad'::mood;
> ERROR 22P02
SELECT 'ok'::mood = 'ok'::size;
> ERROR 42883
SELECT 'ok'::public.mood > 'sad', 'ok'::mood::text::size, '{happy,NULL}'::mood[], to_json('ok'::mood), enum_range(NULL::mood), enum_last(NULL::mood);
> t | ok | {happy,NULL} | "ok" | {sad,ok,happy} | happy

CREATE TABLE person (id int PRIMARY KEY, m mood DEFAULT 'ok' CHECK (m <> 'happy' OR id > 1), past mood[] DEFAULT '{ok,sad}'::mood[]);
CREATE UNIQUE INDEX by_mood ON person (m);
INSERT INTO person (id, m) VALUES (1, 'sad'), (2, 'happy');
CREATE VIEW content AS SELECT id FROM person WHERE m >= 'ok' AND 'ok' = 'o' || 'k';
CREATE TABLE other (s size REFERENCES person (m));
> ERROR 42804

-- Another connection's statements follow the labels.
.connection other
SELECT m FROM person ORDER BY m;
> sad
> happy
.connection main
ALTER TYPE mood ADD VALUE 'low' BEFORE 'ok';
ALTER TYPE mood ADD VALUE 'lowest' BEFORE 'sad';
ALTER TYPE mood ADD VALUE 'low';
> ERROR 42710
ALTER TYPE mood ADD VALUE IF NOT EXISTS 'low';
ALTER TYPE mood ADD VALUE 'high' AFTER 'nowhere';
> ERROR 22023
ALTER TYPE mood RENAME VALUE 'ok' TO 'it''s fine';
ALTER TYPE mood RENAME VALUE 'happy' TO 'ok';
INSERT INTO person (id, m) VALUES (3, 'low'), (4, 'lowest'), (5, DEFAULT);
.connection other
SELECT m FROM person ORDER BY m;
> lowest
> sad
> low
> it's fine
> ok

-- Defaults, checks and views keep their meaning.
.reopen
SELECT past FROM person WHERE id = 5;
> {"it's fine",sad}
SELECT id FROM content ORDER BY 1;
> 2
> 5
UPDATE person SET id = 0 WHERE m = 'ok';
> ERROR 23514

BEGIN;
ALTER TYPE mood RENAME VALUE 'sad' TO 'blue';
SELECT m FROM person WHERE id = 1;
> blue
ROLLBACK;
SELECT m FROM person WHERE id = 1;
> sad

-- Replacing a type, as migrations do to remove a label.
CREATE TABLE shirt (id int, s size);
INSERT INTO shirt VALUES (1, 'ok');
ALTER TYPE size RENAME TO old_size;
CREATE TYPE size AS ENUM ('small', 'ok');
DROP TYPE old_size;
> ERROR 2BP01
ALTER TABLE shirt ALTER COLUMN s TYPE size USING s::text::size;
DROP TYPE old_size;
SELECT s, s > 'small' FROM shirt;
> ok | t
CREATE INDEX ON shirt ((s::text));
> ERROR 42P17

ALTER TYPE mood RENAME TO feeling;
INSERT INTO person (id, m) VALUES (6, NULL) RETURNING past;
> {"it's fine",sad}
DROP TYPE feeling;
> ERROR 2BP01
DROP TYPE feeling CASCADE;
SELECT * FROM person WHERE id = 1;
> 1
SELECT * FROM content;
> ERROR 42P01
DROP TYPE IF EXISTS feeling;

CREATE TABLE word (w text CHECK (w::size > 'small'));
DROP TABLE shirt;
DROP TYPE size;
> ERROR 2BP01
DROP TYPE size CASCADE;
INSERT INTO word VALUES ('anything');

-- Types are found through the search path, and stored text keeps the ones that it found.
CREATE SCHEMA tenant;
CREATE TYPE color AS ENUM ('red', 'green');
SET search_path = tenant, public;
CREATE TABLE car (id int, c color DEFAULT 'green'::color CHECK (c > color 'red'));
CREATE VIEW green AS SELECT id FROM car WHERE c = 'green'::color;
ALTER TYPE color ADD VALUE 'blue';
CREATE TYPE color AS ENUM ('other');
INSERT INTO car (id) VALUES (1);
SELECT id, enum_range(NULL::color), enum_range(NULL::public.color) FROM green;
> 1 | {other} | {red,green,blue}
