/* A connection's settings, for SET, SHOW and RESET. Each is known by its text. As in PostgreSQL, a rollback
 * takes a change back, and a local change ends with its transaction. */
#ifndef SQL_CONNECTION_SETTINGS_H
#define SQL_CONNECTION_SETTINGS_H

#include "sql/connection/connection.h"

struct setting {
    const char *name;
    const char *initial; /* if it has no `show` */

    /* Raises 22023 for a bad value. NULL if the value is only remembered. */
    bool (*apply)(pdk_conn *conn, const struct setting *setting, const char *value);
    /* The value as the engine has it; may use `room`, of SETTING_TEXT_SIZE. NULL for the text last set. */
    const char *(*show)(const pdk_conn *conn, char *room);
    /* Whether it may be changed now. This is not asked when a change is taken back. */
    bool (*may_change)(pdk_conn *conn, const char *value);

    const char *const *spellings; /* of `initial`, if no other value is supported; ends with NULL */
    bool is_fixed;
    bool is_always_local;
    bool is_list_of_names;
};

/* Ends with a NULL name. */
extern const struct setting known_settings[];

const char *setting_isolation_name(enum isolation isolation, bool asked_for_uncommitted);

/* In any case. NULL for a program's own setting, whose name has a dot, and for an unknown one. */
const struct setting *setting_find(const char *name);

/* A NULL `value` gives the one that the connection began with. Raises 42704 for an unknown name. */
bool settings_set(pdk_conn *conn, const char *name, const char *value, bool is_local);
bool settings_set_initial(pdk_conn *conn, const char *name, const char *value);
bool settings_reset_all(pdk_conn *conn);

/* NULL, raising nothing, if there is no such setting. The text lasts until the setting changes. */
const char *settings_get(const pdk_conn *conn, const char *name, char room[SETTING_TEXT_SIZE]);
bool settings_refuse_unknown(pdk_conn *conn, const char *name);

/* Takes back all but the first `keep` changes of the transaction. Keeps the connection's error. */
void settings_roll_back(pdk_conn *conn, size_t keep);
void settings_commit(pdk_conn *conn);

void settings_destroy(pdk_conn *conn);

#endif
