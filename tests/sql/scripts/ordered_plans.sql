-- Plans that read no more than their result needs, on a table that is large enough for statistics.
-- Three events share each time. The first 1000 are 'old', the last 20 'new', and the rest 'done'.
CREATE TABLE event (id INT PRIMARY KEY, kind INT, at INT NOT NULL, state VARCHAR(8), size INT);
CREATE INDEX event_kind ON event (kind, at);
CREATE INDEX event_at ON event (at);
CREATE INDEX event_state ON event (state);
INSERT INTO event SELECT value, NULLIF(MOD(value, 5), 4), value / 3,
    CASE WHEN value <= 1000 THEN 'old' WHEN value > 5980 THEN 'new' ELSE 'done' END, MOD(value * 7, 11)
    FROM TABLE(series(1, 6000)) s;
CREATE TABLE note (id INT PRIMARY KEY, event INT);
CREATE INDEX note_event ON note (event);
INSERT INTO note SELECT value, value / 2 FROM TABLE(series(1, 3000)) s;

-- An index gives the first keys of an order, whichever way the others go.
EXPLAIN SELECT id FROM event ORDER BY at DESC, size LIMIT 4;
> Limit 4
>   Top-N sort by EVENT.AT DESC, EVENT.SIZE
>     Runs of equal EVENT.AT
>       Index scan APP.EVENT using EVENT_AT backward
SELECT id FROM event ORDER BY at DESC, size LIMIT 4;
> 6000
> 5997
> 5999
> 5998
SELECT id FROM event ORDER BY at DESC, size LIMIT 3 OFFSET 1000;
> 4999
> 4998
> 5000

-- Groups come as their runs end, through a join too.
EXPLAIN SELECT e.id, COUNT(n.id) FROM event e LEFT JOIN note n ON n.event = e.id GROUP BY e.id ORDER BY e.id LIMIT 2;
> Limit 2
>   Aggregate COUNT(N.ID) by E.ID
>     Runs of equal E.ID
>       Nested-loop left join
>         Index scan APP.EVENT as E using key (ID)
>         Index scan APP.NOTE as N using NOTE_EVENT: EVENT = E.ID
SELECT e.id, COUNT(n.id) FROM event e LEFT JOIN note n ON n.event = e.id GROUP BY e.id ORDER BY e.id LIMIT 3 OFFSET 1498;
> 1499 | 2
> 1500 | 1
> 1501 | 0

-- A limit makes a join loop where it would hash.
EXPLAIN SELECT * FROM note n JOIN event e ON e.id = n.event;
> Hash join on E.ID = N.EVENT
>   Table scan APP.EVENT as E
>   Table scan APP.NOTE as N
EXPLAIN SELECT * FROM note n JOIN event e ON e.id = n.event LIMIT 3;
> Limit 3
>   Nested-loop join
>     Table scan APP.NOTE as N
>     Index lookup APP.EVENT as E using key (ID): ID = N.EVENT

-- The order of a join may come from the table after a lookup.
EXPLAIN SELECT e.id FROM note n JOIN event e ON e.kind = n.event WHERE n.id = 4 ORDER BY e.at DESC LIMIT 2;
> Limit 2
>   Nested-loop join
>     Index lookup APP.NOTE as N using key (ID): ID = 4
>     Index scan APP.EVENT as E using EVENT_KIND backward: KIND = N.EVENT

-- The inputs of a UNION ALL are cut short.
CREATE VIEW both_kinds AS SELECT id, at FROM event UNION ALL SELECT id, event FROM note;
EXPLAIN SELECT at FROM both_kinds ORDER BY at LIMIT 3 OFFSET 2;
> Limit 3 offset 2
>   Top-N sort by BOTH_KINDS.AT
>     Append
>       Limit 3 + 2
>         Index scan APP.EVENT using EVENT_AT
>       Limit 3 + 2
>         Index scan APP.NOTE using NOTE_EVENT
SELECT at FROM both_kinds ORDER BY at LIMIT 3 OFFSET 2;
> 0
> 1
> 1
SELECT at FROM both_kinds WHERE 10 / (at + 1) < 5 ORDER BY at LIMIT 2;
> 2
> 2
SELECT COUNT(*) FROM (SELECT at FROM both_kinds ORDER BY at LIMIT 9223372036854775807 OFFSET 10) rest;
> 8990

-- The next page starts where the last one ended. A NULL makes only its own alternative false.
.prepare page SELECT id FROM event WHERE at < ? OR (at = ? AND id < ?) ORDER BY at DESC, id DESC LIMIT 3;
EXPLAIN SELECT id FROM event WHERE at < ? OR (at = ? AND id < ?) ORDER BY at DESC, id DESC LIMIT 3;
> Limit 3
>   Top-N sort by EVENT.AT DESC, EVENT.ID DESC
>     Runs of equal EVENT.AT
>       Filter EVENT.AT < ?1 OR (EVENT.AT = ?2 AND EVENT.ID < ?3)
>         Index scan APP.EVENT using EVENT_AT backward: AT <= ?1 or ?2
.execute page 100 | 100 | 302
> 301
> 300
> 299
.execute page 10 | 100 | 301
> 300
> 29
> 28
.execute page NULL | 100 | 301
> 300

-- Of two bounds on one side, the tighter applies.
.prepare batch SELECT id FROM event WHERE id >= ? AND id > ? ORDER BY id LIMIT 1;
.execute batch 10 | 500
> 501
.execute batch 500 | 10
> 500
.execute batch 500 | 500
> 501
.execute batch 500 | NULL

-- A window's rows come from an index, and keep their order.
EXPLAIN SELECT at, RANK() OVER (ORDER BY at) FROM event ORDER BY at LIMIT 2 OFFSET 100;
> Limit 2 offset 100
>   Number the rows
>     Sort by EVENT.AT
>       Runs of equal EVENT.AT
>         Index scan APP.EVENT using EVENT_AT
SELECT at, RANK() OVER (ORDER BY at) FROM event ORDER BY at LIMIT 2 OFFSET 100;
> 33 | 99
> 34 | 102

-- Skip scans.
EXPLAIN SELECT DISTINCT state FROM event ORDER BY 1;
> Distinct
>   Index skip scan APP.EVENT using EVENT_STATE
SELECT DISTINCT state FROM event ORDER BY 1;
> done
> new
> old
EXPLAIN SELECT kind, MAX(at) FROM event GROUP BY kind;
> Aggregate MAX(EVENT.AT) by EVENT.KIND
>   Index skip scan APP.EVENT using EVENT_KIND backward
SELECT kind, MAX(at) FROM event GROUP BY kind ORDER BY 1;
> 0 | 2000
> 1 | 1998
> 2 | 1999
> 3 | 1999
> NULL | 1999
SELECT COUNT(DISTINCT kind) FROM event;
> 4

-- NULLs come at either end, and a column that is mostly NULL is searched for the rest.
EXPLAIN SELECT kind FROM event ORDER BY kind NULLS FIRST LIMIT 2 OFFSET 1199;
> Limit 2 offset 1199
>   Index scan APP.EVENT using EVENT_KIND, NULLs apart
SELECT kind FROM event ORDER BY kind NULLS FIRST LIMIT 2 OFFSET 1199;
> NULL
> 0
SELECT kind, at FROM event ORDER BY kind DESC NULLS LAST, at DESC LIMIT 1;
> 3 | 1999
CREATE TABLE flag (id INT, raised INT);
CREATE INDEX flag_raised ON flag (raised);
INSERT INTO flag SELECT id, CASE WHEN MOD(id, 100) = 0 THEN id END FROM event;
EXPLAIN SELECT id FROM flag WHERE raised IS NOT NULL;
> Index scan APP.FLAG using FLAG_RAISED: RAISED IS NOT NULL

-- An extreme is found through a join, and EXISTS wants only one row of its own.
EXPLAIN SELECT MAX(e.at) FROM note n JOIN event e ON e.kind = n.event WHERE n.id = 4;
> Aggregate MAX(E.AT)
>   Limit 1
>     Nested-loop join
>       Index lookup APP.NOTE as N using key (ID): ID = 4
>       Index scan APP.EVENT as E using EVENT_KIND backward: KIND = N.EVENT AND AT IS NOT NULL
SELECT MAX(e.at), MIN(e.at) FROM note n JOIN event e ON e.kind = n.event WHERE n.id = 4;
> 1999 | 0
EXPLAIN SELECT 1 WHERE EXISTS (SELECT * FROM note n JOIN event e ON e.id = n.event);
> Filter EXISTS (subquery 1)
>   One row
>   Subquery 1, run once
>     Nested-loop join
>       Table scan APP.NOTE as N
>       Index lookup APP.EVENT as E using key (ID): ID = N.EVENT

-- The inputs of a UNION give their first distinct rows.
EXPLAIN SELECT kind FROM event UNION SELECT event FROM note ORDER BY 1 LIMIT 3;
> Limit 3
>   Top-N sort by KIND
>     Distinct
>       Append
>         Limit 3
>           Distinct
>             Index skip scan APP.EVENT using EVENT_KIND
>         Limit 3
>           Distinct
>             Index scan APP.NOTE using NOTE_EVENT
SELECT kind FROM event UNION SELECT event FROM note ORDER BY 1 LIMIT 3;
> 0
> 1
> 2

-- The first column of an index need not be given.
DROP INDEX event_at;
EXPLAIN SELECT id FROM event WHERE at = 3;
> Index scan APP.EVENT using EVENT_KIND: KIND takes each value AND AT = 3
SELECT id FROM event WHERE at = 3 ORDER BY 1;
> 9
> 10
> 11
-- An index holds 'old' and 'old  ' as one value, and LENGTH tells them apart.
UPDATE event SET state = 'old  ' WHERE id = 500;
SELECT DISTINCT LENGTH(state) FROM event ORDER BY 1;
> 3
> 4
> 5

-- The ranges of a list are merged.
EXPLAIN SELECT at FROM event WHERE kind IN (1, 3) ORDER BY at DESC LIMIT 3;
> Limit 3
>   Index merge APP.EVENT using EVENT_KIND backward: KIND IN (1, 3)
SELECT at FROM event WHERE kind IN (1, 3) ORDER BY at DESC LIMIT 3;
> 1999
> 1998
> 1997

-- The rows that a walk looks for come last. A search races it, and lets it leap.
EXPLAIN SELECT id FROM event WHERE state = 'old' ORDER BY id DESC LIMIT 2;
> Limit 2
>   Filter EVENT.STATE = 'old'
>     Race
>       Index scan APP.EVENT using key (ID) backward
>       Index scan APP.EVENT using EVENT_STATE backward: STATE = 'old'
SELECT id FROM event WHERE state = 'old' ORDER BY id DESC LIMIT 2;
> 1000
> 999
SELECT id FROM event WHERE state = 'done' ORDER BY id LIMIT 2;
> 1001
> 1002
SELECT SUM(id) FROM (SELECT id FROM event WHERE state = 'old' ORDER BY id DESC LIMIT 600) latest;
> 420300
-- Keys that are out of step with their rows are not leapt over, also by a plan from before.
.prepare latest SELECT id FROM event WHERE state = 'old' ORDER BY id DESC LIMIT 3;
UPDATE event SET state = 'done' WHERE id = 999;
UPDATE event SET id = 1979 - id WHERE id IN (980, 999);
.execute latest
> 1000
> 999
> 998
UPDATE event SET id = 3000000 WHERE id = 7;
UPDATE event SET id = 7 WHERE id = 4000;
UPDATE event SET id = 4000 WHERE id = 8;
.execute latest
> 3000000
> 4000
> 1000
SELECT id FROM event WHERE state = 'done' ORDER BY id LIMIT 2;
> 7
> 980

-- Each alternative of an OR is searched, also by a subquery or by the conditions beside the OR.
EXPLAIN SELECT id FROM event WHERE state = 'new' OR id IN (SELECT event FROM note WHERE id < 6);
> Filter EVENT.STATE = 'new' OR EVENT.ID = ANY (subquery 1)
>   Distinct
>     Append
>       Index scan APP.EVENT using EVENT_STATE: STATE = 'new'
>       Index scan APP.EVENT using key (ID): ID IN (subquery 1)
>   Subquery 1, run once
>     Index scan APP.NOTE using key (ID): ID < 6
SELECT COUNT(*) FROM event WHERE state = 'new' OR id IN (SELECT event FROM note WHERE id < 6);
> 22
EXPLAIN SELECT id FROM event WHERE kind = 2 AND (at = 4 OR id = 17);
> Filter EVENT.KIND = 2 AND (EVENT.AT = 4 OR EVENT.ID = 17)
>   Distinct
>     Append
>       Index scan APP.EVENT using EVENT_KIND: KIND = 2 AND AT = 4
>       Index lookup APP.EVENT using key (ID): ID = 17

-- A condition on a window's partition goes below it, and no other does.
CREATE VIEW ranked AS SELECT id, event, RANK() OVER (PARTITION BY event ORDER BY id DESC) AS place FROM note;
EXPLAIN SELECT id, place FROM ranked WHERE event = 5 AND id = 10;
> Filter RANKED.ID = 10
>   Number the rows
>     Sort by NOTE.EVENT, NOTE.ID DESC
>       Index scan APP.NOTE using NOTE_EVENT: EVENT = 5
SELECT id, place FROM ranked WHERE event = 5 AND id = 10;
> 10 | 2
