-- dialect=postgres
-- PostgreSQL's forms of INSERT, UPDATE, DELETE and MERGE.
CREATE TABLE stock (id int PRIMARY KEY, count int DEFAULT 7, note text);
CREATE TABLE sale (stock_id int, sold int);
INSERT INTO stock VALUES (1), (2) RETURNING *;
> 1 | 7 | NULL
> 2 | 7 | NULL
INSERT INTO stock SELECT 3, 30 RETURNING *;
> 3 | 30 | NULL
INSERT INTO stock (id, count) VALUES (4);
> ERROR 42601
INSERT INTO stock VALUES (4, 1, 'a', 'b');
> ERROR 42601
INSERT INTO sale VALUES (1, 2), (1, 2), (3, 5), (9, 1);
-- A row that the join finds twice is changed once.
UPDATE stock SET count = count - sold FROM sale WHERE stock_id = id AND id = 1 RETURNING *;
> 1 | 5 | NULL | 1 | 2
UPDATE stock s SET note = label FROM sale JOIN (VALUES (3, 'x')) v (stock_id, label) USING (stock_id) WHERE s.id = stock_id RETURNING s.note, stock_id, sold;
> x | 3 | 5
UPDATE stock SET count = 0 FROM stock WHERE id = 1;
> ERROR 42712
DELETE FROM sale USING stock a, stock b WHERE stock_id = a.id AND a.id = 3 RETURNING sold, a.note;
> 5 | x
-- Row assignment
UPDATE stock SET (count, note) = (DEFAULT, 'two'), id = id WHERE id = 2 RETURNING *;
> 2 | 7 | two
UPDATE stock SET (note) = ROW('one') WHERE id = 1 RETURNING *;
> 1 | 5 | one
UPDATE stock SET (count, note) = (SELECT sum(sold), 'sum' FROM sale WHERE stock_id = stock.id) WHERE id < 3;
UPDATE stock SET (count, note) = (SELECT sold, 'none' FROM sale WHERE false) WHERE id = 3;
SELECT * FROM stock ORDER BY id;
> 1 | 4 | sum
> 2 | NULL | sum
> 3 | NULL | NULL
UPDATE stock SET (count, note) = (SELECT n + id, label) FROM (VALUES (10, 'ten')) v (n, label) WHERE id = 3 RETURNING count, note;
> 13 | ten
CREATE SEQUENCE ticket;
UPDATE stock SET (count, note) = (SELECT n, n FROM nextval('ticket') n) WHERE id = 2 RETURNING count, note;
> 1 | 1
UPDATE stock SET (count, note) = (SELECT sold, 'many' FROM sale);
> ERROR 21000
UPDATE stock SET (count, note) = (1, 'a', 2);
> ERROR 42601
UPDATE stock SET (count, note) = (SELECT 1);
> ERROR 42601
UPDATE stock SET (count, note) = (1, 'a'), count = 2;
> ERROR 42601
-- ON CONFLICT
INSERT INTO stock VALUES (1, 5) ON CONFLICT (id) DO UPDATE SET (count, note) = (SELECT stock.count + excluded.count, 'more') RETURNING *;
> 1 | 9 | more
INSERT INTO stock VALUES (5), (5) ON CONFLICT (id) DO UPDATE SET count = 0;
> ERROR 21000
INSERT INTO stock VALUES (1), (1) ON CONFLICT (id) DO UPDATE SET count = 0;
> ERROR 21000
INSERT INTO stock VALUES (5), (5) ON CONFLICT DO NOTHING RETURNING id;
> 5
INSERT INTO stock VALUES (5) ON CONFLICT DO UPDATE SET count = 0;
> ERROR 42601
-- OVERRIDING
CREATE TABLE log (id int GENERATED ALWAYS AS IDENTITY, line text);
INSERT INTO log VALUES (50, 'refused');
> ERROR 428C9
INSERT INTO log OVERRIDING SYSTEM VALUE VALUES (50, 'given') RETURNING *;
> 50 | given
INSERT INTO log (id, line) OVERRIDING USER VALUE VALUES (60, 'drawn') RETURNING *;
> 1 | drawn
INSERT INTO log OVERRIDING USER VALUE SELECT 70, 'drawn too' RETURNING *;
> 2 | drawn too
-- MERGE
MERGE INTO stock USING (VALUES (1), (2), (6), (7)) a (n) JOIN (VALUES (100)) b (m) ON true ON id = n WHEN MATCHED AND n = 1 THEN DO NOTHING WHEN MATCHED THEN UPDATE SET (count, note) = (SELECT m, 'merged') WHEN NOT MATCHED AND n = 6 THEN DO NOTHING WHEN NOT MATCHED THEN INSERT VALUES (n, m);
SELECT * FROM stock ORDER BY id;
> 1 | 9 | more
> 2 | 100 | merged
> 3 | 13 | ten
> 5 | 7 | NULL
> 7 | 100 | NULL
MERGE INTO log USING (SELECT 1) s ON false WHEN NOT MATCHED THEN INSERT DEFAULT VALUES;
MERGE INTO log USING (SELECT 80 AS n) s ON id = n WHEN NOT MATCHED THEN INSERT OVERRIDING SYSTEM VALUE VALUES (n, 'merged');
SELECT * FROM log ORDER BY id;
> 1 | drawn
> 2 | drawn too
> 3 | NULL
> 50 | given
> 80 | merged
MERGE INTO log USING sale ON false WHEN MATCHED THEN DELETE WHEN MATCHED THEN DO NOTHING;
> ERROR 42601
MERGE INTO log USING log ON false WHEN MATCHED THEN DO NOTHING;
> ERROR 42712
-- Names
UPDATE stock SET stock.count = 1;
> ERROR 42703
INSERT INTO stock VALUES (1) ON CONFLICT (id) DO UPDATE SET count = count + 1;
> ERROR 42702
INSERT INTO stock VALUES (1) ON CONFLICT (id DESC) DO NOTHING;
> ERROR 42P10
INSERT INTO stock VALUES (1) ON CONFLICT ON CONSTRAINT missing DO NOTHING;
> ERROR 42704
CREATE TABLE excluded (id int PRIMARY KEY, list int[]);
INSERT INTO excluded VALUES (1) ON CONFLICT (id) DO UPDATE SET id = 2 RETURNING excluded.id;
> 1
-- Elements as targets
INSERT INTO excluded (list[1], id, list[2]) VALUES (10, 2, 20), (30, 3, '40') RETURNING *;
> 2 | {10,20}
> 3 | {30,40}
INSERT INTO excluded (id, list[1:2]) VALUES (4, '{5,6}') RETURNING *;
> 4 | {5,6}
INSERT INTO excluded (id, list[1]) VALUES (5);
> ERROR 42601
INSERT INTO excluded (id, list, list[1]) VALUES (5, '{1}', 2);
> ERROR 42701
UPDATE excluded SET (list[1], list[2]) = (list[2], list[1]) WHERE id = 2 RETURNING list;
> {20,10}
MERGE INTO excluded USING (SELECT 6 AS n) s ON id = n WHEN NOT MATCHED THEN INSERT (id, list[1]) VALUES (n, n);
SELECT list FROM excluded WHERE id = 6;
> {6}
