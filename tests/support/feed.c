#include "tests/support/feed.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/child.h"
#include "tests/support/scratch.h"

pdk_feed *test_open_feed(pdk_conn *conn)
{
    pdk_feed *feed = NULL;
    expect_ok(conn, pdk_feed_open(conn, "f", &feed));
    return feed;
}

pdk_feed *test_create_feed(pdk_conn *conn, uint64_t backlog_limit)
{
    expect_ok(conn, pdk_feed_create(conn, "f", backlog_limit));
    return test_open_feed(conn);
}

static const pdk_change *next_change(pdk_conn *conn, pdk_feed *feed)
{
    const pdk_change *change = NULL;
    if (pdk_feed_next(feed, 0, &change) == PDK_ERROR)
        test_fail("reading the feed gave %s: %s", pdk_sqlstate(conn), pdk_errmsg(conn));
    return change;
}

static void write_row(FILE *out, const pdk_values *row)
{
    for (int i = 0; i < pdk_values_count(row); i++)
        fprintf(out, "%s%s", i > 0 ? ", " : " (", pdk_get_is_null(row, i) ? "NULL" : pdk_get_text(row, i));
    fputs(row ? ")" : "", out);
}

static void write_change(FILE *out, const pdk_change *change)
{
    const pdk_feed_sequence *sequence = change->sequence;
    fprintf(out, "%s%s ", change->is_from_ddl ? "its " : "", pdk_change_kind_name(change->kind));
    if (sequence)
        fprintf(out, "%s %s%" PRId64, sequence->name ? sequence->name : sequence->column,
                sequence->is_drawn ? "" : "before ", sequence->value);
    else
        fputs(change->ddl ? change->ddl->text : change->table->name, out);
    write_row(out, change->old_row);
    write_row(out, change->row);
}

const char *test_transactions(pdk_conn *conn, pdk_feed *feed, int64_t count)
{
    char *text = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&text, &length);
    check(out);
    for (const pdk_change *change; count > 0 && (change = next_change(conn, feed)); count--) {
        pdk_position position = change->position;
        check(change->kind == PDK_CHANGE_BEGIN);
        for (int i = 0; (change = next_change(conn, feed))->kind != PDK_CHANGE_COMMIT; i++) {
            check(change->position == position);
            fputs(i > 0 ? "; " : "", out);
            write_change(out, change);
        }
        check(pdk_feed_position(feed) == position);
        fputc('\n', out);
    }
    fclose(out);
    const char *kept = scratch_format("%s", text);
    free(text);
    return kept;
}

const char *test_changes(pdk_conn *conn, pdk_feed *feed)
{
    return test_transactions(conn, feed, INT64_MAX);
}

int64_t test_count_changes(pdk_conn *conn, pdk_feed *feed, pdk_change_kind kind)
{
    int64_t count = 0;
    for (const pdk_change *change; (change = next_change(conn, feed));)
        count += change->kind == kind;
    return count;
}
