-- MERGE.
CREATE TABLE stock (id INT PRIMARY KEY, n INT CHECK (n >= 0), note VARCHAR(9) DEFAULT 'new');
CREATE TABLE delta (id INT, n INT);
INSERT INTO stock VALUES (1, 5, 'old'), (2, 5, 'old'), (3, 5, 'old');
INSERT INTO delta VALUES (1, 2), (2, -5), (4, 9), (5, 0);

-- The first clause that fits a row is the one that runs, and only its values are computed.
MERGE INTO stock s USING delta d ON s.id = d.id
    WHEN MATCHED AND s.n + d.n = 0 THEN DELETE
    WHEN MATCHED THEN UPDATE SET n = s.n + d.n, note = CAST(70 / (s.n + d.n) AS CHAR(2))
    WHEN NOT MATCHED AND d.n > 0 THEN INSERT VALUES (d.id, 81 / d.n, DEFAULT);
> 3 changed
SELECT * FROM stock ORDER BY id;
> 1 | 7 | 10
> 3 | 5 | old
> 4 | 9 | new

-- The source may be any query, also of the target, which is read as it was.
MERGE INTO stock USING (SELECT id + 1 AS successor, n FROM stock) AS earlier ON id = successor
    WHEN MATCHED THEN UPDATE SET n = earlier.n
    WHEN NOT MATCHED THEN INSERT (id, n) VALUES (successor, (SELECT COUNT(*) FROM stock));
> 3 changed
SELECT id, n FROM stock ORDER BY id;
> 1 | 7
> 2 | 3
> 3 | 5
> 4 | 5
> 5 | 3

INSERT INTO delta VALUES (1, 3);
MERGE INTO stock s USING delta d ON s.id = d.id WHEN MATCHED THEN UPDATE SET n = 0;
> ERROR 21000
MERGE INTO stock s USING delta d ON s.id = d.id WHEN MATCHED AND d.n = 2 THEN DELETE WHEN MATCHED THEN UPDATE SET n = 0;
> ERROR 21000
MERGE INTO stock s USING delta d ON s.id = d.id WHEN MATCHED AND d.n <> 2 THEN UPDATE SET n = d.n;
> ERROR 23513
MERGE INTO stock s USING delta d ON 1 = 0 WHEN NOT MATCHED THEN INSERT (id) VALUES (d.id + 10);
> ERROR 23505
MERGE INTO stock s USING delta d ON s.id = d.id WHEN NOT MATCHED THEN INSERT (id) VALUES (s.id);
> ERROR 42X04
MERGE INTO stock s USING delta d ON s.id = d.id WHEN NOT MATCHED THEN INSERT VALUES (d.id);
> ERROR 42802
MERGE INTO stock USING stock ON 1 = 1 WHEN MATCHED THEN DELETE;
> ERROR 42XAM

-- Each clause fires its own triggers, if it changes a row.
CREATE TABLE log (step INT GENERATED ALWAYS AS IDENTITY, what CHAR(1), rows_changed INT);
CREATE TRIGGER added AFTER INSERT ON stock REFERENCING NEW TABLE AS r
    INSERT INTO log (what, rows_changed) SELECT 'i', COUNT(*) FROM r;
CREATE TRIGGER removed AFTER DELETE ON stock REFERENCING OLD TABLE AS r
    INSERT INTO log (what, rows_changed) SELECT 'd', COUNT(*) FROM r;
MERGE INTO stock USING (VALUES 1, 2, 9) AS k (wanted) ON id = wanted
    WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT (id) VALUES (wanted);
MERGE INTO stock USING (VALUES 1) AS k (wanted) ON id = wanted WHEN MATCHED THEN DELETE;
SELECT what, rows_changed FROM log ORDER BY step;
> d | 2
> i | 1

DECLARE GLOBAL TEMPORARY TABLE sums (id INT, n INT) ON COMMIT PRESERVE ROWS;
INSERT INTO session.sums VALUES (1, 100);
MERGE INTO session.sums s USING delta d ON s.id = d.id WHEN MATCHED THEN DELETE;
> ERROR 21000
MERGE INTO session.sums s USING (SELECT id, SUM(n) AS n FROM delta WHERE id < 3 GROUP BY id) d ON s.id = d.id
    WHEN MATCHED THEN UPDATE SET n = s.n + d.n WHEN NOT MATCHED THEN INSERT VALUES (d.id, d.n);
SELECT * FROM session.sums ORDER BY id;
> 1 | 105
> 2 | -5
