"""Random statements over PostgreSQL's types. In a form, <type> stands for any expression of that type, <=type> for
a value that must take its type from its place, and <name> for one of the WORDS. A new function needs only a form.

The values stay clear of what docs/postgres.md lists as different."""

import re

ZONES = ["UTC", "America/New_York", "Europe/London", "Asia/Kathmandu", "Australia/Lord_Howe", "America/Sao_Paulo"]

VALUES = {
    "bool": ["t", "f", "yes", "off"],
    "int": ["0", "1", "2", "3", "-1", "-2", "5", "7", "12", "30", "-40"],
    "numeric": ["0", "1", "-1", "0.5", "-0.5", "2.50", "1.005", "-17.25", "99.995", "1e3", "0.001", "12345.678"],
    "text": ["", " ", "a", "b", "ab", "A b", "abcabc", "a,b,,c", " pad ", "it's", "größe", "日本", "%", "a_c", "12",
             '"q"', "NULL", "x\\y", "{a}"],
    "date": ["2024-02-29", "2023-01-31", "2021-03-14", "2018-11-04", "1999-12-31", "2021-01-03", "1969-07-20"],
    "timestamp": ["2021-03-14 02:30", "2021-11-07 01:30", "2024-02-29 23:59:59.999999", "2000-01-01",
                  "2018-11-04 00:00", "1969-12-31 23:59:59.5", "2021-10-03T02:15:00", "2023-05-31 12:00:00.25"],
    "timestamptz": ["2021-03-14 06:59:59+00", "2021-11-07 05:30Z", "2021-11-07 01:30", "2021-03-28 01:30",
                    "2024-01-31 12:00:00.5+05:45", "2021-04-04 01:45 Australia/Lord_Howe", "1970-01-01 00:00-08",
                    "2018-02-17 23:30", "2040-07-01 00:00 EST"],
    "interval": ["0", "1 day", "24 hours", "1 mon", "30 days", "-1 mon 3 days", "1 year 2 mons -04:05:06.5", "90 min",
                 "1.5 weeks", "P1Y2M3DT4H", "-0.000001 s", "36:00:00", "2 days ago"],
    "uuid": ["00000000-0000-0000-0000-000000000000", "A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11",
             "{7fffffff-ffff-ffff-ffff-ffffffffffff}", "80000000000000000000000000000001"],
    "jsonb": ["null", "true", "1", "1.0", "-2.50", '"a"', '""', "[]", "{}", '[1, "a", null, [2]]', '["a", "b"]',
              '{"a": 1, "b": [1, 2], "ab": null}', '{"b": {"a": "größe\\n"}, "a": 0, "a": 2}',
              '[{"a": 1}, {"b": null}]', '{"a": {"b": [true]}}'],
    "int[]": ["{}", "{1}", "{1,2,3}", "{3,NULL,1}", "{2,2}", "{NULL}", "{-1, 0, 30}"],
    "text[]": ["{}", "{a}", "{a,b}", "{b,a}", "{b,0}", '{"A b",NULL,""}', '{"NULL","x\\\\y"}', "{größe,ab}"],
    "bigint": ["0", "-1", "7", "4294967296", "9223372036854775807", "-9223372036854775808"],
    "float8": ["0", "-0", "1.5", "2.5", "-0.1", "1e10", "1e-7", "NaN", "Infinity", "-Infinity"],
    "bpchar": ["", "a", "a  ", "ab ", " b"],
    "bytea": ["", "a", "\\x00ff", "\\x6100", "a\\000b", "\\x5c27"],
    "time": ["00:00", "12:30:15.5", "23:59:59.999999", "04:05 PM"],
    "mood": ["sad", "ok", "happy", "Angry"],
}
TYPES = list(VALUES)
COLUMNS = {name: "c_" + name.replace("[]", "s") for name in TYPES}

WORDS = {
    "compare": ["=", "<>", "<", "<=", ">", ">=", "IS DISTINCT FROM", "IS NOT DISTINCT FROM"],
    "order": ["=", "<>", "<", "<=", ">", ">="],
    "direction": ["", "DESC", "NULLS FIRST", "DESC NULLS LAST"],
    "small": ["0", "1", "2", "3"],
    "zone": [f"'{zone}'" for zone in ZONES],
    "unit": ["'year'", "'quarter'", "'month'", "'day'", "'hour'", "'minute'", "'second'", "'decade'"],
    "field": ["year", "month", "day", "hour", "minute", "second", "epoch", "milliseconds"],
    "dayfield": ["dow", "isodow", "doy", "week", "isoyear", "quarter", "century"],
    "picture": ["'YYYY-MM-DD HH24:MI:SS.US'", "'Dy, DD Mon YY HH12 AM'", "'FMMonth FMDDth IYYY-IW Q'",
                "'DDD TZH:TZM OF'"],
    "like": ["'a%'", "'%b%'", "'_'", "'a\\_c'", "'%'", "'%ß_'"],
    "pattern": ["'a'", "'^a.'", "'[b-c]+'", "'\\s'", "'(a)(b)?'", "',|$'", "'\\d*'"],
    "factor": ["2", "0.5", "-1.5", "3", "0.1"],
    "encoding": ["'hex'", "'base64'", "'escape'"],
    "frame": ["ROWS 2 PRECEDING", "ROWS BETWEEN 1 PRECEDING AND 2 FOLLOWING EXCLUDE CURRENT ROW",
              "GROUPS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING", "ROWS BETWEEN 3 PRECEDING AND 1 PRECEDING"],
    "offset": ["INTERVAL '-3:30'", "'UTC+3'", "'EST'", "'+05:45'"],
    "deferrable": ["ALL", "link", "c_n_key"],
    "join": ["JOIN", "LEFT JOIN"],
    "set": ["UNION", "INTERSECT", "EXCEPT", "INTERSECT ALL", "EXCEPT ALL"],
}

# In these, T is the type of the result and U any one type.
GENERAL_FORMS = ["CASE WHEN <bool> THEN <T> ELSE <=T> END", "COALESCE(<T>, <=T>)", "NULLIF(<T>, <T>)",
                 "(ARRAY[<S>, <S>])[<small>]", "CAST(CAST(<T> AS text) AS T)"]

FORMS = {
    "bool": ["(<U> <compare> <U>)", "(<U> <compare> <=U>)", "(<U> BETWEEN <U> AND <=U>)", "(<U> IN (<=U>, <U>))",
             "(<U> NOT IN (<U>, <=U>))", "(<U> IS NULL)", "(<bool> AND <bool>)", "(<bool> OR <bool>)", "(NOT <bool>)",
             "(<int> <compare> <numeric>)", "(<bigint> <compare> <float8>)", "(<numeric> <compare> <float8>)",
             "(<bpchar> <compare> <text>)", "(<bpchar> LIKE <like>)", "(<text> ~* <pattern>)", "(<bool> IS NOT FALSE)",
             "(<S> = ANY (ARRAY[<S>, <=S>]))", "(<U> BETWEEN SYMMETRIC <U> AND <U>)",
             "(<date> <compare> <timestamptz>)", "(<timestamp> <compare> <timestamptz>)",
             "((<int>, <U>) <order> (<int>, <U>))", "(<text> LIKE <like>)", "(<text> ILIKE <like>)",
             "(<text> ~ <pattern>)", "starts_with(<text>, <text>)", "(<jsonb> @> <jsonb>)", "(<jsonb> <@ <=jsonb>)",
             "(<jsonb> ? <text>)", "(<jsonb> ?| <text[]>)", "(<jsonb> ?& <text[]>)", "(<int[]> @> <int[]>)",
             "(<text[]> && <=text[]>)", "(<int> <order> ANY (<int[]>))", "(<text> <order> ALL (<=text[]>))"],
    "int": ["(<int> + <int>)", "(<int> - <=int>)", "(<int> / <int>)", "(<int> % <int>)", "abs(<int>)",
            "(<int> & <int>)", "length(<text>)", "octet_length(<text>)", "strpos(<text>, <text>)", "ascii(<text>)",
            "<bool>::int", "(<numeric> % 50)::int", "((<date> - <date>) % 50)", "cardinality(<int[]>)",
            "array_length(<text[]>, 1)", "array_position(<int[]>, <int>)", "(<int[]>)[<int>]",
            "jsonb_array_length(<jsonb>)", "regexp_count(<text>, <pattern>)", "GREATEST(<int>, <int>)"],
    "numeric": ["(<numeric> + <numeric>)", "(<numeric> - <int>)", "(<numeric> * <=numeric>)", "(- <numeric>)",
                "round(<numeric> / <numeric>, 3)", "(<numeric> % <numeric>)", "div(<numeric>, <numeric>)",
                "round(<numeric>)", "round(<numeric>, <small>)", "trunc(<numeric>, - <small>)", "ceil(<numeric>)",
                "floor(<numeric>)", "sign(<numeric>)", "<numeric>::numeric(6, 2)", "<int>::numeric", "<text>::numeric",
                "(<numeric> + <bigint>)", "extract(epoch FROM <time>)", "<jsonb>::numeric",
                "extract(<field> FROM <timestamptz>)", "extract(<dayfield> FROM <timestamptz>)",
                "extract(<field> FROM <interval>)", "extract(<dayfield> FROM <date>)"],
    "text": ["<U>::text", "(<bpchar> || <bpchar>)", "encode(<bytea>, <encoding>)", "to_hex(<bigint>)",
             "json_build_object(<text>, <U>)::text", "(<jsonb>::json -> <text>)::text", "(<text> || <S>)",
             "rpad(<text>, <int>)", "regexp_substr(<text>, <pattern>)", "to_char(<timestamp>, <picture>)",
             "CASE <U> WHEN <U> THEN <text> WHEN <=U> THEN <=text> END", "array_to_string(ARRAY[<S>, <S>], <text>)",
             "(<text> || <=text>)", "(<text> || <numeric>)", "concat(<U>, <text>)", "lower(<text>)",
             "concat_ws(<text>, <U>, <int>)", "format('%s %L', <U>, <U>)", "initcap(<text>)", "left(<text>, <int>)",
             "right(<text>, <int>)", "substr(<text>, <int>, <int>)", "lpad(<text>, <int>, <text>)", "reverse(<text>)",
             "btrim(<text>, <text>)", "replace(<text>, <text>, <text>)", "translate(<text>, <text>, <text>)",
             "split_part(<text>, <text>, <int>)", "repeat(<text>, <small>)", "quote_ident(<text>)", "md5(<text>)",
             "quote_literal(<text>)", "overlay(<text> PLACING <text> FROM <int>)", "<text>::varchar(2)::text",
             "<text>::char(3)::text", "regexp_replace(<text>, <pattern>, '[\\&]', 'g')",
             "substring(<text> FROM <pattern>)", "to_char(<timestamptz>, <picture>)", "(<jsonb> ->> <text>)",
             "(<jsonb> ->> <int>)", "(<jsonb> #>> <text[]>)", "jsonb_typeof(<jsonb>)", "jsonb_pretty(<jsonb>)",
             "to_json(<U>)::text", "(<text[]>)[<int>]", "array_to_string(<text[]>, <text>, <text>)",
             "ARRAY[<S>, <S>]::text", "<timestamptz>::time::text"],
    "date": ["(<date> + <int>)", "<timestamptz>::date", "<timestamp>::date",
             "to_date(to_char(<timestamp>, 'DD Mon YYYY'), 'DD Mon YYYY')", "make_date(2024, <int>, <int>)",
             "LEAST(<date>, <=date>)"],
    "timestamp": ["(<timestamp> + <interval>)", "(<date> - <interval>)", "(<date> + <time>)",
                  "(<timestamptz> AT TIME ZONE <offset>)", "(<timestamptz> AT TIME ZONE <zone>)",
                  "<timestamptz>::timestamp", "date_trunc(<unit>, <timestamp>)", "<timestamp>::timestamp(0)",
                  "date_bin('90 min', <timestamp>, <timestamp>)"],
    "timestamptz": ["(<timestamptz> + <interval>)", "(<timestamptz> - <interval>)", "<date>::timestamptz",
                    "(<timestamp> AT TIME ZONE <zone>)", "<timestamp>::timestamptz",
                    "date_trunc(<unit>, <timestamptz>)", "date_trunc('week', <timestamptz>, <zone>)",
                    "GREATEST(<timestamptz>, <timestamp>)", "to_timestamp(<int> * 100000.5)"],
    "interval": ["(<interval> + <interval>)", "(<interval> - <=interval>)", "(- <interval>)", "(<interval> * <factor>)",
                 "(<interval> / 7)", "(<time> - <time>)", "<interval>::interval(0)", "(<timestamp> - <date>)",
                 "(<interval> / <numeric>)", "(<timestamptz> - <timestamptz>)", "age(<timestamptz>, <timestamptz>)",
                 "age(<timestamp>, <timestamp>)", "justify_days(<interval>)", "justify_hours(<interval>)",
                 "justify_interval(<interval>)", "date_trunc(<unit>, <interval>)",
                 "make_interval(days => <int>, mins => <int>)"],
    "uuid": ["md5(<text>)::uuid", "GREATEST(<uuid>, <=uuid>)"],
    "jsonb": ["to_jsonb(<U>)", "(<jsonb> -> <text>)", "(<jsonb> -> <int>)", "(<jsonb>)[<text>]", "(<jsonb>)[<int>]",
              "(<jsonb> - <text[]>)", "<text>::jsonb", "(<jsonb> #> <text[]>)", "(<jsonb> || <jsonb>)",
              "(<jsonb> - <text>)", "(<jsonb> - <int>)", "(<jsonb> #- <text[]>)",
              "jsonb_set(<jsonb>, <text[]>, <jsonb>)", "jsonb_insert(<jsonb>, <text[]>, <=jsonb>)",
              "jsonb_strip_nulls(<jsonb>)", "jsonb_build_array(<U>, <text>)",
              "jsonb_build_object(<text>, <U>, 'a', <int>)", "LEAST(<jsonb>, <jsonb>)"],
    "int[]": ["ARRAY[<int>, <=int>]", "(<int[]> || <int[]>)", "(<int> || <int[]>)", "array_append(<int[]>, <int>)",
              "array_remove(<int[]>, <int>)", "array_replace(<int[]>, <int>, <int>)", "(<int[]>)[<int>:<int>]"],
    "text[]": ["ARRAY[<text>, <text>]", "(<text[]> || <text>)", "string_to_array(<text>, <text>)", "<int[]>::text[]",
               "regexp_split_to_array(<text>, <pattern>)", "regexp_match(<text>, <pattern>)", "(<text[]>)[<small>:]"],
    "bigint": ["(<bigint> + <int>)", "(<bigint> * <bigint>)", "(<bigint> / <int>)", "(<bigint> % <=bigint>)",
               "abs(<bigint>)", "(<bigint> >> <small>)", "(<bigint> # <int>)", "<float8>::bigint", "<numeric>::bigint",
               "<bigint>::smallint::bigint", "COALESCE(<int>, <bigint>)", "<jsonb>::bigint"],
    "float8": ["(<float8> + <numeric>)", "(<float8> * <int>)", "(<float8> / <float8>)", "(- <float8>)",
               "round(<float8>)", "ceil(<float8>)", "sqrt(<float8>)", "sign(<float8>)", "power(<float8>, <small>)",
               "<float8>::real::float8", "date_part('epoch', <interval>)", "date_part('second', <timestamptz>)",
               "GREATEST(<float8>, <int>)"],
    "bpchar": ["<text>::char(3)", "<bpchar>::char(1)", "GREATEST(<bpchar>, <=bpchar>)"],
    "bytea": ["(<bytea> || <=bytea>)", "convert_to(<text>, 'UTF8')", "substr(<bytea>, <int>, <int>)", "sha256(<bytea>)",
              "decode(encode(<bytea>, <encoding>), 'escape')"],
    "time": ["(<time> + <interval>)", "(<time> - <interval>)", "<timestamptz>::time", "<interval>::time",
             "make_time(<int>, <int>, <int>)"],
    "mood": ["GREATEST(<mood>, <=mood>)", "LEAST(<mood>, <mood>)"],
}

# Each has one right answer, row for row. Equal values can differ in their text, as 1.0 and 1 do, so what is grouped is
# not shown. <C> is the column of type U.
QUERIES = [
    "SELECT id, <U> FROM t WHERE <bool> ORDER BY id",
    "SELECT id FROM t ORDER BY <U> <direction>, id LIMIT 9 OFFSET <small>",
    "SELECT id FROM t WHERE <C> <order> <=U> ORDER BY <C> <direction>, id",
    "SELECT id FROM t WHERE <C> IN (<=U>, <=U>) OR <C> BETWEEN <=U> AND <=U> ORDER BY id",
    "SELECT min(id), count(*), sum(<numeric>), bool_or(<bool>) FROM t GROUP BY <U> ORDER BY 1",
    "SELECT count(DISTINCT <U>), max(<timestamptz>), min(<text>), sum(<interval>) FROM t",
    "SELECT array_agg(<S> ORDER BY id), jsonb_agg(<U> ORDER BY id DESC) FILTER (WHERE <bool>) FROM t",
    "SELECT string_agg(<text>, '|' ORDER BY <U>, id) FROM t GROUP BY c_mood ORDER BY c_mood",
    "SELECT id FROM (SELECT DISTINCT ON (k) id FROM (SELECT id, <U> AS k FROM t) a ORDER BY k, id DESC) b ORDER BY id",
    "SELECT id, rank() OVER (ORDER BY <U> <direction>), lag(<C>) OVER (PARTITION BY <bool> ORDER BY id) "
    "FROM t ORDER BY id",
    "SELECT id, count(*) OVER (ORDER BY c_timestamptz RANGE '1 year' PRECEDING), <U> FROM t ORDER BY id",
    "SELECT a.id, b.id FROM (SELECT id, <U> AS k FROM t) a <join> t b ON a.k = b.<C> ORDER BY 1, 2",
    "SELECT id FROM t WHERE <C> NOT IN (SELECT <U> FROM t WHERE <bool>) ORDER BY id",
    "SELECT count(*) FROM (SELECT <U> FROM t <set> SELECT <U> FROM t WHERE <bool>) s",
    "SELECT id, sum(<numeric>) OVER w, last_value(<C>) OVER w, array_agg(<S>) OVER w FROM t "
    "WINDOW w AS (ORDER BY <U>, id <frame>) ORDER BY id",
    "SELECT min(id), count(*), grouping(<C>, c_mood) FROM t WHERE <bool> GROUP BY CUBE (<C>, c_mood) ORDER BY 3, 1",
    "SELECT round(avg(<numeric>), 4), avg(<interval>), sum(<bigint>), jsonb_object_agg(id, <U>) FROM t",
    "SELECT id, (SELECT count(*) FROM t b WHERE b.<C> <order> a.<C> AND <bool>) FROM t a ORDER BY id",
    "SELECT a.id, b.id FROM t a <join> LATERAL (SELECT id FROM t WHERE <C> <order> a.<C> "
    "ORDER BY <C> <direction>, id LIMIT 2) b ON true ORDER BY 1, 2",
    "SELECT id FROM t WHERE (<C>, id) <order> (<=U>, 9) ORDER BY id",
    "SELECT id FROM t WHERE c_timestamptz <order> <date> ORDER BY id",
    "SELECT id FROM t WHERE c_timestamp <order> <timestamptz> ORDER BY id",
    "SELECT id FROM t WHERE c_numeric <order> <float8> ORDER BY id",
    "SELECT id FROM t WHERE c_int <order> <numeric> ORDER BY id",
    "SELECT id FROM t WHERE c_bpchar <order> <text> ORDER BY id",
    "SELECT id FROM t WHERE c_text LIKE <like> OR c_bigint = ANY (<int[]>) ORDER BY id",
    "SELECT id, g FROM t, generate_series(c_timestamptz, c_timestamptz + '3 days', '1 day') g ORDER BY 1, 2",
    "SELECT id, e, n FROM t, unnest(<text[]>) WITH ORDINALITY u (e, n) ORDER BY id, n",
    "SELECT id, key, value FROM t, jsonb_each(jsonb_build_object('k', <U>, 'j', <jsonb>)) ORDER BY id, key",
]

DEFERRING_TABLES = [
    "CREATE TABLE p (id int PRIMARY KEY)",
    "CREATE TABLE c (p bigint CONSTRAINT link REFERENCES p INITIALLY DEFERRED, n int UNIQUE DEFERRABLE)",
    "CREATE TABLE d (p int REFERENCES p ON DELETE CASCADE ON UPDATE SET NULL INITIALLY DEFERRED)",
]
DEFERRING_STEPS = [
    "INSERT INTO p VALUES (<small>) ON CONFLICT DO NOTHING",
    "DELETE FROM p WHERE id = <small>",
    "UPDATE p SET id = <small> WHERE id = <small>",
    "INSERT INTO c VALUES (<small>, <small>)",
    "UPDATE c SET p = <small> WHERE n = <small>",
    "UPDATE c SET n = (n + 1) % 4 WHERE p <> <small>",
    "DELETE FROM c WHERE p = <small> OR n = <small>",
    "INSERT INTO d VALUES (<small>)",
    "DELETE FROM d WHERE p IS DISTINCT FROM <small>",
    "SET CONSTRAINTS ALL DEFERRED",
    "SET CONSTRAINTS <deferrable> IMMEDIATE",
    "SET CONSTRAINTS <deferrable> DEFERRED",
    "SAVEPOINT s",
    "ROLLBACK TO s",
    "SELECT p, n FROM c WHERE n = <small> ORDER BY n, p",
]


def quote(text):
    return "NULL" if text is None else "'" + text.replace("'", "''") + "'"


class Statement:
    """`form` is filled with expressions of up to `depth` levels. They read the columns of t if `reads_rows`."""

    def __init__(self, dice, form, depth, reads_rows):
        self.dice = dice
        self.reads_rows = reads_rows
        self.parameters = []
        self.sql = self.fill(form, None, depth + 1)

    def untyped_value(self, name):
        text = None if self.dice.random() < 0.06 else self.dice.choice(VALUES[name])
        if self.dice.random() < 0.6:
            return quote(text)
        self.parameters.append(text)
        return f"${len(self.parameters)}"

    def expression(self, name, depth):
        if depth > 0 and self.dice.random() < 0.9:
            is_general = self.dice.random() < 0.15
            forms = GENERAL_FORMS if is_general else FORMS[name]
            usable = [form for form in forms if not (is_general and "<S>" in form and name.endswith("[]"))]
            form = self.dice.choice(usable)
            if is_general:
                form = form.replace("<S>", "<T>").replace("AS T)", f"AS {name})")
            return self.fill(form, name, depth)
        if self.reads_rows and self.dice.random() < 0.7:
            return COLUMNS[name]
        return f"CAST({self.untyped_value(name)} AS {name})"

    def fill(self, form, result, depth):
        types = {"T": result, "U": self.dice.choice(TYPES),
                 "S": self.dice.choice([name for name in TYPES if not name.endswith("[]")])}

        def replacement(hole):
            is_untyped, name = hole[1], types.get(hole[2], hole[2])
            if name == "C":
                return COLUMNS[types["U"]]
            if name in WORDS:
                return self.dice.choice(WORDS[name])
            return self.untyped_value(name) if is_untyped else self.expression(name, depth - 1)

        return re.sub(r"<(=?)(\w+(?:\[\])?)>", replacement, form)
