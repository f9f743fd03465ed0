/* The messages to the client that several parts of a backend send. */
#ifndef SQL_PROGRAMS_GATEWAY_REPLIES_H
#define SQL_PROGRAMS_GATEWAY_REPLIES_H

#include "sql/programs/gateway/backend.h"

/* Drivers look for these words, and then prepare their statement anew. */
#define RESULT_TYPE_HAS_CHANGED "cached plan must not change result type"

/* Which values are binary: none if there is no code, all alike if there is one, and else each by its own. */
struct formats {
    size_t count;
    bool *is_binary;
};

static inline bool format_is_binary(const struct formats *formats, size_t index)
{
    return formats->count > 0 && formats->is_binary[formats->count > 1 ? index : 0];
}

void put_fatal_error(struct text *out, const struct failure *failure);

void reply_with_failure(struct backend *backend);
void reply_with_warning(struct backend *backend, const char *sqlstate, const char *message);
void reply_with_tag(struct backend *backend, const char *tag);
void reply_with_count(struct backend *backend, const char *verb, uint64_t count);

/* RowDescription, or NoData. `stmt` may be NULL. */
void reply_with_columns(struct backend *backend, const pdk_stmt *stmt, const struct formats *formats);
bool reply_with_row(struct backend *backend, pdk_stmt *stmt, const struct formats *formats);
/* Ends a message that holds a row, or takes it back. Fails also if the statement is to stop. */
bool reply_end_row(struct backend *backend, size_t start, bool is_whole);

void reply_with_changed_settings(struct backend *backend);
void reply_with_setting(struct backend *backend, const char *name, const char *value);
void reply_with_notifications(struct backend *backend);

/* ReadyForQuery, after the settings that have changed and the notifications that have come. */
void reply_ready(struct backend *backend);

#endif
