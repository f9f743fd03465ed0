-- Plans for values that are on most rows. Nearly all posts are 'live', and half have the tag 't0'.
CREATE TABLE post (id INT PRIMARY KEY, state VARCHAR(8), at INT NOT NULL);
CREATE INDEX post_state ON post (state);
CREATE INDEX post_at ON post (at);
INSERT INTO post SELECT value, CASE WHEN value IN (7, 5000) THEN 'draft' WHEN MOD(value, 2000) = 9 THEN NULL ELSE 'live' END,
    6001 - value FROM TABLE(series(1, 6000)) s;
CREATE TABLE tag (id INT PRIMARY KEY, name VARCHAR(8) UNIQUE);
INSERT INTO tag SELECT value, 't' || TRIM(CHAR(value)) FROM TABLE(series(0, 60)) s;
CREATE TABLE post_tag (post INT NOT NULL, tag INT NOT NULL, PRIMARY KEY (post, tag));
CREATE INDEX post_tag_tag ON post_tag (tag);
INSERT INTO post_tag SELECT value, CASE WHEN MOD(value, 2) = 0 THEN 0 ELSE 1 + value / 101 END FROM TABLE(series(1, 6000)) s;

-- A long run of equal first keys is not sorted, and NULLs come at their end.
EXPLAIN SELECT state, id FROM post ORDER BY state, id LIMIT 4;
> Limit 4
>   Append
>     Nested-loop join
>       Filter each.STATE IS NOT NULL
>         Index skip scan APP.POST using POST_STATE
>       Filter POST.STATE = each.STATE
>         Race
>           Index scan APP.POST using key (ID)
>           Index scan APP.POST using POST_STATE: STATE = each.STATE
>     Filter POST.STATE IS NULL
>       Race
>         Index scan APP.POST using key (ID)
>         Index scan APP.POST using POST_STATE: STATE IS NULL
SELECT state, id FROM post ORDER BY state, id LIMIT 4;
> draft | 7
> draft | 5000
> live | 1
> live | 2
SELECT state, id FROM post ORDER BY state DESC, id DESC LIMIT 5;
> NULL | 4009
> NULL | 2009
> NULL | 9
> live | 6000
> live | 5999
SELECT state, id FROM post WHERE state IN ('draft', 'live') AND id > 7 ORDER BY state, at LIMIT 3;
> draft | 5000
> live | 6000
> live | 5999

-- No estimate tells a common tag from a rare one, so both ways to find its posts race.
EXPLAIN SELECT id FROM post p WHERE EXISTS (SELECT 1 FROM post_tag x JOIN tag t ON t.id = x.tag
    WHERE x.post = p.id AND t.name = 't0') ORDER BY at LIMIT 3;
> Limit 3
>   Nested-loop semi join
>     Race
>       Index scan APP.POST as P using POST_AT
>       Nested-loop join
>         Distinct
>           Nested-loop join
>             Index lookup APP.TAG as T using key (NAME): NAME = 't0'
>             Index scan APP.POST_TAG as X using POST_TAG_TAG: TAG = T.ID
>         Index lookup APP.POST as P using key (ID): ID = subquery.POST
>     Nested-loop join
>       Index lookup APP.TAG as T using key (NAME): NAME = 't0'
>       Index lookup APP.POST_TAG as X using key (POST, TAG): POST = P.ID AND TAG = T.ID
SELECT id FROM post p WHERE EXISTS (SELECT 1 FROM post_tag x JOIN tag t ON t.id = x.tag
    WHERE x.post = p.id AND t.name = 't0') ORDER BY at LIMIT 3;
> 6000
> 5998
> 5996
SELECT id FROM post p WHERE EXISTS (SELECT 1 FROM post_tag x JOIN tag t ON t.id = x.tag
    WHERE x.post = p.id AND t.name = 't1') ORDER BY at LIMIT 3;
> 99
> 97
> 95

-- A count that only tells some rows from none stops at the first.
EXPLAIN SELECT id FROM tag t WHERE (SELECT COUNT(*) FROM post_tag WHERE tag = t.id) > 0;
> Nested-loop semi join
>   Table scan APP.TAG as T
>   Index scan APP.POST_TAG using POST_TAG_TAG: TAG = T.ID
SELECT id, 1 > (SELECT COUNT(state) FROM post WHERE id = t.id), (SELECT COUNT(*) FROM post WHERE id = t.id) >= 0
    FROM tag t WHERE id IN (0, 8, 9) ORDER BY id;
> 0 | true | true
> 8 | false | true
> 9 | true | true
SELECT id FROM tag t WHERE id IN (1, 2) AND (SELECT COUNT(*) FILTER (WHERE post > 100) FROM post_tag WHERE tag = t.id) > 0;
> 2
