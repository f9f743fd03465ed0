/* Change feeds: what was committed, in the order of the commits. Include <paddock.h>, not this file.
 * docs/changes.md is the guide.
 *
 * A feed has a name and is kept with the database. It holds every transaction after the position that its
 * reader last confirmed, and shows none before it is on disk, whatever the writer's durability.
 *
 *     pdk_feed_open(conn, "audit", &feed);
 *     while (pdk_feed_next(feed, -1, &change) == PDK_ROW) {
 *         handle(change);
 *         if (change->kind == PDK_CHANGE_COMMIT)
 *             pdk_feed_confirm(feed, change->position);
 *     }
 *
 * Errors are left on the connection, which must not be read-only. Only pdk_feed_snapshot() touches its
 * transaction, and it can run statements between the calls.
 *
 *     22023  a bad name, limit or position
 *     42704  there is no such feed
 *     42710  there is one already; X0Y32 in Derby's dialect
 *     54000  the database has PDK_MOST_FEEDS
 *     55000  its backlog has passed the limit: drop it and create it again
 *     55006  it has a reader */
#ifndef PADDOCK_FEED_H
#define PADDOCK_FEED_H

PDK_BEGIN_API

/* ---- Feeds ---- */

/* A point between two commits. It counts bytes of the log, so later ones are higher, and a difference is a
 * backlog. It is never 0, fits in a BIGINT, and stays good through crashes and restarts. Keep it with the
 * feed's id: it means nothing to a feed that was created anew, or in a restored backup, which has no feeds.
 */
typedef uint64_t pdk_position;

#define PDK_MOST_FEEDS 32

typedef struct {
    char name[64];
    int64_t id; /* random and positive */
    uint64_t backlog_limit;
    pdk_position confirmed;
    pdk_position end; /* of the log now; the backlog is `end - confirmed` */
    bool has_reader;
    bool is_overrun; /* the backlog has passed the limit, and the feed is of no more use */
} pdk_feed_info;

/* Starts a feed at the present end of the log. A name has 1 to 63 ASCII letters, digits, `_` or `-`. The
 * limit is in bytes, at least 1 MB, and 0 stands for 1 GB. It takes effect at once, and no rollback undoes
 * it. */
pdk_status pdk_feed_create(pdk_conn *conn, const char *name, uint64_t backlog_limit);

/* The same holds for this. The next checkpoint frees the backlog. */
pdk_status pdk_feed_drop(pdk_conn *conn, const char *name);

/* Describes all feeds, by name. Works on a read-only connection too. */
pdk_status pdk_feed_list(pdk_conn *conn, pdk_feed_info feeds[PDK_MOST_FEEDS], int *count);

/* ---- What a feed shows. Names are as the catalog has them, without quotes. Later versions may add members
 * at the ends of these structures, and kinds of changes. ---- */

typedef struct {
    uint32_t id; /* stays through renames and new types, and is never reused in its table */
    const char *name;
    pdk_type type;
    const char *enum_schema; /* of an enum or an array of one; else both NULL */
    const char *enum_name;
    bool is_nullable;
    bool is_identity;
    bool is_always_identity;     /* and not BY DEFAULT */
    const char *default_text;    /* an expression in the database's dialect, or NULL */
    const char *generation_text; /* likewise, of GENERATED ALWAYS AS */

    /* What ADD COLUMN gave all the rows that were there, as pdk_get_text() spells it: the value that a
     * default such as now() had then. NULL if that was NULL, or if each row got its own by an update. */
    const char *added_value;
} pdk_feed_column;

/* A table as it was defined when a change was made, however long ago. */
typedef struct {
    uint32_t id; /* as in SYS.SYSTABLES; stays through renames and TRUNCATE, and is never reused */

    /* Two descriptions from one pdk_feed with the same version are equal, so it can key a cache. */
    uint64_t version;
    const char *schema;
    const char *name;
    int column_count;
    const pdk_feed_column *columns;
    int key_count;  /* 0 if it has no primary key */
    const int *key; /* indexes into `columns` */
} pdk_feed_table;

/* A schema object that a statement created, altered or dropped, also by CASCADE or as a part of another. */
typedef struct {
    pdk_object_kind kind;
    uint32_t id;
    const char *old_schema; /* both NULL if it was created; a schema's own schema is "" */
    const char *old_name;
    const char *schema; /* both NULL if it was dropped */
    const char *name;
    uint32_t table_id; /* of an index, constraint or trigger, or of a sequence that a column owns; else 0 */

    /* Of a table; each is NULL where it did not exist. A table is listed when a part of it has changed, too.
     */
    const pdk_feed_table *old_table;
    const pdk_feed_table *table;
} pdk_feed_object;

typedef struct {
    const char *text; /* one statement, as it was written */

    /* Where its names without a schema were looked for, in order. It created them in the first. */
    int schema_count;
    const char *const *schemas;

    int object_count; /* at least 1; by ascending id */
    const pdk_feed_object *objects;
} pdk_feed_ddl;

/* Where a sequence or an identity column stands: past every value that this commit or an earlier one drew,
 * unless setval() or a cycle has put it back. So a copy need only take the latest. */
typedef struct {
    uint32_t id; /* of the sequence; 0 for an identity column that has none, as in Derby's dialect */
    const char *schema;
    const char *name;   /* NULL if the id is 0 */
    const char *column; /* of change->table, which owns it; or NULL */

    /* As setval() takes them: the last value drawn or, if none has been, the next. */
    int64_t value;
    bool is_drawn;
} pdk_feed_sequence;

/* A transaction is a BEGIN, at least one other change, and a COMMIT. Its rows and DDL come in the order in
 * which they were written, those of triggers and cascades included, and then its sequences. What was rolled
 * back to a savepoint does not appear, nor does anything of temp or virtual tables.
 *
 * Constraints hold after each statement, and not after each row: `SET id = id + 1` passes through duplicates,
 * and a parent may go before its children. */
typedef enum {
    PDK_CHANGE_BEGIN = 1,
    PDK_CHANGE_COMMIT = 2,
    PDK_CHANGE_INSERT = 3,   /* table, row */
    PDK_CHANGE_UPDATE = 4,   /* table, old_row, row */
    PDK_CHANGE_DELETE = 5,   /* table, old_row */
    PDK_CHANGE_TRUNCATE = 6, /* table: all its rows are gone */
    PDK_CHANGE_DDL = 7,      /* ddl; one that changes nothing, as IF EXISTS may, does not appear */
    PDK_CHANGE_SEQUENCE = 8  /* sequence, and table if a column owns it */
} pdk_change_kind;

/* In lower case, as in "insert". */
const char *pdk_change_kind_name(pdk_change_kind kind);

/* It and all that it points to last until the feed's next call of pdk_feed_next(), _seek(), _snapshot() or
 * _close(). Members that its kind does not name are NULL. */
typedef struct {
    pdk_change_kind kind;
    pdk_position position; /* just after its transaction: confirm or store it once the COMMIT is handled */
    int64_t commit_time;   /* by the writer's clock, in microseconds since 1970; it may go back a little */

    /* The DDL before it made this change itself, and `table` is as that statement left it:
     *
     *     TRUNCATE                                       a TRUNCATE of each table
     *     CREATE TABLE AS                                an INSERT of each row
     *     ALTER COLUMN TYPE, if it copies the table      a TRUNCATE, and an INSERT of each row
     *     ADD COLUMN, generated or differing by row      an UPDATE of each row, from NULL in that column
     *
     * A reader that repeats the statement elsewhere needs these only where it may compute other values. */
    bool is_from_ddl;

    const pdk_feed_table *table;

    /* Whole rows, with a value for each column. Read them with the pdk_get_ calls. An enum, or an array of
     * one, is text with the labels of that time. A bad index or a failed conversion reads as zero, and fails
     * the next pdk_feed_next(). */
    const pdk_values *old_row;
    const pdk_values *row;

    const pdk_feed_ddl *ddl;
    const pdk_feed_sequence *sequence;
} pdk_change;

/* ---- Reading ---- */

typedef struct pdk_feed pdk_feed;

/* Becomes the feed's one reader, at the confirmed position. That ends with pdk_feed_close(), with
 * pdk_close(), which also frees the handle, or with the process. On failure *out is NULL. */
pdk_status pdk_feed_open(pdk_conn *conn, const char *name, pdk_feed **out);

/* Confirms nothing. */
void pdk_feed_close(pdk_feed *feed);

pdk_status pdk_feed_describe(pdk_feed *feed, pdk_feed_info *info);

/* PDK_ROW with the next change, or PDK_DONE if no transaction has come after `milliseconds`; never PDK_DONE
 * inside one. With 0, PDK_DONE means that all has been shown that was committed before the call. A negative
 * time waits for ever, asleep; pdk_cancel() ends the wait with XCL52, and the call may then be repeated.
 * After any other failure, seek or open anew.
 *
 * A transaction is read from the log piece by piece, so its size costs no memory. */
pdk_status pdk_feed_next(pdk_feed *feed, int64_t milliseconds, const pdk_change **change);

/* All up to here has been shown. It is the last COMMIT's position, or beyond it if commits with nothing to
 * show have followed; so confirm it now and then when idle. */
pdk_position pdk_feed_position(const pdk_feed *feed);

/* Lets go of all up to `position`, which is at most pdk_feed_position(), and returns once that is on disk. It
 * costs a sync, so confirm in batches. A position that is confirmed already changes nothing. */
pdk_status pdk_feed_confirm(pdk_feed *feed, pdk_position position);

/* Goes on after `position`, forwards or back. It comes from this feed, and is not below the confirmed one.
 * To apply each transaction exactly once, store its position with its effects, seek there after opening, and
 * confirm only what is stored durably. */
pdk_status pdk_feed_seek(pdk_feed *feed, pdk_position position);

/* Begins a read-only SNAPSHOT transaction on the feed's connection, which must have none open (25001), and
 * seeks to exactly the state that it sees; pdk_feed_position() tells where. That state is on disk. End the
 * transaction as any other.
 *
 * Its queries of the system tables always work, but one of a table that DDL has changed since gives 40001. So
 * `with_rows` has the feed show the state itself, which no DDL disturbs: first comes one transaction, at that
 * position, with an INSERT for each row, table by table in creation order, and a SEQUENCE for each sequence
 * and identity column. It may be just BEGIN and COMMIT. Keep the connection's transaction open until that
 * COMMIT. */
pdk_status pdk_feed_snapshot(pdk_feed *feed, bool with_rows);

PDK_END_API

#endif
