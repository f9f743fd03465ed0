-- dialect=postgres
-- Integers keep their type, and overflow is an error.
SELECT 7 / 2, -7 / 2, -7 % 2, 2 ^ 3 ^ 2, -2 ^ 2, 5 & 3, 5 | 3, 5 # 3, ~5, 1 << 33, 1::int8 << 33, -8 >> 1, 1 + 2 << 1;
> 3 | -3 | -1 | 64 | 4 | 1 | 7 | 6 | -6 | 2 | 8589934592 | -4 | 6
SELECT 32767::int2 + 1::int2;
> ERROR 22003
SELECT abs(-2147483648);
> ERROR 22003
SELECT (-9223372036854775808)::int8 / -1;
> ERROR 22003
SELECT 1 % 0;
> ERROR 22012
SELECT gcd(12, -18), lcm(4, 6), mod(-7, 3), to_hex(-1), to_hex(255::int8), @ -3;
> 6 | 12 | -1 | ffffffff | ff | 3
SELECT '1e3'::int;
> ERROR 22P02
SELECT true::int, 2::bool, 'YES'::bool, ' of '::bool, true::text;
> 1 | t | t | f | true
SELECT 'o'::bool;
> ERROR 22P02
SELECT 1::int8::bool;
> ERROR 42846

-- A numeric keeps its scale, and is rounded to fit.
SELECT 1.50 + 1, 1.50 * 2.0, 10 / 4.0, 2 / 3.0, 100000 / 3.0, 0.00001 / 7, 7.5 % 2, -7.5 % 2, div(7.5, 2), 1e3, 1.5e-3;
> 2.50 | 3.000 | 2.5000000000000000 | 0.66666666666666666667 | 33333.333333333333 | 0.000001428571428571428571 | 1.5 | -1.5 | 3 | 1000 | 0.0015
SELECT round(2.5), round(-2.5), round(1234.567, 2), round(1250, -2), round(1.5, 3), trunc(-1.99, 1), ceil(-0.5), floor(-0.5);
> 3 | -3 | 1234.57 | 1300 | 1.500 | -1.9 | 0 | -1
SELECT 99999999999999999999999999999999999998 + 1, 9999999999999999999 * 9999999999999999999;
> 99999999999999999999999999999999999999 | 99999999999999999980000000000000000001
SELECT 999.994::numeric(5,2), '0.005'::numeric(5,2), 0.1::float8::numeric, 0.1::float4::numeric, 1e-60::numeric(5,2);
> 999.99 | 0.01 | 0.1 | 0.1 | 0.00
SELECT 999.995::numeric(5,2);
> ERROR 22003
SELECT 2.5::int, (-2.5)::int, 3.5::float8::int, 2.5::float8::int2, scale(1.230), trim_scale(1.230), sign(-0.1);
> 3 | -3 | 4 | 2 | 3 | 1.23 | -1
SELECT sqrt(2.0), sqrt(1000000.0), exp(1.0), ln(2.0), log(100.0), log(2, 8.0), 2.0 ^ 10, 2.0 ^ -2, 2.0 ^ 0.5, 0.0 ^ 0;
> 1.414213562373095 | 1000.0000000000000 | 2.7182818284590452 | 0.6931471805599453 | 2.0000000000000000 | 3.0000000000000000 | 1024.0000000000000000 | 0.2500000000000000 | 1.4142135623730950 | 1.0000000000000000
SELECT round(ln(1.00000000000000000001), 25), round(1.000001 ^ 1000000, 12), (-2.0) ^ 3;
> 0.0000000000000000000100000 | 2.718280469319 | -8.0000000000000000
SELECT sqrt(-1.0);
> ERROR 2201F
SELECT ln(0.0);
> ERROR 2201E
SELECT log(1.0, 5);
> ERROR 22012
SELECT (-8.0) ^ 0.5;
> ERROR 2201F
SELECT 0.0 ^ -1;
> ERROR 2201F

-- Equal numerics are one key, whatever their scales.
CREATE TABLE amount (n numeric PRIMARY KEY, i int, r real);
INSERT INTO amount VALUES (1.50, 1, 0.1), (-20, 2, 0.5), (0.001, 3, 'NaN'), (100, 4, '-Infinity'), (0, 5, '-0'), (-0.5, 6, 'inf');
INSERT INTO amount VALUES (1.5, 0, 0);
> ERROR 23505
CREATE INDEX amount_i ON amount (i);
CREATE INDEX amount_r ON amount (r);
SELECT n FROM amount WHERE n > -1 AND n <= 100.0 ORDER BY n;
> -0.5
> 0
> 0.001
> 1.50
> 100
SELECT i FROM amount WHERE n IN (1.5, 100, '-20.00') ORDER BY i;
> 1
> 2
> 4
SELECT i FROM amount WHERE i > 4.5 OR i = 1.0 ORDER BY i;
> 1
> 5
> 6
SELECT sum(n), min(n), max(n * 2), count(DISTINCT n * 0) FROM amount;
> 81.001 | -20 | 200 | 1

-- NaN is above everything and equals itself. A real is compared with other numbers as a double.
SELECT r FROM amount ORDER BY r;
> -Infinity
> -0
> 0.1
> 0.5
> Infinity
> NaN
SELECT i FROM amount WHERE r > 1e30 ORDER BY i;
> 3
> 6
SELECT i FROM amount WHERE r = 'NaN';
> 3
SELECT i FROM amount WHERE r = 0.1 OR r = 0.5 OR r = 0 ORDER BY i;
> 2
> 5
SELECT i FROM amount WHERE r = '0.1';
> 1
SELECT i FROM amount WHERE r IN (0.1, 7);
> 1
SELECT min(r), max(r), sum(r) FROM amount;
> -Infinity | NaN | NaN
SELECT 'inf'::float8 - 'inf', 1 / 'inf'::float8, 'nan'::float8 / 0, -(0::float8), 0.1::real + 1, 0.1::real * 3::real;
> NaN | 0 | NaN | -0 | 1.1000000014901161 | 0.3
SELECT 1e15::float8, 123456789012345::float8, 1234567::real, 0.0001::float8, 1e-310::float8, 5e-324::float8, '1e-45'::real;
> 1e+15 | 123456789012345 | 1.234567e+06 | 0.0001 | 1e-310 | 5e-324 | 1e-45
SELECT 1e308::float8 * 10;
> ERROR 22003
SELECT '1e-400'::float8;
> ERROR 22003
SELECT 1e39::real;
> ERROR 22003
SELECT 'nan'::float8::int;
> ERROR 22003
SELECT round(2.5::float8), round(2), sqrt(16), cbrt(27), power(2, -1), pi(), degrees(pi()), atan2(1, 1), sign(-3), exp('-inf'::float8);
> 2 | 2 | 4 | 3.0000000000000004 | 0.5 | 3.141592653589793 | 180 | 0.7853981633974483 | -1 | 0
SELECT exp(1000::float8);
> ERROR 22003
SELECT asin(2);
> ERROR 22003
SELECT round(1.5::float8, 1);
> ERROR 42883
SELECT coalesce(0.1::real, 1), CASE WHEN true THEN 1 ELSE 2.5 END, nullif(1.0, 1), greatest(1, 2.5, 'inf'::float8);
> 0.1 | 1 | NULL | Infinity

-- Batches whose scales and sizes change from row to row.
CREATE TABLE mixed (v numeric, w numeric);
INSERT INTO mixed SELECT CASE i % 5 WHEN 0 THEN NULL WHEN 1 THEN i * 1.50 WHEN 2 THEN i
    WHEN 3 THEN i * 12345678901234567890.123 ELSE -i * 0.5 END, CASE WHEN i % 7 = 0 THEN 1.000 ELSE 1 END
    FROM generate_series(1, 200) i;
SELECT sum(v), sum(v * w), sum(v - w), count(DISTINCT w), count(DISTINCT v) FROM mixed;
> 49629629182962962926154.460 | 49629629182962962926154.460000 | 49629629182962962925994.460 | 1 | 160
SELECT count(*) FROM mixed WHERE v <= 9.00;
> 44
SELECT count(*) FROM mixed a JOIN mixed b ON a.v = b.v * b.w;
> 160

-- A cascade passes on a new spelling of the same key.
CREATE TABLE spelt (n numeric PRIMARY KEY);
CREATE TABLE follower (n numeric REFERENCES spelt ON UPDATE CASCADE);
INSERT INTO spelt VALUES (1.0);
INSERT INTO follower VALUES (1);
UPDATE spelt SET n = 1.000;
SELECT * FROM follower;
> 1.000
