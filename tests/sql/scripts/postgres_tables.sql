-- dialect=postgres
-- Unnamed parts get PostgreSQL's names, and a constraint's name is its table's own.
CREATE TABLE shop (id serial PRIMARY KEY, code text UNIQUE, low int CHECK (low > 0), high int, CHECK (low < high));
CREATE TABLE item (id bigserial PRIMARY KEY, shop smallint REFERENCES shop, price numeric DEFAULT 1 + 1, CONSTRAINT shop_check CHECK (price > 0));
CREATE INDEX ON item (shop DESC NULLS LAST) INCLUDE (price);
CREATE INDEX CONCURRENTLY IF NOT EXISTS by_code ON shop USING btree (code text_pattern_ops);
SELECT constraintname FROM sys.sysconstraints ORDER BY 1;
> item_pkey
> item_shop_fkey
> shop_check
> shop_check
> shop_code_key
> shop_low_check
> shop_pkey
ALTER INDEX item_shop_price_idx RENAME TO shop;
> ERROR 42P07
CREATE INDEX ON item USING gin (price);
> ERROR 0A000
CREATE TABLE nowhere.t (a int);
> ERROR 3F000
CREATE TABLE child () INHERITS (shop);
> ERROR 0A000
CREATE TABLE part (a int) PARTITION BY RANGE (a);
> ERROR 0A000
-- A foreign key may have another type than its key, and another order.
INSERT INTO shop (code) VALUES ('a'), (NULL), (NULL) RETURNING id;
> 1
> 2
> 3
INSERT INTO item (shop) VALUES (1) RETURNING id, price;
> 1 | 2
INSERT INTO item (shop) VALUES (4);
> ERROR 23503
DELETE FROM shop WHERE id = 1;
> ERROR 23503
CREATE TABLE slot (day smallint, room text);
CREATE UNIQUE INDEX slot_key ON slot (room DESC, day);
CREATE TABLE booking (day bigint, room varchar(5), FOREIGN KEY (day, room) REFERENCES slot (day, room) MATCH FULL ON UPDATE CASCADE ON DELETE SET NULL);
INSERT INTO slot VALUES (1, 'x');
INSERT INTO booking VALUES (1, 'x'), (NULL, NULL);
INSERT INTO booking VALUES (1, NULL);
> ERROR 23503
INSERT INTO booking VALUES (65537, 'x');
> ERROR 23503
UPDATE slot SET day = 2;
SELECT * FROM booking ORDER BY 1;
> 2 | x
> NULL | NULL
DROP INDEX slot_key;
> ERROR 2BP01
-- Lists
TRUNCATE slot;
> ERROR 0A000
TRUNCATE slot CASCADE;
SELECT count(*) FROM booking;
> 0
DROP TABLE slot, missing;
> ERROR 42P01
DROP TABLE IF EXISTS slot, missing, booking;
-- LIKE
CREATE TABLE copy (LIKE shop INCLUDING ALL, note text);
INSERT INTO copy (code) VALUES ('a') RETURNING id;
> 4
INSERT INTO copy (code) VALUES ('a');
> ERROR 23505
INSERT INTO copy (low) VALUES (0);
> ERROR 23514
DROP TABLE item, shop;
> ERROR 2BP01
DROP TABLE item, shop CASCADE;
INSERT INTO copy (code) VALUES ('b');
> ERROR 23502
COMMENT ON COLUMN copy.note IS 'free text';
COMMENT ON COLUMN copy.missing IS 'free text';
> ERROR 42703
COMMENT ON VIEW copy IS NULL;
> ERROR 42809
CREATE TABLE flags (a int CONSTRAINT x NULL CONSTRAINT y DEFAULT 3, b boolean DEFAULT 1 < 2 NOT NULL);
INSERT INTO flags DEFAULT VALUES RETURNING *;
> 3 | t
GRANT ALL ON flags TO PUBLIC;
> ERROR 0A000 privileges
