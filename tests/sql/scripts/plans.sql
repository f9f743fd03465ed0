-- The plans that are chosen. The tables are empty: a plan must be good for any size.
CREATE TABLE customer (id INT PRIMARY KEY, name VARCHAR(20), region INT);
CREATE INDEX customer_name ON customer (name);
CREATE TABLE sale (id INT PRIMARY KEY, customer INT, day DATE, amount DOUBLE, clerk INT);
CREATE INDEX sale_customer ON sale (customer, day DESC);
CREATE TABLE region (code INT, title VARCHAR(20));

-- Indexes.
EXPLAIN SELECT name FROM customer WHERE id = ?;
> Index lookup APP.CUSTOMER using key (ID): ID = ?1
EXPLAIN SELECT name FROM customer WHERE id > 2.5 AND id <= 9 AND region = 1;
> Filter CUSTOMER.REGION = 1
>   Index scan APP.CUSTOMER using key (ID): ID > 2.5 AND ID <= 9
EXPLAIN SELECT * FROM sale WHERE customer IN (3, 1, ?) AND day >= '2024-01-01';
> Index scan APP.SALE using SALE_CUSTOMER: CUSTOMER IN (3, 1, ?1) AND DAY >= DATE('2024-01-01')
EXPLAIN SELECT * FROM customer WHERE id = 1 OR id = 2 OR 3 = id;
> Index scan APP.CUSTOMER using key (ID): ID IN (1, 2, 3)
EXPLAIN SELECT * FROM customer WHERE id = 1 OR name = 'Ada';
> Filter CUSTOMER.ID = 1 OR CUSTOMER.NAME = 'Ada'
>   Distinct
>     Append
>       Index lookup APP.CUSTOMER using key (ID): ID = 1
>       Index scan APP.CUSTOMER using CUSTOMER_NAME: NAME = 'Ada'
EXPLAIN SELECT * FROM customer WHERE id = 1 OR region = 2;
> Filter CUSTOMER.ID = 1 OR CUSTOMER.REGION = 2
>   Table scan APP.CUSTOMER
EXPLAIN SELECT * FROM customer WHERE NOT (id < 5 OR id > 7);
> Index scan APP.CUSTOMER using key (ID): ID >= 5 AND ID <= 7
EXPLAIN SELECT * FROM customer WHERE name LIKE 'Ad%';
> Filter CUSTOMER.NAME LIKE 'Ad%'
>   Index scan APP.CUSTOMER using CUSTOMER_NAME: NAME starts like 'Ad%'
EXPLAIN SELECT * FROM customer WHERE name LIKE '%a';
> Filter CUSTOMER.NAME LIKE '%a'
>   Table scan APP.CUSTOMER
EXPLAIN SELECT * FROM customer WHERE name IS NULL;
> Index scan APP.CUSTOMER using CUSTOMER_NAME: NAME IS NULL

-- Order.
EXPLAIN SELECT * FROM customer ORDER BY id DESC LIMIT 3;
> Limit 3
>   Index scan APP.CUSTOMER using key (ID) backward
EXPLAIN SELECT * FROM sale WHERE customer = ? ORDER BY day;
> Index scan APP.SALE using SALE_CUSTOMER backward: CUSTOMER = ?1
EXPLAIN SELECT * FROM customer ORDER BY name NULLS FIRST;
> Index scan APP.CUSTOMER using CUSTOMER_NAME, NULLs apart
EXPLAIN SELECT * FROM customer WHERE name = ? ORDER BY id LIMIT 1;
> Limit 1
>   Top-N sort by CUSTOMER.ID
>     Index scan APP.CUSTOMER using CUSTOMER_NAME: NAME = ?1
EXPLAIN SELECT * FROM sale ORDER BY amount DESC OFFSET 5 ROWS FETCH NEXT 10 ROWS ONLY;
> Limit 10 offset 5
>   Top-N sort by SALE.AMOUNT DESC
>     Table scan APP.SALE
EXPLAIN SELECT MIN(id), MAX(name) FROM customer;
> Aggregate MIN(CUSTOMER.ID), MAX(CUSTOMER.NAME)
>   Append
>     Limit 1
>       Index scan APP.CUSTOMER using key (ID): ID IS NOT NULL
>     Limit 1
>       Index scan APP.CUSTOMER using CUSTOMER_NAME backward: NAME IS NOT NULL
EXPLAIN SELECT MAX(day) FROM sale WHERE customer = 7;
> Aggregate MAX(SALE.DAY)
>   Limit 1
>     Index scan APP.SALE using SALE_CUSTOMER: CUSTOMER = 7 AND DAY IS NOT NULL
EXPLAIN SELECT MAX(amount) FROM sale;
> Aggregate MAX(SALE.AMOUNT)
>   Table scan APP.SALE

-- Joins.
EXPLAIN SELECT * FROM sale s, customer c WHERE s.customer = c.id AND c.name = ?;
> Nested-loop join
>   Index scan APP.CUSTOMER as C using CUSTOMER_NAME: NAME = ?1
>   Index scan APP.SALE as S using SALE_CUSTOMER: CUSTOMER = C.ID
EXPLAIN SELECT * FROM region r, customer c, sale s WHERE s.customer = c.id AND c.region = r.code AND s.id = ?;
> Nested-loop join
>   Nested-loop join
>     Index lookup APP.SALE as S using key (ID): ID = ?1
>     Index lookup APP.CUSTOMER as C using key (ID): ID = S.CUSTOMER
>   Filter C.REGION = R.CODE
>     Table scan APP.REGION as R
EXPLAIN SELECT * FROM sale JOIN region ON customer = code;
> Nested-loop join
>   Table scan APP.REGION
>   Index scan APP.SALE using SALE_CUSTOMER: CUSTOMER = REGION.CODE
EXPLAIN SELECT title, COUNT(*) FROM customer JOIN region ON region = code GROUP BY title;
> Aggregate COUNT(*) by REGION.TITLE
>   Hash join on CUSTOMER.REGION = REGION.CODE
>     Table scan APP.CUSTOMER
>     Table scan APP.REGION
EXPLAIN SELECT * FROM customer c LEFT JOIN region r ON c.region = r.code AND r.title <> c.name;
> Hash left join on C.REGION = R.CODE AND R.TITLE <> C.NAME
>   Table scan APP.CUSTOMER as C
>   Table scan APP.REGION as R
EXPLAIN SELECT * FROM customer c LEFT JOIN sale s ON s.customer = c.id WHERE s.id = 4;
> Nested-loop join
>   Index lookup APP.SALE as S using key (ID): ID = 4
>   Index lookup APP.CUSTOMER as C using key (ID): ID = S.CUSTOMER
EXPLAIN SELECT * FROM customer c FULL JOIN region r ON c.region = r.code;
> Hash full join on C.REGION = R.CODE
>   Table scan APP.CUSTOMER as C
>   Table scan APP.REGION as R
EXPLAIN SELECT * FROM customer c, region r WHERE c.region < r.code;
> Nested-loop join
>   Table scan APP.CUSTOMER as C
>   Filter C.REGION < R.CODE
>     Table scan APP.REGION as R

-- Subqueries.
EXPLAIN SELECT * FROM customer c WHERE EXISTS (SELECT 1 FROM sale WHERE customer = c.id);
> Nested-loop semi join
>   Table scan APP.CUSTOMER as C
>   Index scan APP.SALE using SALE_CUSTOMER: CUSTOMER = C.ID
EXPLAIN SELECT * FROM region r WHERE NOT EXISTS (SELECT 1 FROM customer WHERE region = r.code);
> Hash anti join on R.CODE = CUSTOMER.REGION
>   Table scan APP.REGION as R
>   Table scan APP.CUSTOMER
EXPLAIN SELECT * FROM customer WHERE id IN (SELECT customer FROM sale WHERE id IN (1, 2));
> Nested-loop join
>   Distinct
>     Index scan APP.SALE using key (ID): ID IN (1, 2)
>   Index lookup APP.CUSTOMER using key (ID): ID = subquery.CUSTOMER
EXPLAIN SELECT * FROM customer WHERE region NOT IN (SELECT code FROM region);
> Filter NOT (CUSTOMER.REGION = ANY (subquery 1))
>   Table scan APP.CUSTOMER
>   Subquery 1, run once
>     Table scan APP.REGION
EXPLAIN SELECT (SELECT COUNT(*) FROM sale WHERE clerk = c.id) FROM customer c;
> Table scan APP.CUSTOMER as C
> Subquery 1, run for each row
>   Aggregate COUNT(*)
>     Hash join on C.ID = SALE.CLERK
>       One row
>       Table scan APP.SALE

-- Filters go down into views, unions and modules.
CREATE VIEW named AS SELECT id AS number, UPPER(name) AS name FROM customer;
CREATE VIEW everything AS SELECT id FROM customer UNION SELECT id FROM sale;
CREATE VIEW totals AS SELECT customer, SUM(amount) AS total FROM sale GROUP BY customer;
EXPLAIN SELECT name FROM named WHERE number = ?;
> Index lookup APP.CUSTOMER using key (ID): ID = ?1
EXPLAIN SELECT * FROM everything WHERE id = 5;
> Distinct
>   Append
>     Index lookup APP.CUSTOMER using key (ID): ID = 5
>     Index lookup APP.SALE using key (ID): ID = 5
EXPLAIN SELECT * FROM totals t, customer c WHERE t.customer = c.id AND c.id = ? AND total > 100;
> Nested-loop join
>   Index lookup APP.CUSTOMER as C using key (ID): ID = ?1
>   Filter T.CUSTOMER = C.ID
>     Filter SUM > 100.0E0
>       Aggregate SUM(SALE.AMOUNT) by SALE.CUSTOMER
>         Index scan APP.SALE using SALE_CUSTOMER: CUSTOMER = ?1
EXPLAIN SELECT * FROM customer c LEFT JOIN totals t ON t.customer = c.id WHERE c.id = ?;
> Nested-loop left join
>   Index lookup APP.CUSTOMER as C using key (ID): ID = ?1
>   Filter T.CUSTOMER = C.ID
>     Aggregate SUM(SALE.AMOUNT) by SALE.CUSTOMER
>       Index scan APP.SALE using SALE_CUSTOMER: CUSTOMER = ?1
EXPLAIN SELECT * FROM (SELECT id FROM customer ORDER BY id LIMIT 3) AS top_three WHERE id = 5;
> Filter TOP_THREE.ID = 5
>   Limit 3
>     Index scan APP.CUSTOMER using key (ID)
EXPLAIN SELECT * FROM TABLE(series(1, 100)) AS numbers WHERE value > 97;
> Filter NUMBERS.VALUE > 97
>   Module scan SERIES as NUMBERS, pushing down VALUE > 97
EXPLAIN WITH RECURSIVE chain (id) AS (VALUES 1 UNION SELECT region FROM chain JOIN customer USING (id))
        SELECT * FROM chain;
> Recursive union
>   One row
>   Nested-loop join
>     Last round of CHAIN
>     Index lookup APP.CUSTOMER using key (ID): ID = CHAIN.ID
EXPLAIN WITH busy AS (SELECT DISTINCT clerk FROM sale) SELECT * FROM busy a, busy b WHERE a.clerk = b.clerk + 1;
> Hash join on A.CLERK = B.CLERK + 1
>   Shared rows of A
>     Distinct
>       Table scan APP.SALE
>   Shared rows of B

-- A large table is hashed against a small one, and the rarer of two constants chooses the index.
INSERT INTO sale SELECT value, MOD(value, 2), NULL, 1, value FROM TABLE(series(1, 20000)) AS s;
CREATE INDEX sale_clerk ON sale (clerk);
EXPLAIN SELECT * FROM customer c JOIN sale s ON s.customer = c.id;
> Hash join on S.CUSTOMER = C.ID
>   Table scan APP.SALE as S
>   Table scan APP.CUSTOMER as C
EXPLAIN SELECT * FROM sale WHERE customer = 1 AND clerk = 77;
> Filter SALE.CUSTOMER = 1
>   Index scan APP.SALE using SALE_CLERK: CLERK = 77

-- The keys in a temp table drive the index of the table that an EXISTS filters.
DECLARE GLOBAL TEMPORARY TABLE picked (id BIGINT, region INT) ON COMMIT PRESERVE ROWS;
EXPLAIN SELECT name FROM customer c WHERE EXISTS (SELECT * FROM session.picked p WHERE p.id = c.id);
> Nested-loop join
>   Distinct
>     Table scan SESSION.PICKED as P
>   Index lookup APP.CUSTOMER as C using key (ID): ID = subquery.ID
EXPLAIN SELECT name FROM customer c
    WHERE EXISTS (SELECT * FROM session.picked p WHERE p.region = c.region AND c.id = p.id);
> Hash semi join on C.REGION = P.REGION AND C.ID = P.ID
>   Nested-loop join
>     Distinct
>       Table scan SESSION.PICKED as P
>     Index lookup APP.CUSTOMER as C using key (ID): ID = subquery.ID
>   Table scan SESSION.PICKED as P
EXPLAIN SELECT name FROM customer c WHERE EXISTS (SELECT MAX(p.id) FROM session.picked p WHERE p.id = c.id);
> Nested-loop semi join
>   Table scan APP.CUSTOMER as C
>   Aggregate MAX(P.ID)
>     Hash join on C.ID = P.ID
>       One row
>       Table scan SESSION.PICKED as P
INSERT INTO customer VALUES (1, 'Ada', 7), (2, 'Bo', 8), (3, 'Cy', NULL);
INSERT INTO session.picked VALUES (1, 7), (1, 7), (2, 9), (3, NULL), (NULL, 8), (4, 8);
SELECT name FROM customer c WHERE EXISTS (SELECT * FROM session.picked p WHERE p.id = c.id) ORDER BY 1;
> Ada
> Bo
> Cy
SELECT name FROM customer c
    WHERE EXISTS (SELECT * FROM session.picked p WHERE p.region = c.region AND c.id = p.id);
> Ada

-- A statement trigger looks its rows up in another table. A scan would reach the row that divides by zero.
CREATE TABLE rate (id INT PRIMARY KEY, parts INT);
INSERT INTO rate SELECT value, value FROM TABLE(series(0, 5000));
CREATE TABLE event (rate INT);
CREATE TRIGGER by_join AFTER INSERT ON event REFERENCING NEW TABLE AS fresh
    SELECT COUNT(*) FROM rate JOIN fresh ON fresh.rate = rate.id WHERE 10 / parts > 0;
CREATE TRIGGER by_exists AFTER INSERT ON event REFERENCING NEW TABLE AS fresh
    UPDATE rate SET parts = parts + 100
    WHERE 10 / parts > 0 AND EXISTS (SELECT * FROM fresh WHERE fresh.rate = rate.id);
INSERT INTO event VALUES 2, 5, 5;
SELECT * FROM rate WHERE id <> parts ORDER BY id;
> 2 | 102
> 5 | 105

-- One value that is tested against an indexed column is looked up, with IN's three truth values.
CREATE TABLE tag (kind INT, n INT);
CREATE INDEX tag_n ON tag (n);
INSERT INTO tag VALUES (1, 10), (2, 10), (2, NULL);
EXPLAIN SELECT 1 WHERE ? IN (SELECT n FROM tag WHERE kind = 1);
> Filter EXISTS (subquery 1)
>   One row
>   Subquery 1, run once
>     Filter TAG.KIND = 1
>       Index scan APP.TAG using TAG_N: N = ?1
.prepare tagged VALUES (? IN (SELECT n FROM tag WHERE kind = 0), ? IN (SELECT n FROM tag WHERE kind = 1),
                        ? NOT IN (SELECT n FROM tag WHERE kind = 1), ? IN (SELECT n FROM tag));
.execute tagged 10 | 10 | 10 | 10
> false | true | false | true
.execute tagged 11 | 11 | 11 | 11
> false | false | true | NULL
.execute tagged NULL | NULL | NULL | NULL
> false | NULL | NULL | NULL
CREATE TRIGGER unrated AFTER UPDATE ON event REFERENCING NEW AS n FOR EACH ROW
    WHEN (n.rate NOT IN (SELECT id FROM rate WHERE 1000 / parts >= 0)) INSERT INTO tag VALUES (3, n.rate);
UPDATE event SET rate = rate * 2000;
SELECT n FROM tag WHERE kind = 3;
> 10000
> 10000

-- A trigger's row fixes a column as a parameter does: in a long list, and through a join into a group.
DELETE FROM tag;
CREATE TRIGGER listed AFTER DELETE ON event REFERENCING OLD AS o FOR EACH ROW
    INSERT INTO tag SELECT total, r.id FROM rate r, (SELECT id, SUM(1000 / parts) AS total FROM rate GROUP BY id) g
    WHERE g.id = r.id AND r.id = o.rate AND r.parts IN (-1, -2, -3, -4, -5, -6, -7, -8, o.rate);
UPDATE event SET rate = rate / 100;
DELETE FROM event;
SELECT * FROM tag WHERE kind <> 3 ORDER BY n;
> 25 | 40
> 10 | 100
> 10 | 100
