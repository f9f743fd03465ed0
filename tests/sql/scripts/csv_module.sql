-- Without a list of columns, the header names them and all are text.
.write ${DIR}/people.csv id,Full name,\n01,"Ada, ""the first""",\n\n2,"",x\n
.columns SELECT * FROM TABLE(csv('${DIR}/people.csv')) AS p;
> ID VARCHAR(32672)
> Full name VARCHAR(32672)
> COLUMN3 VARCHAR(32672)
SELECT * FROM TABLE(csv('${DIR}/people.csv')) AS p;
> 01 | Ada, "the first" | NULL
> 2 |  | x

-- A header that changes recompiles the statement.
.prepare everything SELECT * FROM TABLE(csv('${DIR}/people.csv')) AS p;
.write ${DIR}/people.csv name,id\nAda,1\n
.execute everything
> Ada | 1
.prepare rename UPDATE TABLE(csv('${DIR}/people.csv')) SET name = 'Bo';
.write ${DIR}/people.csv id,name\n1,Ada\n
.execute rename
> 1 changed
.execute everything
> 1 | Bo
.write ${DIR}/people.csv name,id\nAda,1\n

-- Bad files and arguments.
SELECT * FROM TABLE(csv('${DIR}/missing.csv')) AS p;
> ERROR 58030 missing.csv does not exist
SELECT * FROM TABLE(csv('${DIR}')) AS p;
> ERROR 58030 not a regular file
SELECT * FROM TABLE(csv('${DIR}/people.csv', 'id INT, name VARCHAR(9)')) AS p;
> ERROR 42X04 does not list
SELECT * FROM TABLE(csv('${DIR}/people.csv', 'name INT, id INT')) AS p;
> ERROR 22018 line 2, column NAME
SELECT * FROM TABLE(csv('${DIR}/people.csv', 'name INT PRIMARY KEY')) AS p;
> ERROR 0A000
SELECT * FROM TABLE(csv('${DIR}/people.csv', 'name')) AS p;
> ERROR 42X01
SELECT * FROM TABLE(csv('${DIR}/people.csv', NULL, '::')) AS p;
> ERROR 22023
.write ${DIR}/ragged.csv a,b\n1,2\n3\n
SELECT count(*) FROM TABLE(csv('${DIR}/ragged.csv')) AS p;
> ERROR 22P04 line 3
INSERT INTO TABLE(csv('${DIR}/ragged.csv')) VALUES ('4', '5');
> ERROR 22P04

-- The first INSERT creates the file.
CREATE VIRTUAL TABLE parts USING csv('${DIR}/parts.csv', 'id INT, name VARCHAR(20)', ';');
SELECT * FROM parts;
INSERT INTO parts VALUES (1, 'nut; small'), (2, NULL), (3, '');
> 3 changed
.read ${DIR}/parts.csv
> ID;NAME
> 1;"nut; small"
> 2;
> 3;""

-- Changes follow the transaction, and reach the file only at COMMIT.
BEGIN;
DELETE FROM parts WHERE id = 2;
SAVEPOINT s;
INSERT INTO parts SELECT id + 10, name FROM parts;
> 2 changed
ROLLBACK TO SAVEPOINT s;
UPDATE parts SET id = 6 / (id - 3);
> ERROR 22012
UPDATE parts SET name = 'last' WHERE id = (SELECT max(id) FROM parts);
SELECT * FROM parts;
> 1 | nut; small
> 3 | last
.connection other
SELECT count(*) FROM parts;
> 3
.connection main
COMMIT;
BEGIN;
DELETE FROM parts;
ROLLBACK;
.read ${DIR}/parts.csv
> ID;NAME
> 1;"nut; small"
> 3;last

-- Through a cursor.
BEGIN;
.cursor c hold SELECT id FROM parts FOR UPDATE;
.next c
> 1
UPDATE parts SET id = id + 100 WHERE CURRENT OF c;
COMMIT;
.next c
> 3
DELETE FROM parts WHERE CURRENT OF c;
> ERROR 24000 replaced
.close c
SELECT id FROM parts;
> 101
> 3

-- A change by another program is not overwritten.
BEGIN;
DELETE FROM parts;
.write ${DIR}/parts.csv id;name\n7;edited by hand\n
COMMIT;
> ERROR 40001
SELECT * FROM parts;
> 7 | edited by hand

-- Nor does a cursor change the row that an editor has put in the place of its own.
BEGIN;
.cursor c hold SELECT id FROM parts FOR UPDATE;
.next c
> 7
.write ${DIR}/parts.csv id;name\n6;added above\n7;edited by hand\n
DELETE FROM parts WHERE CURRENT OF c;
> ERROR 24000 changed
.close c
COMMIT;
SELECT id FROM parts;
> 6
> 7
