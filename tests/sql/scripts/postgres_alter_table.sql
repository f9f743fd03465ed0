-- dialect=postgres
CREATE TABLE owner (id int PRIMARY KEY, age text CHECK (age IS NOT NULL), old int);
CREATE TABLE pet (id int, owner int REFERENCES owner, name varchar(3) DEFAULT 'rex');
INSERT INTO owner VALUES (1, '30', 5), (2, '030', 6);
INSERT INTO pet (id, owner) VALUES (1, 1), (NULL, 2);
-- Several actions are one change.
ALTER TABLE pet ADD COLUMN legs int NOT NULL DEFAULT 4, ADD PRIMARY KEY (id);
> ERROR 23502
SELECT legs FROM pet;
> ERROR 42703
ALTER TABLE pet ADD CHECK (legs > 0), ADD COLUMN legs int NOT NULL DEFAULT 4, ALTER name TYPE text;
ALTER TABLE pet ADD COLUMN tail int NOT NULL;
> ERROR 23502
-- A change of type keeps every rule, and readers keep their rows.
ALTER TABLE owner ALTER age TYPE int;
> ERROR 42804
CREATE UNIQUE INDEX by_age ON owner (age);
ALTER TABLE owner ALTER age TYPE int USING age::int;
> ERROR 23505
ALTER TABLE owner ALTER age TYPE int USING NULL;
> ERROR 23514
ALTER TABLE owner ALTER id TYPE bigint USING id + 1;
> ERROR 23503
ALTER TABLE pet ALTER name TYPE int USING 1;
> ERROR 42804
.connection reader
BEGIN ISOLATION LEVEL REPEATABLE READ;
SELECT count(*) FROM pet;
> 2
.connection main
ALTER TABLE owner ALTER id TYPE bigint, ALTER age TYPE int USING age::int + old, DROP old;
SELECT * FROM owner ORDER BY id;
> 1 | 35
> 2 | 36
INSERT INTO pet (owner) VALUES (3);
> ERROR 23503
DELETE FROM owner;
> ERROR 23503
.connection reader
SELECT * FROM owner;
> ERROR 40001
ROLLBACK;
.connection main
-- NOT VALID spares the rows that are there.
ALTER TABLE owner ADD CONSTRAINT young CHECK (age < 36) NOT VALID;
INSERT INTO owner VALUES (3, 50);
> ERROR 23514
ALTER TABLE owner VALIDATE CONSTRAINT young;
> ERROR 23514
UPDATE owner SET age = 20 WHERE id = 2;
ALTER TABLE owner VALIDATE CONSTRAINT young;
-- Views and checks follow renames, also where the new name would clash.
CREATE VIEW plain AS SELECT id, owner.age FROM public.owner WHERE public.owner.age > 30;
CREATE VIEW joined AS SELECT * FROM owner JOIN pet USING (id);
CREATE VIEW clash AS SELECT age, name FROM owner, pet WHERE pet.owner = owner.id;
CREATE VIEW above AS SELECT * FROM plain;
ALTER TABLE owner RENAME age TO name;
ALTER TABLE owner RENAME id TO number;
ALTER TABLE owner RENAME TO person;
CREATE SCHEMA far;
ALTER TABLE person SET SCHEMA far;
ALTER SCHEMA far RENAME TO "Near";
ALTER VIEW plain RENAME COLUMN age TO years;
CREATE OR REPLACE VIEW plain AS SELECT number AS id, name AS years, 1 AS more FROM "Near".person WHERE name > 30;
SELECT * FROM above;
> 1 | 35
SELECT id, age, name FROM joined;
> 1 | 35 | rex
SELECT * FROM clash ORDER BY 1;
> 20 | rex
> 35 | rex
INSERT INTO "Near".person VALUES (3, 50);
> ERROR 23514
CREATE OR REPLACE VIEW plain AS SELECT number AS id FROM "Near".person;
> ERROR 42P16
ALTER TABLE "Near".person ALTER name TYPE bigint;
> ERROR 0A000
-- A column takes its table's rules with it, but no view.
ALTER TABLE "Near".person DROP name;
> ERROR 2BP01
ALTER TABLE "Near".person DROP name CASCADE;
SELECT * FROM above;
> ERROR 42P01
ALTER TABLE pet RENAME CONSTRAINT pet_legs_check TO walks;
ALTER TABLE pet DROP CONSTRAINT walks, DROP CONSTRAINT IF EXISTS walks, OWNER TO someone;
