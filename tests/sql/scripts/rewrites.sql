-- The plans that the rewrites lead to, and where they must hold back. docs/rewrites.md has the same order.
CREATE TABLE customer (id INT PRIMARY KEY, name VARCHAR(20), region INT);
CREATE TABLE sale (id INT PRIMARY KEY, customer INT, clerk INT, amount INT);
CREATE INDEX sale_customer ON sale (customer);
CREATE INDEX sale_clerk ON sale (clerk);
CREATE TABLE refund (id INT PRIMARY KEY, customer INT);
CREATE INDEX refund_customer ON refund (customer);
CREATE VIEW takings AS SELECT customer, SUM(amount) AS total FROM sale GROUP BY customer;
CREATE VIEW event AS SELECT id, customer FROM sale UNION ALL SELECT id, customer FROM refund;

-- Factors and filters from OR.
EXPLAIN SELECT s.id FROM sale s, customer c
    WHERE (s.customer = c.id AND c.region = 1 AND s.amount > 5) OR (c.id = s.customer AND c.region = 2 AND s.amount < 0);
> Nested-loop join
>   Filter C.REGION IN (1, 2)
>     Table scan APP.CUSTOMER as C
>   Filter ((C.REGION = 1 AND S.AMOUNT > 5) OR (C.REGION = 2 AND S.AMOUNT < 0)) AND (S.AMOUNT > 5 OR S.AMOUNT < 0)
>     Index scan APP.SALE as S using SALE_CUSTOMER: CUSTOMER = C.ID
EXPLAIN SELECT id FROM sale WHERE clerk = 1 OR (clerk = 1 AND amount = 2);
> Index scan APP.SALE using SALE_CLERK: CLERK = 1
EXPLAIN SELECT id FROM sale WHERE (clerk = 1 AND 5 / amount = 1) OR (clerk = 1 AND amount = 2);
> Filter (SALE.CLERK = 1 AND 5 / SALE.AMOUNT = 1) OR (SALE.CLERK = 1 AND SALE.AMOUNT = 2)
>   Index scan APP.SALE using SALE_CLERK: CLERK = 1

-- Left joins.
EXPLAIN SELECT s.id FROM sale s LEFT JOIN refund r ON r.id = s.id LEFT JOIN customer c ON c.id = r.customer;
> Table scan APP.SALE as S
EXPLAIN SELECT c.id FROM customer c LEFT JOIN sale s ON s.customer = c.id;
> Nested-loop left join
>   Table scan APP.CUSTOMER as C
>   Index scan APP.SALE as S using SALE_CUSTOMER: CUSTOMER = C.ID
EXPLAIN SELECT c.id FROM customer c LEFT JOIN sale s ON s.customer = c.id WHERE s.id IS NULL;
> Nested-loop anti join
>   Table scan APP.CUSTOMER as C
>   Index scan APP.SALE as S using SALE_CUSTOMER: CUSTOMER = C.ID
EXPLAIN SELECT c.id FROM customer c LEFT JOIN sale s ON s.customer = c.id WHERE s.amount IS NULL;
> Filter S.AMOUNT IS NULL
>   Nested-loop left join
>     Table scan APP.CUSTOMER as C
>     Index scan APP.SALE as S using SALE_CUSTOMER: CUSTOMER = C.ID

-- Join keys go into views, where few rows ask for them.
EXPLAIN SELECT t.total FROM refund r JOIN takings t ON t.customer = r.customer WHERE r.id = ?;
> Nested-loop join
>   Index lookup APP.REFUND as R using key (ID): ID = ?1
>   Remember for each R.CUSTOMER
>     Aggregate SUM(SALE.AMOUNT) by SALE.CUSTOMER
>       Index scan APP.SALE using SALE_CUSTOMER: CUSTOMER = R.CUSTOMER
EXPLAIN SELECT e.id FROM sale s LEFT JOIN event e ON e.customer = s.customer WHERE s.id = ?;
> Nested-loop left join
>   Index lookup APP.SALE as S using key (ID): ID = ?1
>   Append
>     Index scan APP.SALE using SALE_CUSTOMER: CUSTOMER = S.CUSTOMER
>     Index scan APP.REFUND using REFUND_CUSTOMER: CUSTOMER = S.CUSTOMER
EXPLAIN SELECT t.total FROM customer c JOIN takings t ON t.customer = c.id;
> Nested-loop join
>   Aggregate SUM(SALE.AMOUNT) by SALE.CUSTOMER
>     Table scan APP.SALE
>   Index lookup APP.CUSTOMER as C using key (ID): ID = T.CUSTOMER

-- IN and EXISTS are driven from the side that has fewer rows.
EXPLAIN SELECT name FROM customer c WHERE EXISTS (SELECT 1 FROM sale WHERE customer = c.id AND clerk = ? LIMIT 1);
> Nested-loop join
>   Distinct
>     Index scan APP.SALE using SALE_CLERK: CLERK = ?1
>   Index lookup APP.CUSTOMER as C using key (ID): ID = subquery.CUSTOMER
EXPLAIN SELECT id FROM sale WHERE id = ? AND customer IN (SELECT customer FROM refund);
> Nested-loop semi join
>   Index lookup APP.SALE using key (ID): ID = ?1
>   Index scan APP.REFUND using REFUND_CUSTOMER: CUSTOMER = SALE.CUSTOMER
EXPLAIN SELECT name FROM customer WHERE id = ? AND id NOT IN (SELECT customer FROM sale);
> Filter NOT (CUSTOMER.ID = ANY (subquery 1))
>   Index lookup APP.CUSTOMER using key (ID): ID = ?1
>   Subquery 1, run once, unless an index answers for few values
>     Table scan APP.SALE

-- Correlated aggregates are remembered, unless something in them is volatile.
EXPLAIN SELECT id FROM sale s WHERE amount > (SELECT AVG(amount) FROM sale WHERE clerk = s.clerk);
> Filter S.AMOUNT > (subquery 1)
>   Table scan APP.SALE as S
>   Subquery 1, run for each row
>     Remember for each S.CLERK
>       Aggregate AVG(SALE.AMOUNT)
>         Index scan APP.SALE using SALE_CLERK: CLERK = S.CLERK
EXPLAIN SELECT id FROM sale s WHERE amount > (SELECT MAX(amount * RANDOM()) FROM sale WHERE clerk = s.clerk);
> Filter CAST(S.AMOUNT AS DOUBLE) > (subquery 1)
>   Table scan APP.SALE as S
>   Subquery 1, run for each row
>     Aggregate MAX(CAST(SALE.AMOUNT AS DOUBLE) * RANDOM())
>       Index scan APP.SALE using SALE_CLERK: CLERK = S.CLERK

-- What is costly comes last.
EXPLAIN SELECT id FROM customer WHERE name LIKE '%a%' AND name <> 'Ada' AND region > 1;
> Filter CUSTOMER.REGION > 1 AND CUSTOMER.NAME <> 'Ada' AND CUSTOMER.NAME LIKE '%a%'
>   Table scan APP.CUSTOMER
EXPLAIN SELECT id, (SELECT COUNT(*) FROM sale WHERE customer = c.id) FROM customer c ORDER BY name LIMIT 5;
> Limit 5
>   Top-N sort by C.NAME
>     Table scan APP.CUSTOMER as C
> Subquery 1, run for each row
>   Aggregate COUNT(*)
>     Index scan APP.SALE using SALE_CUSTOMER: CUSTOMER = C.ID
