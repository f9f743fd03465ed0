-- dialect=postgres
-- json and jsonb: text forms, order, operators and functions.

SELECT ' {"b":1e2, "a":"\u00e9\/", "b":[-0.0, 1.50E+1, 12e-4]}'::json, ' {"bb":1e2, "c":"\u00e9\/\ud83d\ude00\u0001", "bb":[-0.0, 1.50E+1, 12e-4]}'::jsonb;
>  {"b":1e2, "a":"\u00e9\/", "b":[-0.0, 1.50E+1, 12e-4]} | {"c": "é/😀\u0001", "bb": [0.0, 15.0, 0.0012]}
SELECT '[1,]'::json;
> ERROR 22P02
SELECT '{"a":01}'::jsonb;
> ERROR 22P02
SELECT ''::jsonb;
> ERROR 22P02
SELECT '"\u0000"'::jsonb;
> ERROR 22P05
SELECT '"\ud83d"'::jsonb;
> ERROR 22P02
SELECT '1e999999'::jsonb;
> ERROR 22003
SELECT length((repeat('[', 1000) || repeat(']', 1000))::jsonb::text);
> 2000
SELECT (repeat('[', 1001) || repeat(']', 1001))::json;
> ERROR 54001
SELECT repeat('[', 1000000)::jsonb;
> ERROR 54001
SELECT jsonb_build_array((repeat('[', 1000) || repeat(']', 1000))::jsonb);
> ERROR 54001
SELECT '2.5'::jsonb::int, '2.50'::jsonb::numeric, 'true'::jsonb::boolean, '{"b":1,"a":2}'::json::jsonb;
> 3 | 2.50 | t | {"a": 2, "b": 1}
SELECT '"1"'::jsonb::int;
> ERROR 22023
SELECT '1'::json = '1';
> ERROR 42883

CREATE TABLE doc (body jsonb PRIMARY KEY, raw json);
INSERT INTO doc (body) VALUES ('{"a": 1}'), ('{"b": 0}'), ('{}'), ('[2]'), ('[1, 1]'), ('[]'), ('true'), ('false'), ('10'), ('9.5'), ('-10'), ('-9.5'), ('"a"'), ('"\n"'), ('null');
INSERT INTO doc (body) VALUES ('{"a": 1.00}');
> ERROR 23505
CREATE INDEX doc_raw ON doc (raw);
> ERROR 42883
.reopen
SELECT ARRAY(SELECT body FROM doc ORDER BY body), ARRAY(SELECT body FROM doc ORDER BY body) = ARRAY(SELECT body #> '{}' FROM doc ORDER BY 1);
> {[],"null","\"\\n\"","\"a\"",-10,-9.5,9.5,10,false,true,[2],"[1, 1]","{}","{\"a\": 1}","{\"b\": 0}"} | t
SELECT count(DISTINCT v) FROM (VALUES ('[1.0]'::jsonb), ('[1]'), ('[10]')) t (v);
> 2

-- Parts
SELECT j -> 'a', j ->> 'b', j -> 'a' -> -1, j #> '{a,0}', j #>> '{a,1,c}', j -> 'z', j ->> 'n', j -> 'n' FROM (VALUES ('{"a":[1, {"c":"x"}], "b":0, "b":"q\"", "n":null}'::json)) t (j);
> [1, {"c":"x"}] | q" | {"c":"x"} | 1 | x | NULL | NULL | null
SELECT j['a'][1]['c'], j['z'], jsonb_extract_path_text(j, 'a', '0'), jsonb_typeof(j -> 'a'), jsonb_array_length(j -> 'a') FROM (VALUES ('{"a":[1, {"c":"x"}]}'::jsonb)) t (j);
> "x" | NULL | 1 | array | 2
SELECT json_array_length('{}');
> ERROR 22023
SELECT j ? 'a', j ? 'x', j ?| '{x,b}', j ?& '{a,x}', j -> 'b' ? 'x', j @> '{"b":["x"]}', j @> '{"b":"x"}', j -> 'b' @> '"x"', '{"a":1.0}' <@ j FROM (VALUES ('{"a":1, "b":["x", 2]}'::jsonb)) t (j);
> t | f | t | f | t | t | f | t | t

-- Building and changing
SELECT to_json('a"'::text), to_json(ARRAY[1.50, NULL]), to_jsonb(TIMESTAMP '2024-02-29 01:02:03.5'), to_json('NaN'::float8), to_jsonb(1e20::float8);
> "a\"" | [1.50,null] | "2024-02-29T01:02:03.5" | "NaN" | 100000000000000000000
SELECT json_build_object('b', true, 1, NULL), jsonb_build_object('b', '[1]'::json, 'a', 'x'), json_build_array(1, 'a'), jsonb_build_array();
> {"b" : true, "1" : null} | {"a": "x", "b": [1]} | [1, "a"] | []
SELECT json_build_object(NULL, 1);
> ERROR 22023
SELECT json_build_object('a');
> ERROR 22023
SELECT '{"a":1}'::jsonb || '{"a":2,"b":3}', '[1]'::jsonb || '{"a":1}', '{"a":1,"b":2}'::jsonb - 'a', '["a","b",1]'::jsonb - '{a,1}'::text[], '[1,2]'::jsonb - -1, '{"a":[1,2]}'::jsonb #- '{a,0}';
> {"a": 2, "b": 3} | [1, {"a": 1}] | {"b": 2} | ["b", 1] | [1] | {"a": [2]}
SELECT jsonb_set('{"a":[1]}', '{a,0}', '2'), jsonb_set('{"a":[1]}', '{a,-5}', '2'), jsonb_set('{}', '{a}', '2', false), jsonb_set('{}', '{a,b}', '2'), jsonb_insert('[1]', '{0}', '2', true);
> {"a": [2]} | {"a": [2, 1]} | {} | {} | [1, 2]
SELECT jsonb_set('[1]', '{x}', '2');
> ERROR 22P02
SELECT jsonb_insert('{"a":1}', '{a}', '2');
> ERROR 22023
SELECT '1'::jsonb - 'a';
> ERROR 22023
SELECT jsonb_strip_nulls('{"a":null,"b":[null,{"c":null}]}'), replace(jsonb_pretty('{"a":[1,{}],"b":2}'), E'\n', '/');
> {"b": [null, {}]} | {/    "a": [/        1,/        {/        }/    ],/    "b": 2/}

-- Assignment by subscript
CREATE TABLE note (body jsonb);
INSERT INTO note VALUES (NULL);
UPDATE note SET body['a'][2]['b'] = '1', body['c'] = NULL RETURNING body;
> {"a": [null, null, {"b": 1}], "c": null}
UPDATE note SET body['a'][-3] = body['a'][2] RETURNING body;
> {"a": [{"b": 1}, null, {"b": 1}], "c": null}
UPDATE note SET body['a'][-4] = '1';
> ERROR 22023
UPDATE note SET body['c']['d'] = '1';
> ERROR 22023
UPDATE note SET body['a'][2000000000] = '1';
> ERROR 54000
SET TIME ZONE 'Asia/Kolkata';
SELECT to_json(TIMESTAMPTZ '2024-02-29 01:02:03+00'), to_json(ARRAY[DATE '2024-02-29']), to_jsonb(INTERVAL '1 day');
> "2024-02-29T06:32:03+05:30" | ["2024-02-29"] | "1 day"
