/* The table of dialects. All that differs between them is a named property here: no stage asks which
 * dialect it is in. Derby's value of a truth is false, so a new one is set in PostgreSQL's row alone. */
#ifndef CORE_VALUE_DIALECT_H
#define CORE_VALUE_DIALECT_H

#include "core/time/zone.h"
#include "core/value/value.h"
#include "shm/error.h"

/* The numbers are stored in database files. */
enum dialect_id {
    DIALECT_DERBY = 0,
    DIALECT_POSTGRES = 1,
    DIALECT_COUNT
};

struct sqlstate_pair {
    char raised[6];
    char reported[6];
};

/* What CREATE, ALTER and DROP do. */
struct definition_rules {
    bool needs_schema;          /* a schema is not created by its first object */
    bool has_temp_schema;       /* CREATE TEMP, and pg_temp first in the search path */
    bool shares_relation_names; /* between tables, views, indexes and sequences */
    bool names_parts_by_table;  /* t_pkey; a constraint's name is unique in its table only, and is its index's
                                 */
    bool has_distinct_nulls;    /* in a unique index */
    bool has_lenient_keys;      /* two may be alike, and a primary key sets NOT NULL */
    bool
        defers_narrowly; /* no check, no key that is referred to, and no DDL on a table with checks pending */
    bool has_lenient_references; /* to a unique index too, in any order of columns, and from other types */
    bool has_lenient_checks;     /* a column's may read other columns, and any may read the clock */
    bool lacks_subqueries;       /* one in a default, a check or a generation clause is a missing feature */
    bool takes_any_default;      /* that can be assigned */
    bool counts_from_one; /* a sequence is a BIGINT and stays on its side of zero, unless told otherwise */
    bool identity_has_sequence;   /* with a name, so a table can have several */
    bool changes_any_type;        /* otherwise a column can only grow longer */
    bool text_follows_renames;    /* views and checks are rewritten, instead of standing in the way */
    bool drops_parts_with_column; /* its table's indexes and constraints; all else needs CASCADE */
    bool names_results_loosely;   /* a list of names may be short, and a table made by a query allows NULL */
    bool replaces_view_by_adding; /* columns at its end, whatever depends on it */
};

/* What INSERT, UPDATE, DELETE, MERGE and FOR UPDATE do. */
struct change_rules {
    bool locks_any_query;    /* a plain FOR UPDATE needs no updatable cursor, and its OF names tables */
    bool fills_short_rows;   /* an INSERT without a column list may leave out the last columns */
    bool upserts_rows_once;  /* DO UPDATE names its key, and refuses a row that its statement has written */
    bool checks_arbiters;    /* ON CONFLICT refuses DESC, and tells a missing constraint from an unfit one */
    bool sees_excluded;      /* a bare name in DO UPDATE looks there too, and so is ambiguous */
    bool assigns_bare_names; /* a column that is assigned takes no qualifier */
    bool merges_from_joins;  /* the source of MERGE can be one */
    bool refuses_idle_when;  /* a WHEN clause of MERGE that an earlier one leaves no rows for */
};

struct dialect {
    const char *name;

    /* Names */
    const char *default_schema;
    const char *const *system_schemas; /* beside Derby's; ends with NULL */
    const char *const *reserved_words; /* beside the grammar's; ends with NULL */
    bool folds_to_lower_case;          /* ASCII letters only; otherwise all letters go to upper case */
    uint8_t name_bytes;                /* a longer name is cut; 0 for no cutting */
    const char *unnamed_column;        /* if set, a result column is named by its expression, or else this */
    const char *values_column_prefix;  /* before the position, in the names of the columns of VALUES */

    /* Text of statements */
    bool has_postgres_tokens; /* E'', dollar quotes, any operator, brackets, and the words of keyword.c */
    bool like_escapes_freely; /* a backslash unless ESCAPE says otherwise, and before any character */

    /* Typing */
    struct {
        uint8_t text, varchar, character, decimal, binary, time, timestamp; /* enum type_id */
    } types;                                                                /* what these words mean */
    uint8_t real_bits;          /* FLOAT(n) is a REAL up to here */
    uint8_t double_bits;        /* and a DOUBLE up to here */
    bool has_untyped_literals;  /* a string takes its type from its place, and is text if that has none */
    bool overloads_functions;   /* calls and operators go by the signatures in sql/function first */
    bool widens_real_operands;  /* a REAL is computed and compared with other numbers as a DOUBLE */
    bool casts_boolean_integer; /* in both directions */

    /* Queries */
    bool has_strict_scopes;        /* a FROM names a table once; t.* is all of any table in sight */
    bool takes_short_column_lists; /* which rename the first columns, and may repeat a name */
    bool limits_by_expressions;    /* LIMIT and OFFSET take any number, and NULL for none */
    bool has_postgres_ordering; /* by a set operation's first names; by no constant; DISTINCT by its items */
    bool has_strict_recursion;  /* a step has its seed's types, and may read later WITH queries */

    /* Grouping */
    bool groups_by_results;     /* a key may be a result's position or name, a subquery, or volatile */
    bool groups_by_primary_key; /* which lets the other columns of its table be selected */
    bool has_outer_aggregates;  /* an aggregate belongs to the innermost query whose columns it reads */

    /* Values */
    bool rounds_fractions;        /* when a number loses digits; otherwise they are cut off */
    bool keeps_nul_out_of_text;   /* that a program gives */
    bool has_special_floats;      /* NaN, the infinities and minus zero */
    bool has_postgres_text_forms; /* t and f, 1e+20; an integer is read from digits alone */

    /* Transactions */
    bool errors_abort_transactions; /* which then take nothing but a rollback */
    bool repeatable_read_is_snapshot;
    bool has_transaction_blocks; /* SET TRANSACTION is for one; BEGIN and savepoint names may be repeated */
    struct definition_rules definitions;
    struct change_rules changes;

    const struct sqlstate_pair *sqlstates; /* what users are shown instead; ends with an empty pair */
};

extern const struct dialect dialects[DIALECT_COUNT] __attribute__((visibility("hidden")));

/* What the meaning and the text of values depend on. A connection has one, and its error points to it, so
 * whatever is given an error or an arena can read it. */
struct value_settings {
    const struct dialect *dialect;
    const struct enum_cache *enums; /* or NULL */
    struct time_zone time_zone;
    /* Instants, or 0 while there is none; read them through times.h. */
    int64_t transaction_start; /* of one that can span statements */
    int64_t *statement_start;  /* NULL while none runs */
};

extern const struct value_settings default_value_settings __attribute__((visibility("hidden")));

static inline const struct value_settings *value_settings_of(const struct error *error)
{
    return error->settings ? error->settings : &default_value_settings;
}

static inline const struct dialect *dialect_of(const struct error *error)
{
    return value_settings_of(error)->dialect;
}

/* The SQLSTATE that users are shown for one that the engine raised. */
const char *dialect_sqlstate(const struct dialect *dialect, const char *raised);

bool dialect_reserves(const struct dialect *dialect, const char *name);

/* What is built in or registered from C is known by a name in upper case. Where names fold to lower case,
 * the first turns such a name into the one that SQL uses, and the second turns it back. A name of mixed
 * case stays as it is. Both return NULL if the arena fails. */
struct arena;
const char *dialect_name_for_sql(struct arena *arena, const char *builtin_name);
const char *dialect_name_of_builtin(struct arena *arena, const char *sql_name);

#endif
