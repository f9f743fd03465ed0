-- WITH, and WITH RECURSIVE.
CREATE TABLE edge (source INT, target INT);
INSERT INTO edge VALUES (1, 2), (2, 3), (3, 1), (7, 8);

WITH low (n) AS (SELECT source FROM edge WHERE source < 3), doubled AS (SELECT n * 2 AS n FROM low)
SELECT * FROM doubled ORDER BY n;
> 2
> 4

-- It hides a table of its name, but not from its own body, from a qualified name or from a view.
CREATE VIEW edges AS SELECT COUNT(*) AS n FROM edge;
WITH edge AS (SELECT * FROM edge WHERE source = 7)
SELECT COUNT(*), (SELECT COUNT(*) FROM app.edge), (SELECT n FROM edges) FROM edge;
> 1 | 4 | 4

-- Two readers see the same rows.
WITH drawn (r) AS (SELECT RANDOM() FROM edge) SELECT COUNT(*) FROM drawn a JOIN drawn b ON a.r = b.r;
> 4
SELECT source, (WITH next (n) AS (VALUES target) SELECT a.n + b.n FROM next a, next b) FROM edge ORDER BY 1;
> 1 | 4
> 2 | 6
> 3 | 2
> 7 | 16

WITH a AS (VALUES 1), a AS (VALUES 2) SELECT * FROM a;
> ERROR 42X09
WITH a (x, y) AS (VALUES 1) SELECT * FROM a;
> ERROR 42X32
WITH a AS (SELECT * FROM b), b AS (VALUES 1) SELECT * FROM a;
> ERROR 42X05
WITH unread AS (SELECT nothing FROM edge) VALUES 1;
> ERROR 42X04

WITH RECURSIVE counter (n) AS (VALUES 1 UNION ALL SELECT n + 1 FROM counter WHERE n < 100)
SELECT SUM(n) FROM counter;
> 5050
WITH RECURSIVE reached AS (SELECT 2 AS node UNION SELECT target FROM edge JOIN reached ON source = node)
SELECT node FROM reached ORDER BY node;
> 1
> 2
> 3
WITH RECURSIVE word (w) AS (VALUES 'a' UNION ALL VALUES 'b' UNION ALL SELECT w || 'x' FROM word WHERE LENGTH(w) < 2)
SELECT w FROM word ORDER BY w;
> a
> ax
> b
> bx
WITH RECURSIVE plain (n) AS (VALUES 1 UNION VALUES 2.5) SELECT n FROM plain ORDER BY n;
> 1.0
> 2.5
SELECT source, (WITH RECURSIVE down (n) AS (VALUES source UNION ALL SELECT n - 1 FROM down WHERE n > 1)
                SELECT SUM(n) FROM down) FROM edge ORDER BY 1;
> 1 | 1
> 2 | 3
> 3 | 6
> 7 | 28

WITH RECURSIVE r (n) AS (SELECT n FROM r) SELECT * FROM r;
> ERROR 42836
WITH RECURSIVE r (n) AS (VALUES 1 UNION SELECT a.n FROM r a, r b) SELECT * FROM r;
> ERROR 42836
WITH RECURSIVE r (n) AS (VALUES 1 UNION SELECT 2 WHERE EXISTS (SELECT * FROM r)) SELECT * FROM r;
> ERROR 42836
WITH RECURSIVE r (n) AS (VALUES 8 UNION SELECT n * 0.5 FROM r) SELECT * FROM r;
> ERROR 42X61
WITH RECURSIVE r (n) AS (VALUES 1 UNION SELECT n, n FROM r) SELECT * FROM r;
> ERROR 42X58
