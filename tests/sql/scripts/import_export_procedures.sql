CREATE TABLE t (a INT PRIMARY KEY, "b""" VARCHAR(10), c DATE, d VARCHAR(4) FOR BIT DATA);
.write ${DIR}/in.csv 1,"a ""q""",2001-01-01,0a0b\n2,,,\n\n3,"",,\n
CALL SYSCS_UTIL.SYSCS_IMPORT_TABLE(NULL, 'T', '${DIR}/in.csv', NULL, NULL, NULL, 0);
SELECT a, '<' || "b""" || '>', c, d FROM t ORDER BY a;
> 1 | <a "q"> | 2001-01-01 | 0a0b
> 2 | NULL | NULL | NULL
> 3 | <> | NULL | NULL

-- An export gives back what was imported, and overwrites nothing.
CALL SYSCS_UTIL.SYSCS_EXPORT_TABLE('APP', 'T', '${DIR}/out.csv', NULL, NULL, NULL);
CALL SYSCS_UTIL.SYSCS_EXPORT_QUERY('VALUES 1', '${DIR}/out.csv', NULL, NULL, NULL);
> ERROR XIE0S
.read ${DIR}/out.csv
> 1,"a ""q""",2001-01-01,0a0b
> 2,,,
> 3,"",,

-- A failed export leaves no file in the way of the next.
CALL SYSCS_UTIL.SYSCS_EXPORT_QUERY('SELECT 1 / (a - 3) FROM t', '${DIR}/query.csv', NULL, NULL, NULL);
> ERROR 22012
CALL SYSCS_UTIL.SYSCS_EXPORT_QUERY('DELETE FROM t', '${DIR}/query.csv', NULL, NULL, NULL);
> ERROR X0Y78
CALL SYSCS_UTIL.SYSCS_EXPORT_QUERY('COMMIT', '${DIR}/query.csv', NULL, NULL, NULL);
> ERROR 42Z9D
CALL SYSCS_UTIL.SYSCS_EXPORT_QUERY('VALUES 1', '${DIR}/query.csv', NULL, NULL, 'UTF-16');
> ERROR 0A000
CALL SYSCS_UTIL.SYSCS_EXPORT_QUERY('SELECT 1.5, a * 10 FROM t ORDER BY a', '${DIR}/query.csv', ';', '"', 'UTF-8');
.read ${DIR}/query.csv
> 1.5;10
> 1.5;20
> 1.5;30

-- A failed import changes nothing, even when it replaces the rows.
.write ${DIR}/bad.csv 7,,,\n8,,never,\n
.autocommit off
CALL SYSCS_UTIL.SYSCS_IMPORT_TABLE(NULL, 'T', '${DIR}/bad.csv', NULL, NULL, NULL, 1);
> ERROR 22007 line 2
SELECT SUM(a) FROM t;
> 6
.autocommit on
CALL SYSCS_UTIL.SYSCS_IMPORT_TABLE(NULL, 'T', '${DIR}/bad.csv', NULL, NULL, NULL, 1);
> ERROR 22007 line 2
SELECT SUM(a) FROM t;
> 6
CALL SYSCS_UTIL.SYSCS_IMPORT_TABLE(NULL, 'T', '${DIR}/in.csv', NULL, NULL, NULL, 0);
> ERROR 23505 line 1
.write ${DIR}/wide.csv 7,,,,more\n
CALL SYSCS_UTIL.SYSCS_IMPORT_TABLE(NULL, 'T', '${DIR}/wide.csv', NULL, NULL, NULL, 0);
> ERROR 22P04
CALL SYSCS_UTIL.SYSCS_IMPORT_TABLE(NULL, 'T', '${DIR}/in.csv', NULL, '''', NULL, 0);
> ERROR 0A000
CALL SYSCS_UTIL.SYSCS_IMPORT_TABLE(NULL, 't', '${DIR}/in.csv', NULL, NULL, NULL, 0);
> ERROR 42X05

-- Chosen fields go to chosen columns.
CALL SYSCS_UTIL.SYSCS_IMPORT_DATA(NULL, 'T', 'A, b"', '2, 1', '${DIR}/query.csv', ';', NULL, NULL, 1);
SELECT * FROM t ORDER BY a;
> 10 | 1.5 | NULL | NULL
> 20 | 1.5 | NULL | NULL
> 30 | 1.5 | NULL | NULL
CALL SYSCS_UTIL.SYSCS_IMPORT_DATA(NULL, 'T', 'A', '3', '${DIR}/query.csv', ';', NULL, NULL, 0);
> ERROR 22P04 no field 3
CALL SYSCS_UTIL.SYSCS_IMPORT_DATA(NULL, 'T', 'A', '0', '${DIR}/query.csv', ';', NULL, NULL, 0);
> ERROR 22023
CALL SYSCS_UTIL.SYSCS_IMPORT_DATA(NULL, 'T', 'A', '1,2', '${DIR}/query.csv', ';', NULL, NULL, 0);
> ERROR 42802
CALL SYSCS_UTIL.SYSCS_IMPORT_DATA(NULL, 'T', 'NOWHERE', NULL, '${DIR}/query.csv', ';', NULL, NULL, 0);
> ERROR 42X14

CREATE TRIGGER reload BEFORE DELETE ON t
    CALL SYSCS_UTIL.SYSCS_IMPORT_TABLE(NULL, 'T', '${DIR}/in.csv', NULL, NULL, NULL, 0);
DELETE FROM t;
> ERROR 38002
