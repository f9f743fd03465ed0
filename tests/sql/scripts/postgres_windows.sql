-- dialect=postgres
CREATE TABLE reading (id int, probe text, level int, day date);
INSERT INTO reading VALUES (1, 'a', 10, '2024-01-01'), (2, 'a', 10, '2024-01-02'), (3, 'a', 12, '2024-01-05'), (4, 'a', 20, '2024-02-01'), (5, 'b', 5, '2024-01-01'), (6, 'b', NULL, NULL);
SELECT id, percent_rank() OVER w, cume_dist() OVER w, ntile(4) OVER (ORDER BY id), sum(id) OVER w, count(*) OVER () FROM reading WINDOW w AS (PARTITION BY probe ORDER BY level) ORDER BY id;
> 1 | 0 | 0.5 | 1 | 3 | 6
> 2 | 0 | 0.5 | 1 | 3 | 6
> 3 | 0.6666666666666666 | 0.75 | 2 | 6 | 6
> 4 | 1 | 1 | 2 | 10 | 6
> 5 | 0 | 0.5 | 3 | 5 | 6
> 6 | 1 | 1 | 4 | 11 | 6
SELECT id, lag(level) OVER w, lead(level, 2, -1) OVER w, first_value(day) OVER w, nth_value(id, 2) OVER w, string_agg(probe || id, ',') OVER w FROM reading WINDOW w AS (PARTITION BY probe ORDER BY id) ORDER BY id;
> 1 | NULL | 12 | 2024-01-01 | NULL | a1
> 2 | 10 | 20 | 2024-01-01 | 2 | a1,a2
> 3 | 10 | -1 | 2024-01-01 | 2 | a1,a2,a3
> 4 | 12 | -1 | 2024-01-01 | 2 | a1,a2,a3,a4
> 5 | NULL | -1 | 2024-01-01 | NULL | b5
> 6 | 5 | -1 | 2024-01-01 | 6 | b5,b6
-- Frames.
SELECT id, array_agg(id) OVER (w ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING), min(probe || id) OVER (w ROWS BETWEEN 2 FOLLOWING AND UNBOUNDED FOLLOWING) FROM reading WINDOW w AS (ORDER BY id) ORDER BY id;
> 1 | {1,2} | a3
> 2 | {1,2,3} | a4
> 3 | {2,3,4} | b5
> 4 | {3,4,5} | b6
> 5 | {4,5,6} | NULL
> 6 | {5,6} | NULL
SELECT id, sum(id) OVER (ORDER BY level DESC RANGE BETWEEN 2 PRECEDING AND 5 FOLLOWING), count(*) OVER (ORDER BY day RANGE interval '3 days' PRECEDING) FROM reading ORDER BY id;
> 1 | 11 | 2
> 2 | 11 | 3
> 3 | 6 | 2
> 4 | 4 | 1
> 5 | 5 | 2
> 6 | 6 | 1
SELECT id, sum(id) OVER (w GROUPS 1 PRECEDING EXCLUDE TIES), sum(id) OVER (w GROUPS 1 PRECEDING EXCLUDE GROUP), sum(id) OVER (w GROUPS 1 PRECEDING EXCLUDE CURRENT ROW) FROM reading WINDOW w AS (ORDER BY level) ORDER BY id;
> 1 | 6 | 5 | 7
> 2 | 7 | 5 | 6
> 3 | 6 | 3 | 3
> 4 | 7 | 3 | 3
> 5 | 5 | NULL | NULL
> 6 | 10 | 4 | 4
SELECT count(*) OVER (ORDER BY day RANGE BETWEEN CURRENT ROW AND '1 year' FOLLOWING) FROM (VALUES (date '9999-01-01'), ('9999-12-31')) v (day) ORDER BY day;
> 2
> 1
-- Long frames are put together from totals.
SELECT sum(total), sum(least), sum(mean), sum(spread) FROM (SELECT sum(n) OVER w AS total, min(n * 37 % 1009) OVER w AS least, avg(n * 0.5) OVER w AS mean, round(var_pop(n) OVER w, 6) AS spread FROM generate_series(1, 1000) n WINDOW w AS (ORDER BY n ROWS BETWEEN 70 PRECEDING AND 33 FOLLOWING)) totals;
> 49617610 | 6037 | 241481.0000000000000000 | 859229.666678
-- Windows come after grouping.
SELECT probe, sum(sum(level)) FILTER (WHERE probe <> 'a') OVER (ORDER BY probe) FROM reading GROUP BY probe ORDER BY 1;
> a | NULL
> b | 5
-- What is refused.
SELECT sum(id) OVER (ROWS BETWEEN CURRENT ROW AND 1 PRECEDING) FROM reading;
> ERROR 42P20
SELECT sum(id) OVER (ROWS -1 PRECEDING) FROM reading;
> ERROR 22013
SELECT sum(id) OVER (ROWS id PRECEDING) FROM reading;
> ERROR 42P10
SELECT sum(id) OVER (ORDER BY probe RANGE 1 PRECEDING) FROM reading;
> ERROR 0A000
SELECT sum(id) OVER (w ORDER BY day) FROM reading WINDOW w AS (ORDER BY id);
> ERROR 42P20
SELECT count(DISTINCT id) OVER () FROM reading;
> ERROR 0A000
SELECT id FROM reading WHERE lag(id) OVER () = 1;
> ERROR 42P20
SELECT lag(id) FROM reading;
> ERROR 42809
SELECT ntile(0) OVER () FROM reading;
> ERROR 22014
SELECT count(*) OVER () FROM reading FOR UPDATE;
> ERROR 0A000
