-- dialect=postgres
CREATE TABLE post (id int, tags text[], parts jsonb);
INSERT INTO post VALUES (1, '{a,b}', '[[1, 2], [3]]'), (2, '{b}', '[]');

SELECT unnest(tags) AS tag, count(*) FROM post GROUP BY 1 ORDER BY 1;
> a | 1
> b | 2
SELECT upper(unnest(tags)), sum(id), rank() OVER (ORDER BY sum(id)) FROM post GROUP BY unnest(tags) ORDER BY 1;
> A | 1 | 1
> B | 3 | 2
SELECT count(*) FROM post GROUP BY unnest(tags) ORDER BY 1;
> 1
> 2
SELECT id, jsonb_array_elements(jsonb_array_elements(parts)) AS part, generate_series(7, 9) AS n FROM post
    ORDER BY 1, 2, 3;
> 1 | 1 | 7
> 1 | 2 | 7
> 1 | 3 | 8
SELECT generate_series(1, generate_series(1, 3)) AS n ORDER BY n;
> 1
> 1
> 1
> 2
> 2
> 3
SELECT id FROM post ORDER BY unnest(tags) DESC, id;
> 1
> 2
> 1
SELECT DISTINCT unnest(tags) FROM post ORDER BY unnest(tags);
> a
> b

-- These would have to run after the grouping.
SELECT unnest(array_agg(id)) FROM post;
> ERROR 0A000
SELECT generate_series(1, count(*)) FROM post GROUP BY 1;
> ERROR 0A000
SELECT id, generate_series(1, 2) FROM post GROUP BY id;
> ERROR 0A000
