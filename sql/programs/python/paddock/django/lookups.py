"""The SQL to the right of the field, for each of Django's lookups."""

# Where the value is an expression, the pattern around it is built in SQL.
_PATTERNS = {"contains": "'%%' || {} || '%%'", "startswith": "{} || '%%'", "endswith": "'%%' || {}"}

OPERATORS = {
    "exact": "= %s", "iexact": "= UPPER(%s)",
    "lt": "< %s", "lte": "<= %s", "gt": "> %s", "gte": ">= %s",
    "regex": "~ %s", "iregex": "~* %s",
    **{name: "LIKE %s" for name in _PATTERNS},
    **{"i" + name: "LIKE UPPER(%s)" for name in _PATTERNS},
}
PATTERN_OPERATORS = {
    **{name: "LIKE " + pattern for name, pattern in _PATTERNS.items()},
    **{"i" + name: "LIKE " + pattern.format("UPPER({})") for name, pattern in _PATTERNS.items()},
}
PATTERN_ESCAPE = r"replace(replace(replace({}, '\', '\\'), '%%', '\%%'), '_', '\_')"
