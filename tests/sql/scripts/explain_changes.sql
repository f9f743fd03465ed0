-- EXPLAIN of a change shows how it finds its rows, and only the constraints and triggers that concern it.
CREATE TABLE parent (id INT CONSTRAINT parent_key PRIMARY KEY, n INT CONSTRAINT positive CHECK (n > 0), note CHAR(1));
CREATE TABLE child (id INT CONSTRAINT owner REFERENCES parent ON DELETE CASCADE);
CREATE TRIGGER look BEFORE UPDATE OF n ON parent FOR EACH ROW VALUES 1;
CREATE TRIGGER gone AFTER DELETE ON child VALUES 1;
EXPLAIN INSERT INTO child VALUES 1, 2;
> Insert into APP.CHILD
>   Values (2 rows)
>   Check foreign key OWNER against PARENT
EXPLAIN UPDATE parent SET note = 'x' WHERE id = ?;
> Update APP.PARENT
>   Index lookup APP.PARENT using key (ID): ID = ?1
EXPLAIN UPDATE parent SET id = id + 1, n = 1 WHERE id = 1;
> Update APP.PARENT
>   Index lookup APP.PARENT using key (ID): ID = 1
>   Fire trigger LOOK before each row
>   Check constraint POSITIVE
>   Check unique key PARENT_KEY
>   Apply NO ACTION for foreign key OWNER of CHILD
EXPLAIN DELETE FROM parent WHERE id = 1;
> Delete from APP.PARENT
>   Index lookup APP.PARENT using key (ID): ID = 1
>   Apply CASCADE for foreign key OWNER of CHILD
>   Delete from APP.CHILD (foreign key action)
>     Fire trigger GONE after the statement
EXPLAIN INSERT INTO parent VALUES (1, 1, NULL) ON CONFLICT (id) DO UPDATE SET n = n + 1;
> Insert into APP.PARENT
>   Values (1 row)
>   Check constraint POSITIVE
>   Look for a conflict on PARENT_KEY
>   Update APP.PARENT
>     Fire trigger LOOK before each row
>     Check constraint POSITIVE
EXPLAIN MERGE INTO parent p USING (VALUES 1) AS s (id) ON p.id = s.id
    WHEN MATCHED THEN UPDATE SET note = 'x' WHEN NOT MATCHED THEN INSERT (id) VALUES (s.id);
> Merge into APP.PARENT
>   Nested-loop left join
>     One row
>     Index lookup APP.PARENT as P using key (ID): ID = S.ID
>   Update APP.PARENT
>   Insert into APP.PARENT
>     Check constraint POSITIVE
>     Check unique key PARENT_KEY
