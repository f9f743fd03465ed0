/* Change feeds in tests. Changes are written as text, with "; " between them and a newline after each COMMIT:
 *
 *     ddl drop table a; update T (1, a) (1, b); sequence s 2 */
#ifndef TESTS_SUPPORT_FEED_H
#define TESTS_SUPPORT_FEED_H

#include "tests/support/sql.h"

/* The feed is called "f". */
pdk_feed *test_create_feed(pdk_conn *conn, uint64_t backlog_limit);
pdk_feed *test_open_feed(pdk_conn *conn);

/* All that is there now, or only so many transactions. */
const char *test_changes(pdk_conn *conn, pdk_feed *feed);
const char *test_transactions(pdk_conn *conn, pdk_feed *feed, int64_t count);

/* Reads all that is there now, and counts the changes of one kind. */
int64_t test_count_changes(pdk_conn *conn, pdk_feed *feed, pdk_change_kind kind);

#define expect_changes(conn, feed, changes) expect_text(test_changes(conn, feed), changes)

#endif
