-- dialect=postgres
-- Results are as wide as they need to be.
CREATE TABLE sale (id int PRIMARY KEY, shop text, item varchar(10), amount int, big bigint, price numeric(6,2), note jsonb);
INSERT INTO sale VALUES (1, 'north', 'tea', 2147483647, 9223372036854775807, 1.50, '{"a": 1}'), (2, 'north', 'jam', 3, 1, 2.25, NULL), (3, 'south', 'tea', 6, NULL, 1.50, '[]'), (4, 'south', NULL, NULL, NULL, NULL, NULL);
SELECT count(*), count(item), sum(amount), sum(big), sum(price), avg(amount), avg(price), min(item), max(price) FROM sale;
> 4 | 3 | 2147483656 | 9223372036854775808 | 5.25 | 715827885.33333333 | 1.7500000000000000 | jam | 2.25
SELECT var_pop(price), variance(id), stddev(id), stddev_pop(price), var_samp(id::float8), stddev(7) FROM sale;
> 0.12500000000000000000 | 1.6666666666666667 | 1.2909944487358056 | 0.35355339059327376220 | 1.6666666666666667 | 0
SELECT var_pop(1700000000000000000 + id) FROM sale;
> 1.2500000000000000
SELECT bool_and(amount > 3), bool_or(amount > 3), every(id > 0), bit_and(amount), bit_or(id), bit_xor(id) FROM sale;
> f | t | t | 2 | 7 | 4
SELECT sum(shop) FROM sale;
> ERROR 42883
SELECT max(id > 1) FROM sale;
> ERROR 42883
-- Aggregates that build a value.
SELECT string_agg(item, shop ORDER BY id DESC), array_agg(item ORDER BY item NULLS FIRST), array_agg(DISTINCT item) FROM sale;
> teanorthjamnorthtea | {NULL,jam,tea,tea} | {jam,tea,NULL}
SELECT string_agg(DISTINCT item, ',' ORDER BY item DESC), json_agg(price ORDER BY id), jsonb_agg(note ORDER BY id) FROM sale;
> tea,jam | [1.50, 2.25, 1.50, null] | [{"a": 1}, null, [], null]
SELECT json_object_agg(shop, id ORDER BY id), jsonb_object_agg(shop, id ORDER BY id) FROM sale;
> { "north" : 1, "north" : 2, "south" : 3, "south" : 4 } | {"north": 2, "south": 4}
SELECT array_agg(id), string_agg(shop, ''), json_agg(id), bit_or(id), stddev(id) FROM sale WHERE id > 9;
> NULL | NULL | NULL | NULL | NULL
SELECT array_agg(DISTINCT shop ORDER BY id) FROM sale;
> ERROR 42P10
-- FILTER guards the arguments.
SELECT shop, count(*) FILTER (WHERE id > 1), sum(6 / (id - 1)) FILTER (WHERE id > 1), array_agg(6 / (id - 1) ORDER BY id) FILTER (WHERE id > 1) FROM sale GROUP BY shop ORDER BY 1;
> north | 1 | 6 | {6}
> south | 2 | 5 | {3,2}
SELECT abs(id) FILTER (WHERE id > 1) FROM sale;
> ERROR 42809
-- A key may be a position or the name of a result, but a column of FROM comes first.
SELECT id / 2 AS half, upper(shop), count(*) FROM sale GROUP BY half, 2 ORDER BY 1, 2;
> 0 | NORTH | 1
> 1 | NORTH | 1
> 1 | SOUTH | 1
> 2 | SOUTH | 1
SELECT id / 9 AS id, count(*) FROM sale GROUP BY id;
> 0 | 1
> 0 | 1
> 0 | 1
> 0 | 1
SELECT (SELECT min(o.id) FROM sale o WHERE o.shop = s.shop), count(*) FROM sale s GROUP BY 1 ORDER BY 1;
> 1 | 2
> 3 | 2
SELECT (SELECT min(o.id) FROM sale o WHERE o.shop = s.shop) + 1, count(*) FROM sale s GROUP BY (SELECT min(o.id) FROM sale o WHERE o.shop = s.shop) ORDER BY 1;
> 2 | 2
> 4 | 2
SELECT (SELECT max(o.id) FROM sale o WHERE o.shop = s.shop) FROM sale s GROUP BY (SELECT min(o.id) FROM sale o WHERE o.shop = s.shop);
> ERROR 42803
SELECT count(*) FROM sale GROUP BY 1;
> ERROR 42803
SELECT shop FROM sale GROUP BY 2;
> ERROR 42P10
-- A primary key determines the other columns, and a view that relies on it keeps it.
SELECT s.id, s.shop, s.note, count(*) FROM sale s JOIN sale o USING (item) GROUP BY s.id ORDER BY 1;
> 1 | north | {"a": 1} | 2
> 2 | north | NULL | 1
> 3 | south | [] | 2
SELECT o.shop FROM sale s JOIN sale o USING (item) GROUP BY s.id;
> ERROR 42803
SELECT shop FROM sale GROUP BY ROLLUP (id);
> ERROR 42803
CREATE VIEW shops AS SELECT shop FROM sale GROUP BY id;
ALTER TABLE sale DROP CONSTRAINT sale_pkey;
> ERROR 2BP01
-- An aggregate belongs to the query whose columns it reads.
SELECT (SELECT max(s.id)) FROM sale s;
> 4
SELECT shop, (SELECT count(*) FROM sale o WHERE o.id < max(s.id)) FROM sale s GROUP BY shop ORDER BY 1;
> north | 1
> south | 3
SELECT id FROM sale s WHERE id = (SELECT max(s.id));
> ERROR 42803
SELECT (SELECT max(min(s.id))) FROM sale s;
> ERROR 42803
SELECT id FROM sale s, LATERAL (SELECT max(s.id)) m;
> ERROR 42803
-- Without keys or aggregates, no row is read.
SELECT 1 FROM sale WHERE 1 / (id - 1) = 1 HAVING true;
> 1
-- Grouping sets.
SELECT shop, item, grouping(shop, item), count(*) FROM sale GROUP BY CUBE (shop, item) ORDER BY 3, 1, 2;
> north | jam | 0 | 1
> north | tea | 0 | 1
> south | tea | 0 | 1
> south | NULL | 0 | 1
> north | NULL | 1 | 2
> south | NULL | 1 | 2
> NULL | jam | 2 | 1
> NULL | tea | 2 | 2
> NULL | NULL | 2 | 1
> NULL | NULL | 3 | 4
SELECT shop, item, array_agg(id ORDER BY id), count(DISTINCT price) FROM sale GROUP BY GROUPING SETS (shop, (item), ()) HAVING grouping(item) = 1 ORDER BY 1;
> north | NULL | {1,2} | 2
> south | NULL | {3,4} | 1
> NULL | NULL | {1,2,3,4} | 2
SELECT shop, item, count(*) FROM sale WHERE id < 3 GROUP BY DISTINCT shop, ROLLUP (shop, (item, id)) ORDER BY 2;
> north | jam | 1
> north | tea | 1
> north | NULL | 2
SELECT count(*), count(DISTINCT shop) FROM sale GROUP BY GROUPING SETS ((), ());
> 4 | 2
> 4 | 2
SELECT shop, count(*) FROM sale WHERE id > 9 GROUP BY GROUPING SETS (shop, ());
> NULL | 0
SELECT grouping(item) FROM sale GROUP BY shop;
> ERROR 42803
SELECT 1 FROM sale GROUP BY CUBE (id, id, id, id, id, id, id), CUBE (id, id, id, id, id, id);
> ERROR 54001

CREATE TABLE timing (job text, ms int);
INSERT INTO timing VALUES ('a', 1), ('a', 2), ('a', 10), ('a', 2), ('a', NULL), ('b', NULL), ('c', 7);
SELECT job, percentile_cont(0.9) WITHIN GROUP (ORDER BY ms), percentile_disc(0.25) WITHIN GROUP (ORDER BY ms DESC),
    mode() WITHIN GROUP (ORDER BY ms) FILTER (WHERE ms < 7) FROM timing GROUP BY job ORDER BY job;
> a | 7.600000000000001 | 10 | 2
> b | NULL | NULL | NULL
> c | 7 | 7 | NULL
SELECT mode() WITHIN GROUP (ORDER BY job DESC), percentile_disc(NULL::float8) WITHIN GROUP (ORDER BY job) FROM timing;
> a | NULL
SELECT percentile_cont(2) WITHIN GROUP (ORDER BY ms) FROM timing;
> ERROR 22003
SELECT percentile_cont(ms / 10.0) WITHIN GROUP (ORDER BY ms) FROM timing;
> ERROR 42803
SELECT percentile_cont(0.5, ms) FROM timing;
> ERROR 42809
SELECT sum() WITHIN GROUP (ORDER BY ms) FROM timing;
> ERROR 42809
