#include "core/value/dialect.h"

#include <string.h>

#include "core/base/arena.h"

static const char *const no_words[] = {NULL};

/* Derby has one code for every name that is taken. */
static const struct sqlstate_pair derby_sqlstates[] = {{"42701", "X0Y32"}, {"42710", "X0Y32"}, {"", ""}};

static const char *const postgres_schemas[] = {"pg_catalog", "information_schema", NULL};

/* clang-format off */
static const char *const postgres_reserved_words[] = {
    "all", "analyse", "analyze", "and", "any", "array", "as", "asc", "asymmetric", "authorization",
    "binary", "both", "case", "cast", "check", "collate", "collation", "column", "concurrently",
    "constraint", "create", "cross", "current_catalog", "current_date", "current_role", "current_schema",
    "current_time", "current_timestamp", "current_user", "default", "deferrable", "desc", "distinct", "do",
    "else", "end", "except", "false", "fetch", "for", "foreign", "freeze", "from", "full", "grant", "group",
    "having", "ilike", "in", "initially", "inner", "intersect", "into", "is", "isnull", "join", "lateral",
    "leading", "left", "like", "limit", "localtime", "localtimestamp", "natural", "not", "notnull", "null",
    "offset", "on", "only", "or", "order", "outer", "overlaps", "placing", "primary", "references",
    "returning", "right", "select", "session_user", "similar", "some", "symmetric", "table", "tablesample",
    "then", "to", "trailing", "true", "union", "unique", "user", "using", "variadic", "verbose", "when",
    "where", "window", "with", NULL,
};

/* Where one of Derby's codes stands for several of PostgreSQL's, this has the commonest. */
static const struct sqlstate_pair postgres_sqlstates[] = {
    /* Data */
    {"22018", "22P02"}, {"22019", "22025"}, {"22501", "22004"}, {"23513", "23514"},
    {"X0Y45", "23503"}, {"X0Y59", "23514"}, {"X0Y80", "23502"}, {"42X49", "22003"}, {"42X48", "22023"},
    {"42X44", "22023"}, {"42Y43", "22023"}, {"42606", "22P02"}, {"42XAB", "22023"}, {"42XAC", "22023"},
    {"42XAE", "22023"}, {"42XAF", "22023"}, {"42XAG", "22023"},
    {"23506", "23505"}, {"23507", "23505"}, {"23516", "23503"}, {"23517", "23503"}, {"X0Y47", "55000"},
    /* Transactions and limits */
    {"25502", "25006"}, {"3B501", "3B001"}, {"XJ010", "25P01"}, {"40XL1", "55P03"}, {"XCL52", "57014"},
    {"X0X95", "55006"}, {"X0X03", "25001"}, {"54004", "54011"}, {"54008", "54011"}, {"07000", "08P01"},
    {"XCL16", "24000"}, {"42X30", "34000"}, {"X0X60", "42P03"},
    /* Syntax */
    {"42X01", "42601"}, {"42X02", "42601"}, {"42613", "42601"}, {"42802", "42601"}, {"42X58", "42601"},
    {"42X59", "42601"}, {"42X81", "42601"}, {"42Y85", "42601"}, {"42X56", "42601"}, {"42X13", "42701"},
    /* Names */
    {"42X05", "42P01"}, {"42X10", "42P01"}, {"42Y55", "42P01"}, {"X0X05", "42P01"}, {"42X65", "42704"},
    {"42X04", "42703"}, {"42X14", "42703"}, {"42X78", "42703"}, {"42X03", "42702"}, {"42X79", "42702"},
    {"42X09", "42712"}, {"42X12", "42701"}, {"42X66", "42701"}, {"42Y13", "42701"},
    {"42X86", "42704"}, {"42X94", "42704"}, {"42X91", "42710"}, {"42Y07", "3F000"}, {"X0Y32", "42P07"},
    {"X0Y68", "42P06"}, {"42Y62", "42809"}, {"42Y24", "42809"}, {"X0Y16", "42809"}, {"42X77", "42P10"},
    {"42X32", "42P10"}, {"42877", "42P10"}, {"42879", "42P10"}, {"4287B", "42P10"}, {"42ZC0", "42704"},
    {"42ZC1", "42P20"}, {"42Y34", "42702"}, {"42836", "42P19"}, {"42878", "0A000"}, {"42ZC2", "42P20"},
    /* Types */
    {"42X34", "42P18"}, {"42X35", "42725"}, {"42818", "42883"}, {"42884", "42883"}, {"42605", "42883"},
    {"42X25", "42883"}, {"42X37", "42883"}, {"42Y03", "42883"}, {"42Y22", "42883"}, {"42Y95", "42883"},
    {"X0X67", "42883"}, {"42821", "42804"}, {"42815", "42804"}, {"42894", "42804"}, {"42X19", "42804"},
    {"42X40", "42804"}, {"42X61", "42804"}, {"42X88", "42804"}, {"42X89", "42804"}, {"42Y12", "42804"},
    {"42Y94", "42804"}, {"42X39", "42601"},
    /* Changes */
    {"42XAM", "42712"}, {"42XAK", "0A000"}, {"42X16", "42601"}, {"42X55", "42703"},
    /* Grouping */
    {"42903", "42803"}, {"42X24", "42803"}, {"42Y26", "42803"}, {"42Y30", "42803"}, {"42Y33", "42803"},
    {"42Y35", "42803"}, {"42Y36", "42803"}, {"42Z07", "42803"},
    /* Definitions */
    {"42X90", "42P16"}, {"X0Y58", "42P16"}, {"42Z20", "42P16"}, {"42Z23", "428C9"}, {"42XA3", "428C9"},
    {"42XA2", "42P17"}, {"42XA4", "42P17"}, {"X0Y41", "42830"}, {"X0Y43", "42830"}, {"X0Y44", "42830"},
    {"X0Y42", "42804"}, {"X0Y46", "42P01"}, {"X0Y23", "2BP01"}, {"X0Y25", "2BP01"}, {"X0Y54", "2BP01"},
    {"42X93", "42703"}, {"42X92", "42701"}, {"42X97", "42601"}, {"42Z26", "42601"}, {"42XA7", "42601"},
    {"42Z21", "22023"}, {"42Z22", "22023"}, {"42Z29", "55000"}, {"42837", "55000"}, {"42XA0", "42804"},
    {"42XA6", "42601"}, {"42Y39", "0A000"}, {"XCL48", "0A000"}, {"XCL49", "0A000"}, {"42X70", "42601"},
    {"42916", "42P17"}, {"X0Y91", "42809"}, {"42XAN", "42601"},
    {"", ""},
};
/* clang-format on */

const struct dialect dialects[DIALECT_COUNT] = {
    [DIALECT_DERBY] =
        {
            .name = "derby",
            .default_schema = "APP",
            .system_schemas = no_words,
            .reserved_words = no_words,
            .values_column_prefix = "",
            .types = {TYPE_VARCHAR, TYPE_VARCHAR, TYPE_CHAR, TYPE_DECIMAL, TYPE_VARBINARY, TYPE_TIME,
                      TYPE_TIMESTAMP},
            .real_bits = 23,
            .double_bits = 52,
            .sqlstates = derby_sqlstates,
        },
    [DIALECT_POSTGRES] =
        {
            .name = "postgres",
            .default_schema = "public",
            .system_schemas = postgres_schemas,
            .reserved_words = postgres_reserved_words,
            .folds_to_lower_case = true,
            .name_bytes = 63,
            .unnamed_column = "?column?",
            .values_column_prefix = "column",
            .has_postgres_tokens = true,
            .like_escapes_freely = true,
            .types = {TYPE_TEXT, TYPE_VARYING, TYPE_BPCHAR, TYPE_NUMERIC, TYPE_BYTEA, TYPE_LOCAL_TIME,
                      TYPE_LOCAL_TIMESTAMP},
            .real_bits = 24,
            .double_bits = 53,
            .has_untyped_literals = true,
            .overloads_functions = true,
            .widens_real_operands = true,
            .casts_boolean_integer = true,
            .has_strict_scopes = true,
            .takes_short_column_lists = true,
            .limits_by_expressions = true,
            .has_postgres_ordering = true,
            .has_strict_recursion = true,
            .groups_by_results = true,
            .groups_by_primary_key = true,
            .has_outer_aggregates = true,
            .rounds_fractions = true,
            .has_special_floats = true,
            .keeps_nul_out_of_text = true,
            .has_postgres_text_forms = true,
            .errors_abort_transactions = true,
            .repeatable_read_is_snapshot = true,
            .has_transaction_blocks = true,
            .definitions =
                {
                    .needs_schema = true,
                    .has_temp_schema = true,
                    .shares_relation_names = true,
                    .names_parts_by_table = true,
                    .has_distinct_nulls = true,
                    .has_lenient_keys = true,
                    .defers_narrowly = true,
                    .has_lenient_references = true,
                    .has_lenient_checks = true,
                    .lacks_subqueries = true,
                    .takes_any_default = true,
                    .counts_from_one = true,
                    .identity_has_sequence = true,
                    .changes_any_type = true,
                    .text_follows_renames = true,
                    .drops_parts_with_column = true,
                    .names_results_loosely = true,
                    .replaces_view_by_adding = true,
                },
            .changes =
                {
                    .locks_any_query = true,
                    .fills_short_rows = true,
                    .upserts_rows_once = true,
                    .checks_arbiters = true,
                    .sees_excluded = true,
                    .assigns_bare_names = true,
                    .merges_from_joins = true,
                    .refuses_idle_when = true,
                },
            .sqlstates = postgres_sqlstates,
        },
};

const struct value_settings default_value_settings = {.dialect = &dialects[DIALECT_DERBY],
                                                      .time_zone = ZONE_UTC};

const char *dialect_sqlstate(const struct dialect *dialect, const char *raised)
{
    for (const struct sqlstate_pair *pair = dialect->sqlstates; pair->raised[0]; pair++) {
        if (memcmp(pair->raised, raised, sizeof pair->raised) == 0)
            return pair->reported;
    }
    return raised;
}

bool dialect_reserves(const struct dialect *dialect, const char *name)
{
    for (const char *const *word = dialect->reserved_words; *word; word++) {
        if ((*word)[0] == name[0] && strcmp(*word, name) == 0)
            return true;
    }
    return false;
}

/* `from` and `to` are the first letters of the two alphabets. */
static const char *change_case(struct arena *arena, const char *name, char from, char to)
{
    if (!dialect_of(arena->error)->folds_to_lower_case)
        return name;
    for (const char *letter = name; *letter; letter++) {
        if (*letter >= to && *letter <= to + ('z' - 'a'))
            return name;
    }
    char *changed = arena_copy_text(arena, name, strlen(name));
    for (char *letter = changed; letter && *letter; letter++) {
        if (*letter >= from && *letter <= from + ('z' - 'a'))
            *letter = (char)(*letter - from + to);
    }
    return changed;
}

const char *dialect_name_for_sql(struct arena *arena, const char *builtin_name)
{
    return change_case(arena, builtin_name, 'A', 'a');
}

const char *dialect_name_of_builtin(struct arena *arena, const char *sql_name)
{
    return change_case(arena, sql_name, 'a', 'A');
}
