#include "tests/support/interleaving.h"

#include <string.h>

#include "tests/support/support.h"

#define PARTIES 3
#define END_OF_SCRIPT (-1)

static const char *const level_names[ISOLATION_LEVELS] = {"READ COMMITTED", "SNAPSHOT", "SERIALIZABLE"};

struct play {
    enum isolation level;
    const struct turn *script;
};

static const char *expected_outcome(const struct turn *turn, enum isolation level)
{
    for (int i = (int)level; i >= 0; i--) {
        if (turn->outcomes[i])
            return turn->outcomes[i];
    }
    return "";
}

static const char *run_statement(pdk_conn *conn, const char *sql)
{
    pdk_stmt *stmt = test_prepare(conn, sql);
    const char *rows = "";
    if (test_fetch(stmt, SIZE_MAX, &rows) == PDK_ERROR)
        rows = scratch_format("ERROR %s", pdk_sqlstate(conn));
    pdk_finalize(stmt);
    return rows;
}

static void play_party(struct child *parent, void *argument)
{
    const struct play *play = argument;
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, scratch_format("SET ISOLATION %s", level_names[play->level]));
    expect_ok(conn, pdk_set_autocommit(conn, false));

    for (int64_t i = child_receive(parent); i != END_OF_SCRIPT; i = child_receive(parent)) {
        const struct turn *turn = &play->script[i];
        const char *expected = expected_outcome(turn, play->level);
        child_send(parent, i);
        const char *outcome = run_statement(conn, turn->sql);
        if (strcmp(outcome, expected) != 0)
            test_fail("%s, turn %d (%s): got \"%s\", expected \"%s\"", level_names[play->level], (int)i,
                      turn->sql, outcome, expected);
        child_send(parent, i);
    }
    test_close(conn);
}

static void take_turn(struct child *party, const struct turn *turn, int64_t number)
{
    if (turn->sql) {
        child_send(party, number);
        child_receive(party);
    }
    if (turn->blocks)
        child_await_blocked(party);
    else
        child_receive(party);
}

void interleave(enum isolation level, const char *setup, const struct turn *script)
{
    pdk_conn *conn = test_open(NULL);
    test_exec(conn, setup);

    struct play play = {level, script};
    struct child parties[PARTIES];
    for (int i = 0; i < PARTIES; i++)
        parties[i] = child_start(play_party, &play);
    for (int64_t i = 0; script[i].party != 0; i++)
        take_turn(&parties[script[i].party - 1], &script[i], i);
    for (int i = 0; i < PARTIES; i++) {
        child_send(&parties[i], END_OF_SCRIPT);
        child_finish(&parties[i]);
    }
    scratch_teardown(NULL);
}

void interleave_at_every_level(const char *setup, const struct turn *script)
{
    interleave(ISOLATION_READ_COMMITTED, setup, script);
    interleave(ISOLATION_SNAPSHOT, setup, script);
    interleave(ISOLATION_SERIALIZABLE, setup, script);
}
