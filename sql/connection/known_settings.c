/* The settings that there are. Those that drivers and dumps set, and that mean nothing here, are remembered.
 */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "sql/connection/search_path.h"
#include "sql/connection/settings.h"

#define LONGEST_TIMEOUT INT32_MAX

static bool refuse(pdk_conn *conn, const struct setting *setting, const char *value, const char *wanted)
{
    return error_raise(&conn->error, "22023", "%s cannot be '%s'; it takes %s", setting->name, value, wanted);
}

/* ---- On and off ---- */

static const char *const on_words[] = {"on", "true", "yes", "1", "t", "y", NULL};
static const char *const off_words[] = {"off", "false", "no", "0", "f", "n", NULL};

static bool is_among(const char *value, const char *const *words)
{
    while (*words && strcasecmp(*words, value) != 0)
        words++;
    return *words != NULL;
}

static bool read_switch(pdk_conn *conn, const struct setting *setting, const char *value, bool *is_on)
{
    if (!is_among(value, on_words) && !is_among(value, off_words))
        return refuse(conn, setting, value, "on or off");
    *is_on = is_among(value, on_words);
    return true;
}

static bool apply_read_only(pdk_conn *conn, const struct setting *setting, const char *value)
{
    return read_switch(conn, setting, value, &conn->session->options.is_transaction_read_only);
}

static const char *show_read_only(const pdk_conn *conn, char *room)
{
    (void)room;
    return conn->session->options.is_transaction_read_only || conn->session->options.read_only ? "on" : "off";
}

static bool check_transaction_is_new(pdk_conn *conn, const char *what)
{
    return (!conn->state.has_run_statement && conn->state.savepoint_count == 0) ||
           error_raise(&conn->error, "25001", "%s only before the transaction's first query or savepoint",
                       what);
}

static bool may_change_read_only(pdk_conn *conn, const char *value)
{
    return !conn->session->options.is_transaction_read_only || !is_among(value, off_words) ||
           check_transaction_is_new(conn, "READ WRITE can be set");
}

static bool apply_default_read_only(pdk_conn *conn, const struct setting *setting, const char *value)
{
    return read_switch(conn, setting, value, &conn->state.is_read_only_by_default) &&
           (!transaction_is_automatic(conn) || apply_read_only(conn, setting, value));
}

static const char *show_default_read_only(const pdk_conn *conn, char *room)
{
    (void)room;
    return conn->state.is_read_only_by_default ? "on" : "off";
}

static bool apply_synchronous_commit(pdk_conn *conn, const struct setting *setting, const char *value)
{
    static const char *const stronger_words[] = {"local", "remote_write", "remote_apply", NULL};
    bool is_on = true;
    if (!is_among(value, stronger_words) && !read_switch(conn, setting, value, &is_on))
        return false;
    conn->session->options.durability = is_on ? DURABILITY_FULL : DURABILITY_PROCESS;
    return true;
}

static const char *show_synchronous_commit(const pdk_conn *conn, char *room)
{
    (void)room;
    return conn->session->options.durability == DURABILITY_FULL ? "on" : "off";
}

/* ---- Isolation ---- */

static const char *const isolation_names[] = {
    [ISOLATION_READ_COMMITTED] = "read committed",
    [ISOLATION_SNAPSHOT] = "repeatable read",
    [ISOLATION_SERIALIZABLE] = "serializable",
};

static const char uncommitted_name[] = "read uncommitted";

const char *setting_isolation_name(enum isolation isolation, bool asked_for_uncommitted)
{
    return isolation == ISOLATION_READ_COMMITTED && asked_for_uncommitted ? uncommitted_name
                                                                          : isolation_names[isolation];
}

static bool read_isolation(pdk_conn *conn, const struct setting *setting, const char *value,
                           enum isolation *out, bool *asks_for_uncommitted)
{
    bool is_uncommitted = strcasecmp(value, uncommitted_name) == 0;
    const char *name = is_uncommitted ? isolation_names[ISOLATION_READ_COMMITTED] : value;
    for (size_t i = 0; i < COUNT_OF(isolation_names); i++) {
        if (strcasecmp(isolation_names[i], name) == 0) {
            *out = (enum isolation)i;
            *asks_for_uncommitted = is_uncommitted;
            return true;
        }
    }
    return refuse(conn, setting, value, "read committed, repeatable read or serializable");
}

static bool apply_isolation(pdk_conn *conn, const struct setting *setting, const char *value)
{
    return read_isolation(conn, setting, value, &conn->session->options.isolation,
                          &conn->state.execution.asked_for_uncommitted);
}

static const char *show_isolation(const pdk_conn *conn, char *room)
{
    (void)room;
    return setting_isolation_name(conn->session->options.isolation,
                                  conn->state.execution.asked_for_uncommitted);
}

static bool may_change_isolation(pdk_conn *conn, const char *value)
{
    return strcasecmp(value, show_isolation(conn, NULL)) == 0 ||
           check_transaction_is_new(conn, "the isolation level can be set");
}

static bool apply_default_isolation(pdk_conn *conn, const struct setting *setting, const char *value)
{
    return read_isolation(conn, setting, value, &conn->state.isolation,
                          &conn->state.is_uncommitted_by_default) &&
           (!transaction_is_automatic(conn) || apply_isolation(conn, setting, value));
}

static const char *show_default_isolation(const pdk_conn *conn, char *room)
{
    (void)room;
    return setting_isolation_name(conn->state.isolation, conn->state.is_uncommitted_by_default);
}

/* ---- Time-outs ---- */

static const struct {
    const char *name;
    uint64_t milliseconds;
} time_units[] = {{"d", 86400000}, {"h", 3600000}, {"min", 60000}, {"s", 1000}, {"ms", 1}, {"", 1}};

static bool read_duration(pdk_conn *conn, const struct setting *setting, const char *value, uint64_t *out)
{
    double number = 0;
    double scale = 1;
    const char *next = value;
    for (; *next >= '0' && *next <= '9'; next++)
        number = number * 10 + (*next - '0');
    for (next += *next == '.'; *next >= '0' && *next <= '9'; next++)
        number += (*next - '0') / (scale *= 10);

    const char *unit = next + strspn(next, " ");
    for (size_t i = 0; next != value && i < COUNT_OF(time_units); i++) {
        double milliseconds = ceil(number * (double)time_units[i].milliseconds);
        if (strcmp(unit, time_units[i].name) == 0 && milliseconds <= LONGEST_TIMEOUT) {
            *out = (uint64_t)milliseconds;
            return true;
        }
    }
    return refuse(conn, setting, value, "a time of up to 24d, in ms, s, min, h or d; 0 is no limit");
}

static const char *show_duration(uint64_t milliseconds, char *room)
{
    size_t unit = 0;
    while (milliseconds % time_units[unit].milliseconds != 0)
        unit++;
    (void)snprintf(room, SETTING_TEXT_SIZE, "%" PRIu64 "%s", milliseconds / time_units[unit].milliseconds,
                   milliseconds == 0 ? "" : time_units[unit].name);
    return room;
}

static bool apply_statement_timeout(pdk_conn *conn, const struct setting *setting, const char *value)
{
    conn->session->peer.limits.deadline = 0;
    return read_duration(conn, setting, value, &conn->session->options.statement_timeout);
}

static const char *show_statement_timeout(const pdk_conn *conn, char *room)
{
    return show_duration(conn->session->options.statement_timeout, room);
}

/* The option's 0 means "do not wait", and this setting's "no limit". */
static bool apply_lock_timeout(pdk_conn *conn, const struct setting *setting, const char *value)
{
    struct session *session = conn->session;
    uint64_t milliseconds = 0;
    if (!read_duration(conn, setting, value, &milliseconds))
        return false;
    session->options.lock_timeout = milliseconds == 0 ? LONGEST_TIMEOUT : milliseconds;
    session->peer.limits.lock_timeout = session->options.lock_timeout * MILLISECOND;
    return true;
}

static const char *show_lock_timeout(const pdk_conn *conn, char *room)
{
    uint64_t milliseconds = conn->session->options.lock_timeout;
    if (milliseconds == 0)
        return "1ms";
    return show_duration(milliseconds == LONGEST_TIMEOUT ? 0 : milliseconds, room);
}

/* ---- The zone and the path ---- */

static bool apply_time_zone(pdk_conn *conn, const struct setting *setting, const char *value)
{
    (void)setting;
    return zone_find_setting(&conn->error, value, &conn->value_settings.time_zone);
}

static const char *show_time_zone(const pdk_conn *conn, char *room)
{
    (void)room;
    return conn->value_settings.time_zone.name;
}

static bool apply_search_path(pdk_conn *conn, const struct setting *setting, const char *value)
{
    (void)setting;
    return search_path_set(conn, value);
}

#define ONLY(...)                                                                                            \
    .spellings = (const char *const[])                                                                       \
    {                                                                                                        \
        __VA_ARGS__, NULL                                                                                    \
    }

const struct setting known_settings[] = {
    {"search_path", "\"$user\", public", .apply = apply_search_path, .is_list_of_names = true},
    {"TimeZone", .apply = apply_time_zone, .show = show_time_zone},
    {"transaction_isolation", .apply = apply_isolation, .show = show_isolation,
     .may_change = may_change_isolation, .is_always_local = true},
    {"transaction_read_only", .apply = apply_read_only, .show = show_read_only,
     .may_change = may_change_read_only, .is_always_local = true},
    {"default_transaction_isolation", .apply = apply_default_isolation, .show = show_default_isolation},
    {"default_transaction_read_only", .apply = apply_default_read_only, .show = show_default_read_only},
    {"statement_timeout", .apply = apply_statement_timeout, .show = show_statement_timeout},
    {"lock_timeout", .apply = apply_lock_timeout, .show = show_lock_timeout},
    {"synchronous_commit", .apply = apply_synchronous_commit, .show = show_synchronous_commit},

    {"array_nulls", "on", .spellings = on_words},
    {"bytea_output", "hex", ONLY("hex")},
    {"client_encoding", "UTF8", ONLY("UTF-8", "UNICODE", "SQL_ASCII", "'UTF-8'", "UTF_8")},
    {"DateStyle", "ISO, MDY", ONLY("ISO", "MDY", "ISO,MDY", "MDY, ISO", "ISO, US")},
    {"IntervalStyle", "postgres", ONLY("postgres")},
    {"role", "none", ONLY(USER_NAME)},
    {"session_authorization", USER_NAME, ONLY(USER_NAME)},
    {"session_replication_role", "origin", ONLY("local")},
    {"standard_conforming_strings", "on", .spellings = on_words},
    {"transform_null_equals", "off", .spellings = off_words},

    {"block_size", "8192", .is_fixed = true},
    {"in_hot_standby", "off", .is_fixed = true},
    {"integer_datetimes", "on", .is_fixed = true},
    {"is_superuser", "on", .is_fixed = true},
    {"lc_collate", "C", .is_fixed = true},
    {"lc_ctype", "C", .is_fixed = true},
    {"max_function_args", "100", .is_fixed = true},
    {"max_identifier_length", "63", .is_fixed = true},
    {"max_index_keys", "32", .is_fixed = true},
    {"max_prepared_transactions", "0", .is_fixed = true},
    {"server_encoding", "UTF8", .is_fixed = true},
    {"server_version", "15.0 (Paddock " PADDOCK_VERSION ")", .is_fixed = true},
    {"server_version_num", "150000", .is_fixed = true},

    {"application_name", .initial = ""},
    {"backslash_quote", .initial = "safe_encoding"},
    {"check_function_bodies", .initial = "on"},
    {"client_connection_check_interval", .initial = "0"},
    {"client_min_messages", .initial = "notice"},
    {"constraint_exclusion", .initial = "partition"},
    {"cursor_tuple_fraction", .initial = "0.1"},
    {"deadlock_timeout", .initial = "1s"},
    {"default_statistics_target", .initial = "100"},
    {"default_table_access_method", .initial = "heap"},
    {"default_tablespace", .initial = ""},
    {"default_text_search_config", .initial = "pg_catalog.simple"},
    {"default_toast_compression", .initial = "pglz"},
    {"default_transaction_deferrable", .initial = "off"},
    {"default_with_oids", .initial = "off"},
    {"effective_cache_size", .initial = "4GB"},
    {"enable_bitmapscan", .initial = "on"},
    {"enable_hashagg", .initial = "on"},
    {"enable_hashjoin", .initial = "on"},
    {"enable_indexonlyscan", .initial = "on"},
    {"enable_indexscan", .initial = "on"},
    {"enable_material", .initial = "on"},
    {"enable_mergejoin", .initial = "on"},
    {"enable_nestloop", .initial = "on"},
    {"enable_seqscan", .initial = "on"},
    {"enable_sort", .initial = "on"},
    {"escape_string_warning", .initial = "on"},
    {"extra_float_digits", .initial = "1"},
    {"from_collapse_limit", .initial = "8"},
    {"idle_in_transaction_session_timeout", .initial = "0"},
    {"idle_session_timeout", .initial = "0"},
    {"jit", .initial = "off"},
    {"join_collapse_limit", .initial = "8"},
    {"lc_messages", .initial = "C"},
    {"lc_monetary", .initial = "C"},
    {"lc_numeric", .initial = "C"},
    {"lc_time", .initial = "C"},
    {"log_min_duration_statement", .initial = "-1"},
    {"log_min_messages", .initial = "warning"},
    {"log_statement", .initial = "none"},
    {"maintenance_work_mem", .initial = "64MB"},
    {"max_parallel_maintenance_workers", .initial = "0"},
    {"max_parallel_workers_per_gather", .initial = "0"},
    {"password_encryption", .initial = "scram-sha-256"},
    {"plan_cache_mode", .initial = "auto"},
    {"random_page_cost", .initial = "4"},
    {"row_security", .initial = "on"},
    {"seq_page_cost", .initial = "1"},
    {"synchronize_seqscans", .initial = "on"},
    {"tcp_keepalives_count", .initial = "0"},
    {"tcp_keepalives_idle", .initial = "0"},
    {"tcp_keepalives_interval", .initial = "0"},
    {"tcp_user_timeout", .initial = "0"},
    {"temp_buffers", .initial = "8MB"},
    {"temp_tablespaces", .initial = ""},
    {"transaction_timeout", .initial = "0"},
    {"work_mem", .initial = "4MB"},
    {"xmloption", .initial = "content"},
    {"transaction_deferrable", .initial = "off", .is_always_local = true},
    {0},
};
