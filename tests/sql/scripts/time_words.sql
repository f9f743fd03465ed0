-- The words of PostgreSQL's syntax for times are still names in Derby's dialect, and its types serve here too.
CREATE TABLE interval (interval INT, at INT, zone INT, without INT, localtime INT);
INSERT INTO interval VALUES (1, 2, 3, 4, 5);
SELECT interval day, at time, zone at, without interval, localtime FROM interval at;
> 1 | 2 | 3 | 4 | 5
WITH time AS (SELECT zone FROM interval) SELECT * FROM time;
> 3
CREATE TABLE job (id UUID PRIMARY KEY, due TIMESTAMP WITH TIME ZONE, pause INTERVAL);
INSERT INTO job VALUES ('a0eebc999c0b4ef8bb6d6bb9bd380a11', '2024-01-01 10:00+02', '90 min');
SELECT id, due, pause, CAST(due AS TIMESTAMP) FROM job WHERE due < TIMESTAMP('2024-01-01 09:00:00') AND pause > '1 hour';
> a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11 | 2024-01-01 08:00:00+00 | 01:30:00 | 2024-01-01 08:00:00.0
