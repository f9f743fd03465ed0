-- dialect=postgres
CREATE TABLE author (id int PRIMARY KEY, name text, born date);
CREATE TABLE book (author int, title text, price numeric);
INSERT INTO author VALUES (1, 'Ann "A" Lee', '1970-01-02'), (2, '', NULL), (3, NULL, NULL);
INSERT INTO book VALUES (1, 'a,b', 1.50), (1, 'a,b', 1.5), (2, NULL, NULL), (NULL, NULL, NULL);

SELECT a FROM author a ORDER BY id;
> (1,"Ann ""A"" Lee",1970-01-02)
> (2,"",)
> (3,,)
SELECT row_to_json(a), to_jsonb(a.*), (a).name, a::text FROM author a ORDER BY id;
> {"id":1,"name":"Ann \"A\" Lee","born":"1970-01-02"} | {"id": 1, "born": "1970-01-02", "name": "Ann \"A\" Lee"} | Ann "A" Lee | (1,"Ann ""A"" Lee",1970-01-02)
> {"id":2,"name":"","born":null} | {"id": 2, "born": null, "name": ""} |  | (2,"",)
> {"id":3,"name":null,"born":null} | {"id": 3, "born": null, "name": null} | NULL | (3,,)
SELECT (a).* FROM author a WHERE id = 1;
> 1 | Ann "A" Lee | 1970-01-02
SELECT to_json(ROW(a.*, ROW(1, 'x'), a)), ROW(1, ROW('a b', NULL), true)::text FROM author a WHERE id = 2;
> {"f1":2,"f2":"","f3":null,"f4":{"f1":1,"f2":"x"},"f5":{"id":2,"name":"","born":null}} | (1,"(""a b"",)",t)
SELECT jsonb_agg(s ORDER BY s.n) FROM (SELECT id AS n, ARRAY[id] AS ids FROM author) s;
> [{"n": 1, "ids": [1]}, {"n": 2, "ids": [2]}, {"n": 3, "ids": [3]}]
SELECT json_build_object('author', a, 'n', 1) FROM author a WHERE id = 3;
> {"author" : {"id":3,"name":null,"born":null}, "n" : 1}
SELECT e FROM jsonb_each('{"a": 1}') e;
> (a,1)
SELECT count(book), count(book.*), count(DISTINCT book), count(DISTINCT (author, title)) FROM book;
> 4 | 4 | 3 | 3

-- A row that an outer join has not found is NULL, and one of NULLs is not.
SELECT a.id, count(b.*), jsonb_agg(b ORDER BY b.price::text), to_jsonb(a) ->> 'id'
    FROM author a LEFT JOIN book b ON b.author = a.id GROUP BY a.id ORDER BY 1;
> 1 | 2 | [{"price": 1.5, "title": "a,b", "author": 1}, {"price": 1.50, "title": "a,b", "author": 1}] | 1
> 2 | 1 | [{"price": null, "title": null, "author": 2}] | 2
> 3 | 0 | [null] | 3
SELECT to_jsonb(a) FROM author a RIGHT JOIN (SELECT 9 AS id) s USING (id);
> NULL
SELECT row_to_json(s) FROM book b LEFT JOIN LATERAL (SELECT id, born FROM author WHERE id > b.author * 2) s ON true
    ORDER BY b.author, b.price::text;
> {"id":3,"born":null}
> {"id":3,"born":null}
> NULL
> NULL
SELECT count(b) FROM author a FULL JOIN book b ON b.author = a.id;
> ERROR 0A000

SELECT b IS NULL, b.* IS NOT NULL, b = b FROM book b ORDER BY author;
> f | t | t
> f | t | t
> f | f | t
> t | f | t
INSERT INTO author VALUES (2, '', NULL), (3, 'Cy', NULL) ON CONFLICT (id) DO UPDATE SET name = excluded.name
    WHERE author.* IS DISTINCT FROM excluded.* RETURNING to_jsonb(author);
> {"id": 3, "born": null, "name": "Cy"}

-- A column comes before a table of its name.
SELECT count(author), to_json(max(author)) FROM author, book;
> 9 | 2
SELECT (SELECT a) FROM author a;
> ERROR 0A000
SELECT array_agg(a) FROM author a;
> ERROR 0A000

CREATE VIEW shown AS SELECT to_jsonb(author) AS whole FROM author WHERE id = 3;
ALTER TABLE author RENAME TO writer;
SELECT * FROM shown;
> {"id": 3, "born": null, "name": "Cy"}

SELECT true = NOT false, false <> NOT 1 = 2 AND false, NULL IS DISTINCT FROM NOT NULL IS NULL;
> t | f | t

UPDATE book SET (title, price) = ROW(v.*) FROM (VALUES ('new', 3)) v WHERE author = 2 RETURNING book.*;
> 2 | new | 3
UPDATE book SET title = v.* FROM (VALUES ('new', 3)) v WHERE author = 2 RETURNING title;
> (new,3)
UPDATE book SET price = v.* FROM (VALUES ('new', 3)) v;
> ERROR 42804
