-- A SUM of DECIMALs has room for 31 digits, which must not cost a quotient its fraction.

CREATE TABLE sale (shop INT, price DECIMAL(7, 2));
INSERT INTO sale VALUES (1, 1.00), (1, 1.01), (2, 4.99);

SELECT SUM(price) / COUNT(*) FROM sale WHERE shop = 1;
> 1.005000000000000000000
SELECT 100 * SUM(price) / (SELECT SUM(price) FROM sale) FROM sale GROUP BY shop ORDER BY shop;
> 28.714285714285
> 71.285714285714
SELECT SUM(CASE WHEN shop = 1 THEN 1.0 ELSE 0.0 END) / COUNT(*) FROM sale;
> 0.66666666666666666666666666666
SELECT AVG(price) / 3 FROM sale;
> 0.7777666666666666666666666

-- The same holds for whatever is computed from a sum.
SELECT COALESCE(SUM(price), 0) / 3, -ABS(SUM(price) + 1) / 3, ROUND(SUM(price), 1) / 3 FROM sale;
> 2.333333333333333333333 | -2.66666666666666666666 | 2.33333333333333333333
CREATE VIEW takings (total) AS SELECT SUM(price) FROM sale GROUP BY shop;
SELECT SUM(total) / 3, AVG(total) / 3, MAX(total) / 3 FROM takings;
> 2.333333333333 | 1.16666666666666666666 | 1.663333333333333333333
.prepare taxed SELECT SUM(price) * 100 * ? FROM sale;
.execute taxed 1.075
> 752.50000

-- A column made from a sum is a plain DECIMAL(31, 2), now as after reopening.
CREATE TABLE kept AS SELECT SUM(price) AS total FROM sale;
SELECT total / 3 FROM kept;
> 2.333333333

-- A sum may outgrow the digits that a quotient's scale reckons with.
SELECT SUM(CAST(9.9 AS DECIMAL(2, 1))), SUM(CAST(9.9 AS DECIMAL(2, 1))) / 4 FROM TABLE(series(1, 1000)) s;
> 9900.0 | 2475.00000000000000000000000000000

-- However wide its operands, a quotient keeps a fraction, and has room for the dividend's whole part.
CREATE TABLE line (price DECIMAL(12, 2), discount DECIMAL(12, 2), ours INT);
INSERT INTO line VALUES (100, 0.1, 1), (200, 0.1, 0);
SELECT SUM(price * (1 - discount) * ours) / SUM(price * (1 - discount)) FROM line;
> 0.33333333333
SELECT AVG(price * price * price) / AVG(price * price * 9) FROM line;
> 20.000000000000
SELECT price * price * price / (price * price * 7), (price / 3) / (price / 7) FROM line WHERE ours = 1;
> 14.285714285714 | 2.333333333333
VALUES 9999999999999999999999999999999 / 7.0;
> 1428571428571428571428571428571.2857142
