-- GROUP BY, HAVING, aggregates and ROW_NUMBER.
CREATE TABLE sale (shop CHAR(1) NOT NULL, item INT NOT NULL, price DECIMAL(5, 2), note CLOB);
INSERT INTO sale (shop, item, price) VALUES ('a', 1, 1.50), ('a', 2, 2.25), ('b', 2, NULL), ('b', 2, 4.00);

SELECT shop, COUNT(*), COUNT(price), SUM(price), AVG(item), MIN(price) FROM sale GROUP BY shop ORDER BY 1;
> a | 2 | 2 | 3.75 | 1 | 1.50
> b | 2 | 1 | 4.00 | 2 | 4.00
SELECT COUNT(*), SUM(item), MAX(shop) FROM sale WHERE item > 5;
> 0 | NULL | NULL
SELECT COUNT(DISTINCT shop), SUM(DISTINCT item), COUNT(note) FROM sale;
> 2 | 3 | 0
SELECT VAR_POP(item), VAR_SAMP(item), STDDEV_SAMP(item) FROM sale;
> 0.1875 | 0.25 | 0.5
SELECT 1 FROM sale HAVING COUNT(*) = 4;
> 1
.columns SELECT COUNT(*), SUM(item), AVG(item), MAX(shop), VAR_POP(item) FROM sale;
> 1 INTEGER NOT NULL
> 2 INTEGER
> 3 INTEGER
> 4 CHAR(1)
> 5 DOUBLE

-- An expression is grouped if it is built from the keys.
SELECT (item + 1) * 10, MAX(shop) FROM sale GROUP BY item + 1 ORDER BY item + 1;
> 20 | a
> 30 | b
SELECT NULLIF(item + 1, 2), COUNT(*) FROM sale GROUP BY NULLIF(item + 1, 2) ORDER BY 2;
> NULL | 1
> 3 | 3
SELECT item FROM sale GROUP BY item + 1;
> ERROR 42Y36
SELECT shop, COUNT(*) FROM sale;
> ERROR 42Y35
SELECT shop FROM sale GROUP BY shop HAVING item > 1;
> ERROR 42X24
SELECT shop FROM sale GROUP BY shop ORDER BY item;
> ERROR 42Y36
SELECT shop AS s FROM sale GROUP BY s;
> ERROR 42X04

-- So it is inside a subquery.
SELECT shop, (SELECT MAX(price) FROM sale i WHERE i.shop = o.shop) FROM sale o GROUP BY shop ORDER BY 1;
> a | 2.25
> b | 4.00
SELECT shop FROM sale o GROUP BY shop HAVING EXISTS (SELECT * FROM sale i WHERE i.item = o.item);
> ERROR 42X24

SELECT shop, item, COUNT(*) FROM sale GROUP BY ROLLUP (shop, item) ORDER BY 1, 2;
> a | 1 | 1
> a | 2 | 1
> a | NULL | 2
> b | 2 | 2
> b | NULL | 2
> NULL | NULL | 4
SELECT COUNT(*) FROM sale GROUP BY ROLLUP (item) HAVING item + 1 IS NULL;
> 4

SELECT * FROM sale WHERE MAX(item) = 2;
> ERROR 42903
SELECT MAX(COUNT(*)) FROM sale;
> ERROR 42Y33
SELECT 1 FROM sale GROUP BY (SELECT 1);
> ERROR 42Y26
SELECT 1 FROM sale GROUP BY RANDOM();
> ERROR 42Y30
SELECT SUM(shop) FROM sale;
> ERROR 42Y22
SELECT SUM(*) FROM sale;
> ERROR 42X01
SELECT 1 FROM sale GROUP BY note;
> ERROR X0X67
SELECT COUNT(DISTINCT note) FROM sale;
> ERROR X0X67

SELECT ROW_NUMBER() OVER (), price FROM (SELECT price FROM sale WHERE price > 0 ORDER BY price DESC) d ORDER BY 1;
> 1 | 4.00
> 2 | 2.25
> 3 | 1.50
SELECT MAX(n) FROM (SELECT ROW_NUMBER() OVER w AS n FROM sale GROUP BY shop WINDOW w AS ()) d;
> 2
SELECT ROW_NUMBER() OVER w FROM sale;
> ERROR 42ZC0
SELECT * FROM sale WHERE ROW_NUMBER() OVER () = 1;
> ERROR 42ZC2

-- A function is the same under each of its names.
SELECT UPPER(word), ABS(n) FROM (VALUES ('a', -1), ('A', 1)) v (word, n) GROUP BY UCASE(word), ABSVAL(n);
> A | 1
SELECT LOWER(word) FROM (VALUES 'a') v (word) GROUP BY UCASE(word);
> ERROR 42Y36
SELECT COS(n) FROM (VALUES 0) v (n) GROUP BY SIN(n);
> ERROR 42Y36
