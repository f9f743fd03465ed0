-- dialect=postgres
-- Spellings
SELECT date 'Feb 29, 2024', date '2/29/24', date '2024.060', date 'J2460370', time '1:02 pm', time '240000';
> 2024-02-29 | 2024-02-29 | 2024-02-29 | 2024-02-29 | 13:02:00 | 24:00:00
SELECT timestamp '2024-02-29T10:00:00.1234567+09', timestamptz 'Thu Feb 29 10:00 2024 PST', timestamp(0) '2024-02-29 23:59:59.5';
> 2024-02-29 10:00:00.123457 | 2024-02-29 18:00:00+00 | 2024-03-01 00:00:00
SELECT date '2023-02-29';
> ERROR 22008
SELECT time '10:00 Europe/Paris';
> ERROR 22007
SELECT timestamptz '2024-01-01 10:00+16';
> ERROR 22009
SELECT interval '1.5 weeks ago', interval '1-2 3 4:05:06', interval 'P1Y2.5MT3S', interval '-1 day +2 hours';
> -10 days -12:00:00 | 1 year 2 mons 3 days 04:05:06 | 1 year 2 mons 15 days 00:00:03 | -1 days +02:00:00
SELECT interval '90' minute, interval '1 2:03:04' day to hour, interval '2:03.456' minute to second(1);
> 01:30:00 | 1 day 02:00:00 | 00:02:03.5
SELECT interval '1 hour 2 hours';
> ERROR 22007
SELECT '{A0EEBC99-9C0B4EF8-BB6D6BB9-BD380A11}'::uuid, gen_random_uuid() <> gen_random_uuid(), substr(gen_random_uuid()::text, 15, 1);
> a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11 | t | 4
SELECT 'a0eebc99'::uuid;
> ERROR 22P02

-- Arithmetic
SELECT date '2024-01-31' + 30, date '2024-01-31' + interval '1 month', date '2024-03-01' - date '2023-03-01', time '23:00' + interval '2 hours';
> 2024-03-01 | 2024-02-29 00:00:00 | 366 | 01:00:00
SELECT timestamp '2024-03-01' - timestamp '2024-01-30 12:00', age(timestamp '2024-03-01', timestamp '2023-01-30 12:00');
> 30 days 12:00:00 | 1 year 1 mon 1 day 12:00:00
SELECT interval '1 month 1 day' / 4, 1.5 * interval '1 month', -interval '1 year', justify_interval('1 month -1 hour');
> 7 days 18:00:00 | 1 mon 15 days | -1 years | 29 days 23:00:00
SELECT interval '1 day' / 0;
> ERROR 22012
SELECT interval '2147483647 days' + interval '1 day';
> ERROR 22008

-- Fields and templates
SELECT extract(week FROM date '2021-01-03'), extract(second FROM time '1:2:3.5'), extract(epoch FROM interval '1 year'), date_part('dow', date '2024-02-29');
> 53 | 3.500000 | 31557600.000000 | 4
SELECT extract(hour FROM date '2024-02-29');
> ERROR 0A000
SELECT date_trunc('quarter', timestamp '2024-05-29 10:00'), date_bin('15 min', timestamp '2024-02-29 10:44', '2025-01-01');
> 2024-04-01 00:00:00 | 2024-02-29 10:30:00
SELECT to_char(timestamp '2024-02-01 13:04:05.6', 'FMDay, FMDDth Mon YYYY "at" HH12:MI:SS.MS am, IYYY-"W"IW');
> Thursday, 1st Feb 2024 at 01:04:05.600 pm, 2024-W05
SELECT to_date('05 dec 2000', 'DD Mon YYYY'), to_timestamp('20240229 12:30 AM', 'YYYYMMDD HH:MI AM'), to_timestamp(1.5);
> 2000-12-05 | 2024-02-29 00:30:00+00 | 1970-01-01 00:00:01.5+00
SELECT make_interval(1, days => 2, secs := 0.5), make_timestamptz(2024, 7, 1, 12, 0, 0, 'Asia/Kolkata');
> 1 year 2 days 00:00:00.5 | 2024-07-01 06:30:00+00

-- Columns keep their precision, and equal intervals are one key.
CREATE TABLE event (id uuid PRIMARY KEY, at timestamp(1) with time zone, span interval UNIQUE);
INSERT INTO event VALUES ('00000000000000000000000000000002', '2024-03-10 06:59:59.96', '1 day'), ('00000000000000000000000000000001', '2024-11-03 05:30', '1 mon');
INSERT INTO event VALUES (gen_random_uuid(), now(), '24 hours');
> ERROR 23505
SELECT id, at FROM event WHERE span = '720 hours';
> 00000000-0000-0000-0000-000000000001 | 2024-11-03 05:30:00+00
SELECT sum(span), avg(span), min(span), max(at) FROM event;
> 1 mon 1 day | 15 days 12:00:00 | 1 day | 2024-11-03 05:30:00+00
SELECT to_json(at), to_json(at::timestamp), ARRAY[span] FROM event ORDER BY id;
> "2024-11-03T05:30:00+00:00" | "2024-11-03T05:30:00" | {"1 mon"}
> "2024-03-10T07:00:00+00:00" | "2024-03-10T07:00:00" | {"1 day"}

-- The same text means another instant in another zone, though its plan is cached.
SELECT count(*) FROM event WHERE at > '2024-03-10 05:00';
> 2
SET TIME ZONE 'america/new_york';
SHOW timezone;
> America/New_York
SELECT count(*) FROM event WHERE at > '2024-03-10 05:00';
> 1
SELECT at, at + interval '1 hour', at - interval '1 day', at::date, at AT TIME ZONE 'Asia/Tokyo' FROM event ORDER BY id;
> 2024-11-03 01:30:00-04 | 2024-11-03 01:30:00-05 | 2024-11-02 01:30:00-04 | 2024-11-03 | 2024-11-03 14:30:00
> 2024-03-10 03:00:00-04 | 2024-03-10 04:00:00-04 | 2024-03-09 03:00:00-05 | 2024-03-10 | 2024-03-10 16:00:00
-- A time that was skipped, one that came twice, one from the rule beyond the table, and local mean time.
SELECT timestamptz '2024-03-10 02:30', timestamptz '2024-11-03 01:30', timestamptz '2300-07-01', timestamptz '1800-01-01';
> 2024-03-10 03:30:00-04 | 2024-11-03 01:30:00-05 | 2300-07-01 00:00:00-04 | 1800-01-01 00:00:00-04:56:02
BEGIN;
SET LOCAL TIME ZONE -3.5;
SELECT timestamptz 'epoch', now() = 'now', current_date = 'today', now() <= statement_timestamp(), now() < clock_timestamp();
> 1969-12-31 20:30:00-03:30 | t | t | t | t
COMMIT;
SELECT timestamptz 'epoch';
> 1969-12-31 19:00:00-05
SET TIME ZONE INTERVAL '+02:00' HOUR TO MINUTE;
SHOW timezone;
> <+02>-02
SET TIME ZONE '../zoneinfo/UTC';
> ERROR 22023
SET TIME ZONE 'Europe';
> ERROR 22023
SELECT now() AT TIME ZONE '/etc/localtime';
> ERROR 22023
SELECT now() AT TIME ZONE 'zone.tab';
> ERROR 22023

-- A stored value cannot follow from the connection's zone.
CREATE TABLE wrong (at timestamptz, day date GENERATED ALWAYS AS (at::date));
> ERROR 42P17
CREATE TABLE daily (at timestamptz, day date GENERATED ALWAYS AS ((at AT TIME ZONE 'UTC')::date));

-- Paddock's limits
SELECT date '9999-12-31' + 1;
> ERROR 22008
SELECT timestamp 'infinity';
> ERROR 0A000
SELECT '10:00'::time with time zone;
> ERROR 0A000
SELECT now() AT TIME ZONE 'localtime';
> ERROR 22023
SET TIME ZONE 'UTC+150';
> ERROR 22023
SELECT time '11:59:59.9999999 pm', time '12:59:59.9999999 am', time '12:30 pm';
> 24:00:00 | 01:00:00 | 12:30:00
