/* Joining a target to its feed, following it, and coming back after an outage. */
#include "sql/programs/replicate/replicator.h"

#include <poll.h>

#include "sql/programs/replicate/apply.h"
#include "sql/programs/shell/interrupt.h"

#define MILLISECONDS_BETWEEN_STEPS 50
#define FIRST_RETRY_MILLISECONDS 50
#define LONGEST_RETRY_MILLISECONDS 2000
#define QUIET_MILLISECONDS 500
#define ONCE_PATIENCE_MILLISECONDS 60000

/* A signal ends it early. */
static void pause_for(int64_t milliseconds)
{
    if (milliseconds > 0 && !interrupt_is_pending())
        poll(NULL, 0, (int)milliseconds);
}

/* ---- The feed ---- */

/* Leaves the id 0 if there is no such feed. */
static bool find_feed(struct replicator *replicator, pdk_feed_info *out)
{
    pdk_feed_info feeds[PDK_MOST_FEEDS];
    int count;
    *out = (pdk_feed_info){0};
    if (pdk_feed_list(replicator->source.conn, feeds, &count) != PDK_OK)
        return failure_from_database(&replicator->failure, replicator->source.conn);
    for (int i = 0; i < count; i++) {
        if (strcmp(feeds[i].name, replicator->ledger.feed_name) == 0)
            *out = feeds[i];
    }
    return true;
}

static void close_feed(struct replicator *replicator)
{
    if (replicator->source.feed)
        pdk_feed_close(replicator->source.feed);
    replicator->source.feed = NULL;
}

static bool fail_on_feed(struct replicator *replicator)
{
    const char *sqlstate = pdk_sqlstate(replicator->source.conn);
    bool exists = strcmp(sqlstate, "42710") == 0 || strcmp(sqlstate, "X0Y32") == 0;
    if (exists || strcmp(sqlstate, "55006") == 0)
        return failure_raise(&replicator->failure, "55006",
                             "another replicator is writing to this PostgreSQL database; stop it first");
    return failure_from_database(&replicator->failure, replicator->source.conn);
}

/* The ledger lets go of the old feed first, so that a death in between is no loss of it. */
static bool renew_feed(struct replicator *replicator, const pdk_feed_info *old)
{
    struct ledger *ledger = &replicator->ledger;
    struct ledger unfed = *ledger;
    unfed.feed_id = 0;
    unfed.position = 0;
    if (!ledger_advance(&replicator->target, ledger, &unfed) || !target_run(&replicator->target, "COMMIT"))
        return false;
    *ledger = unfed;

    close_feed(replicator);
    pdk_conn *conn = replicator->source.conn;
    uint64_t limit = replicator->backlog_limit ? replicator->backlog_limit : old->backlog_limit;
    if ((old->id != 0 && pdk_feed_drop(conn, ledger->feed_name) != PDK_OK) ||
        pdk_feed_create(conn, ledger->feed_name, limit) != PDK_OK)
        return fail_on_feed(replicator);
    return true;
}

static bool open_feed(struct replicator *replicator)
{
    struct source *source = &replicator->source;
    pdk_feed_info info;
    if ((!source->feed &&
         pdk_feed_open(source->conn, replicator->ledger.feed_name, &source->feed) != PDK_OK) ||
        pdk_feed_describe(source->feed, &info) != PDK_OK)
        return fail_on_feed(replicator);
    replicator->feed_id = info.id;
    if (replicator->goal == 0)
        replicator->goal = info.end;
    return true;
}

/* Comes before the wait for the ledger, which another replicator could keep for as long as a copy takes. */
static bool claim_feed(struct replicator *replicator)
{
    pdk_feed_info info;
    if (!find_feed(replicator, &info))
        return false;
    if (info.id != replicator->feed_id)
        close_feed(replicator);
    return info.id == 0 || info.is_overrun || open_feed(replicator);
}

static bool join_feed(struct replicator *replicator)
{
    struct ledger *ledger = &replicator->ledger;
    struct source *source = &replicator->source;
    pdk_feed_info info;
    replicator->is_first_copy = ledger->feed_id == 0 && replicator->model.count == 0;
    if (!find_feed(replicator, &info))
        return false;
    if (ledger->feed_id != 0 && ledger->feed_id != info.id && !replicator->needs_copy)
        return failure_raise(&replicator->failure, "55000",
                             "PostgreSQL follows the feed %s, which this database lacks: it was dropped, or "
                             "this is another database or a restored backup\n"
                             "To replace the tables that were replicated there, run with --recopy.",
                             ledger->feed_name);

    if (info.is_overrun)
        status_note(&replicator->status,
                    "NOTE: the backlog has passed its limit of %llu MB; copying everything again",
                    (unsigned long long)info.backlog_limit >> 20);
    bool has_other_limit = replicator->needs_copy && replicator->backlog_limit &&
                           replicator->backlog_limit != info.backlog_limit;
    if (((info.id == 0 || info.is_overrun || has_other_limit) && !renew_feed(replicator, &info)) ||
        !open_feed(replicator))
        return false;
    replicator->needs_copy |= ledger->feed_id == 0;
    if (replicator->needs_copy || pdk_feed_seek(source->feed, ledger->position) == PDK_OK)
        return true;
    if (strcmp(pdk_sqlstate(source->conn), "22023") != 0)
        return fail_on_feed(replicator);
    return failure_raise(&replicator->failure, "55000",
                         "PostgreSQL is at a position that the feed does not hold: one side has gone back in "
                         "time, as after a restore or a failover\n"
                         "To go on, run with --recopy.");
}

/* ---- Following ---- */

static bool take_step(struct replicator *replicator, struct batch *batch)
{
    if (!replicator->needs_copy) {
        pdk_position start = pdk_feed_position(replicator->source.feed);
        if (!changes_read_batch(&replicator->source, &replicator->model, start, !replicator->is_once, batch))
            return false;
        if (!batch->needs_snapshot)
            return step_with_batch(replicator, batch);
    }
    return step_to_snapshot(replicator, batch);
}

/* True once --once has caught up. */
static bool follow(struct replicator *replicator, bool *has_stepped)
{
    status_note(&replicator->status,
                replicator->needs_copy ? "copying a snapshot, to follow the feed %s"
                                       : "following the feed %s",
                replicator->ledger.feed_name);
    for (;;) {
        int64_t next_step = progress_milliseconds() + MILLISECONDS_BETWEEN_STEPS;
        struct batch batch;
        if (!take_step(replicator, &batch))
            return false;
        *has_stepped = true;
        batch.is_last |= replicator->is_once && batch.end >= replicator->goal;
        status_show(&replicator->status, replicator->source.feed, &batch);
        if (batch.is_last && replicator->is_once)
            return apply_validation(&replicator->target, &replicator->model);
        if (batch.is_last)
            pause_for(next_step - progress_milliseconds());
    }
}

/* What is committed after the feed has been dropped would never arrive. */
static bool check_writers_have_stopped(struct replicator *replicator)
{
    const pdk_change *change;
    pdk_status status = pdk_feed_next(replicator->source.feed, QUIET_MILLISECONDS, &change);
    if (status == PDK_ERROR)
        return failure_from_database(&replicator->failure, replicator->source.conn);
    return status == PDK_DONE ||
           failure_raise(&replicator->failure, "55006",
                         "the database is still being changed; stop its writers, and then finish");
}

/* The feed goes first: without the ledger, nobody would know its name. */
static bool part(struct replicator *replicator)
{
    bool has_feed = replicator->source.feed != NULL;
    close_feed(replicator);
    if (has_feed && pdk_feed_drop(replicator->source.conn, replicator->ledger.feed_name) != PDK_OK)
        return fail_on_feed(replicator);
    return ledger_drop(&replicator->target);
}

static bool connect_and_follow(struct replicator *replicator, bool *has_stepped)
{
    failure_clear(&replicator->failure);
    replicator->is_first_copy = false;
    target_disconnect(&replicator->target);
    model_destroy(&replicator->model);
    return target_connect(&replicator->target, replicator->conninfo) &&
           ledger_open(&replicator->target, &replicator->ledger) && claim_feed(replicator) &&
           ledger_load(&replicator->target, &replicator->ledger, &replicator->model) &&
           join_feed(replicator) && follow(replicator, has_stepped);
}

/* ---- Outages ---- */

static bool feed_is_overrun(struct replicator *replicator)
{
    pdk_feed_info info;
    return replicator->source.feed && find_feed(replicator, &info) && info.is_overrun;
}

/* Otherwise a target that cannot be reached at the start is more likely misspelt than down. */
static bool has_been_replicated(pdk_conn *conn)
{
    pdk_feed_info feeds[PDK_MOST_FEEDS];
    int count = 0;
    bool has_been = false;
    if (pdk_feed_list(conn, feeds, &count) != PDK_OK)
        return false;
    for (int i = 0; i < count; i++)
        has_been |= strncmp(feeds[i].name, FEED_PREFIX, strlen(FEED_PREFIX)) == 0;
    return has_been;
}

static bool is_worth_retrying(struct replicator *replicator, int64_t outage_start)
{
    if (interrupt_is_pending())
        return false;
    if (replicator->goal == 0 && (replicator->is_once || !has_been_replicated(replicator->source.conn)))
        return false;
    if (replicator->is_once && progress_milliseconds() - outage_start > ONCE_PATIENCE_MILLISECONDS)
        return false;
    return failure_is_passing(&replicator->failure) || feed_is_overrun(replicator);
}

static bool follow_through_outages(struct replicator *replicator)
{
    int64_t outage_start = 0;
    int64_t delay = 0;
    struct text last_reason = {0};
    bool has_stepped = false;
    bool succeeded;
    while (!(succeeded = connect_and_follow(replicator, &has_stepped))) {
        if (has_stepped || outage_start == 0) {
            outage_start = progress_milliseconds();
            delay = FIRST_RETRY_MILLISECONDS;
            text_clear(&last_reason);
            has_stepped = false;
        }
        if (!is_worth_retrying(replicator, outage_start))
            break;
        const char *reason = replicator->failure.message;
        if (failure_is_passing(&replicator->failure) && strcmp(reason, text_string(&last_reason)) != 0)
            status_note(&replicator->status, "WARNING: %s; trying again", reason);
        text_clear(&last_reason);
        text_append_string(&last_reason, reason);
        target_disconnect(&replicator->target);
        pause_for(delay);
        delay = 2 * delay < LONGEST_RETRY_MILLISECONDS ? 2 * delay : LONGEST_RETRY_MILLISECONDS;
    }
    text_destroy(&last_reason);
    return succeeded;
}

/* A first copy that was refused leaves no ledger in PostgreSQL, and no feed to gather a backlog. */
static void withdraw_if_nothing_was_copied(struct replicator *replicator)
{
    bool was_refused =
        !failure_is_passing(&replicator->failure) && !failure_is(&replicator->failure, "55006");
    if (was_refused && replicator->is_first_copy && target_run(&replicator->target, "ROLLBACK"))
        part(replicator);
}

bool replicator_run(struct replicator *replicator)
{
    replicator->source.failure = &replicator->failure;
    replicator->target.failure = &replicator->failure;
    bool succeeded = follow_through_outages(replicator) &&
                     (!replicator->finishes || (check_writers_have_stopped(replicator) && part(replicator)));
    if (!succeeded && !interrupt_is_pending()) {
        if (replicator->failure.sqlstate[0])
            report_error(replicator->failure.sqlstate, "%s", replicator->failure.message);
        withdraw_if_nothing_was_copied(replicator);
    }
    progress_keep();
    close_feed(replicator);
    target_disconnect(&replicator->target);
    model_destroy(&replicator->model);
    failure_clear(&replicator->failure);
    return succeeded;
}
