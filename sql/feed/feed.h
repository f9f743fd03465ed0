/* The reader of a change feed: turns the log's notes into the changes that sql/paddock/feed.h describes. */
#ifndef SQL_FEED_FEED_H
#define SQL_FEED_FEED_H

#include "core/value/enum.h"
#include "sql/feed/history.h"
#include "sql/vti/call.h"

/* A table as the reader's history has it now. */
struct feed_table {
    pdk_feed_table shown;
    const struct catalog_table *stored;
    struct type *value_types; /* those of the columns, with text for enums */
    struct value *old_values;
    struct value *values;
};

/* The DDL statement that was read last. All of it lies in `arena`. */
struct feed_statement {
    struct arena arena;
    struct object_change *changes;
    size_t change_count;
    bool is_open; /* the rows that come are its own */
    pdk_feed_ddl shown;
    struct id_list emptied_tables;
    size_t next_emptied;
};

/* The counters that the present transaction has moved. */
struct feed_counters {
    struct note_counter *moved;
    size_t count;
    size_t capacity;
    size_t next;
    struct id_map shown_draws; /* by store */
    pdk_feed_sequence shown;
};

/* See pdk_feed_snapshot(). */
struct feed_copy {
    struct view view;
    size_t next_object; /* in the history */
    uint32_t table_id;  /* 0 between tables */
    struct row_scan scan;
};

enum feed_phase {
    PHASE_UNLOADED, /* the history is yet to be loaded */
    PHASE_BETWEEN,  /* transactions */
    PHASE_COPY,
    PHASE_NOTES,
    PHASE_SEQUENCES,
    PHASE_FAILED
};

struct pdk_feed {
    pdk_conn *conn;
    pdk_feed *next; /* of the connection */
    struct feed *shared;

    enum feed_phase phase;
    bool starts_with_copy;
    uint64_t start;    /* where it was opened or last sought */
    uint64_t position; /* all up to here has been shown */
    uint64_t durable;  /* the log is on disk up to here */
    struct follower follower;
    struct history history;

    /* By id. Any DDL empties them. */
    struct id_map tables;
    struct id_map counter_owners; /* struct catalog_object */
    struct arena table_arena;
    struct enum_cache enums;
    uint64_t last_version;

    struct feed_statement statement;
    struct feed_counters counters;
    struct feed_copy copy;

    /* A BEGIN is shown once there is a change to follow it, which is then held back for one call. */
    pdk_change begin;
    pdk_change change; /* its kind is 0 while there is none */
    bool has_begun;
    bool holds_change_back;

    struct arena scratch; /* lasts as long as a change */
    pdk_call call;
    pdk_values old_row;
    pdk_values row;
};

/* ---- reader.c ---- */

/* Holds the feed and adds itself to the connection's. NULL on failure. */
pdk_feed *feed_reader_open(pdk_conn *conn, const char *name);
void feed_reader_close(pdk_feed *feed);

/* Both raise 22023 for a number that is no position of this feed. */
bool feed_reader_seek(pdk_feed *feed, uint64_t position);
bool feed_reader_confirm(pdk_feed *feed, uint64_t position);

/* *change is NULL if there is none up to `until`, which the tail has been at. */
bool feed_reader_next(pdk_feed *feed, uint64_t until, const pdk_change **change);

/* The functions below set feed->change if they find something to show. */

/* ---- tables.c ---- */

/* NULL on failure. The first lasts until the history changes, and the second as long as the arena. */
struct feed_table *feed_table_with_id(pdk_feed *feed, uint32_t id);
struct feed_table *feed_table_describe(pdk_feed *feed, struct arena *arena, uint32_t id);
void feed_tables_forget(pdk_feed *feed);

/* Either record may be NULL. Both must last as long as the change. */
bool feed_show_row(pdk_feed *feed, struct feed_table *table, const struct record *old,
                   const struct record *record);

/* ---- statements.c ---- */

bool feed_note_object(pdk_feed *feed, struct note note);

/* Moves the history past the objects that were noted. */
bool feed_show_statement(pdk_feed *feed, struct note note);

bool feed_show_emptied_table(pdk_feed *feed);
void feed_end_statement(pdk_feed *feed);
bool feed_statement_has_changed(const pdk_feed *feed, uint32_t table_id);

/* ---- counters.c ---- */

bool feed_note_counter(pdk_feed *feed, struct note_counter counter);
bool feed_show_next_counter(pdk_feed *feed);

/* ---- copy.c ---- */

/* Shows the next row of the snapshot. After the last, it has noted every counter and sets *is_complete. */
bool feed_copy_next(pdk_feed *feed, bool *is_complete);

#endif
