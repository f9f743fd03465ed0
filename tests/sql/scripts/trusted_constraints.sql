-- dialect=postgres
-- The rewrites that trust a unique key or NOT NULL never meet rows that break it.
CREATE TABLE t (k INT);
CREATE TABLE u (k INT, n INT);
INSERT INTO t VALUES (1), (2), (3);
INSERT INTO u VALUES (1, 1), (1, 2), (2, NULL);
CREATE VIEW joined AS SELECT t.k FROM t LEFT JOIN u ON u.k = t.k;
CREATE VIEW unmatched AS SELECT t.k FROM t LEFT JOIN u ON u.k = t.k WHERE u.n IS NULL;

-- A partial index and a check that is NOT VALID promise nothing of the other rows.
CREATE UNIQUE INDEX u_some ON u (k) WHERE n > 1;
ALTER TABLE u ADD CONSTRAINT has_n CHECK (n IS NOT NULL) NOT VALID;
SELECT COUNT(*) FROM joined;
> 4
SELECT k FROM unmatched ORDER BY k;
> 2
> 3
DROP INDEX u_some;
ALTER TABLE u DROP CONSTRAINT has_n;

-- Each of these snapshots is older than the constraints, and has rows that break them.
.connection by_on isolation=snapshot
BEGIN;
SELECT COUNT(*) FROM joined;
> 4
.connection by_using isolation=snapshot
BEGIN;
SELECT COUNT(*) FROM t;
> 3
.connection by_natural isolation=snapshot
BEGIN;
SELECT COUNT(*) FROM t;
> 3
.connection by_view isolation=serializable
BEGIN;
SELECT COUNT(*) FROM joined;
> 4
.connection anti isolation=snapshot
BEGIN;
SELECT COUNT(*) FROM t;
> 3
.connection anti_by_view isolation=snapshot
BEGIN;
SELECT COUNT(*) FROM unmatched;
> 2

.connection main
DELETE FROM u WHERE n = 2 OR n IS NULL;
ALTER TABLE u ALTER COLUMN n SET NOT NULL;
.connection anti
SELECT COUNT(*) FROM t LEFT JOIN u ON u.k = t.k WHERE u.n IS NULL;
> ERROR 40001
.connection anti_by_view
SELECT COUNT(*) FROM unmatched;
> ERROR 40001

.connection main
ALTER TABLE u ADD UNIQUE (k);
EXPLAIN SELECT k FROM joined;
> Table scan public.t
.connection by_on
SELECT COUNT(*) FROM t LEFT JOIN u ON u.k = t.k;
> ERROR 40001
.connection by_using
SELECT COUNT(*) FROM t LEFT JOIN u USING (k);
> ERROR 40001
.connection by_natural
SELECT COUNT(*) FROM t NATURAL LEFT JOIN u;
> ERROR 40001
.connection by_view
SELECT COUNT(*) FROM joined;
> ERROR 40001

-- A deferrable key promises nothing before the commit, so the join stays.
.connection main
CREATE TABLE later (k INT UNIQUE DEFERRABLE INITIALLY DEFERRED);
EXPLAIN SELECT t.k FROM t LEFT JOIN later ON later.k = t.k;
> Nested-loop left join
>   Table scan public.t
>   Index scan public.later using key (k): k = t.k

-- Keys that differ may equal one value of a coarser type.
CREATE TABLE big (k BIGINT PRIMARY KEY);
CREATE TABLE rough (k DOUBLE PRECISION);
INSERT INTO big VALUES (9007199254740992), (9007199254740993);
INSERT INTO rough VALUES (9007199254740992);
SELECT (SELECT COUNT(*) FROM rough LEFT JOIN big ON big.k = rough.k)
    = (SELECT COUNT(big.k) FROM rough LEFT JOIN big ON big.k = rough.k);
> t
