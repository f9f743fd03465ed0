/* The anomalies of Adya and of Bailis et al. at each isolation level. docs/transactions.md has the table
 * that these scripts prove. Outcomes are listed for READ COMMITTED, SNAPSHOT and SERIALIZABLE. */
#include "tests/support/interleaving.h"
#include "tests/support/support.h"

#define CONFLICT "ERROR 40001"
#define TWO_ROWS "CREATE TABLE t (id INT PRIMARY KEY, v INT); INSERT INTO t VALUES (1, 10), (2, 20)"
#define ALL_VALUES "SELECT v FROM t ORDER BY id"

static void g0_writes_do_not_interleave(void **state)
{
    static const struct turn script[] = {
        {1, "UPDATE t SET v = 11 WHERE id = 1"},
        {2, "UPDATE t SET v = v * 100", {"", CONFLICT}, .blocks = true},
        {1, "UPDATE t SET v = 21 WHERE id = 2"},
        {1, "COMMIT"},
        {2},
        {2, "COMMIT"},
        {3, ALL_VALUES, {"1100\n2100", "11\n21"}},
        {0},
    };
    interleave_at_every_level(TWO_ROWS, script);
}

static void g1a_aborted_writes_are_not_read(void **state)
{
    static const struct turn script[] = {
        {1, "UPDATE t SET v = 101 WHERE id = 1"},
        {2, ALL_VALUES, {"10\n20"}},
        {1, "ROLLBACK"},
        {2, ALL_VALUES, {"10\n20"}},
        {2, "COMMIT"},
        {0},
    };
    interleave_at_every_level(TWO_ROWS, script);
}

static void g1b_intermediate_writes_are_not_read(void **state)
{
    static const struct turn script[] = {
        {1, "UPDATE t SET v = 101 WHERE id = 1"},
        {2, ALL_VALUES, {"10\n20"}},
        {1, "UPDATE t SET v = 11 WHERE id = 1"},
        {1, "COMMIT"},
        {2, ALL_VALUES, {"11\n20", "10\n20"}},
        {2, "COMMIT"},
        {0},
    };
    interleave_at_every_level(TWO_ROWS, script);
}

static void g1c_information_does_not_flow_in_a_circle(void **state)
{
    static const struct turn script[] = {
        {1, "UPDATE t SET v = 11 WHERE id = 1"},
        {2, "UPDATE t SET v = 22 WHERE id = 2"},
        {1, "SELECT v FROM t WHERE id = 2", {"20"}},
        {2, "SELECT v FROM t WHERE id = 1", {"10"}},
        {1, "COMMIT"},
        {2, "COMMIT", {"", "", CONFLICT}},
        {0},
    };
    interleave_at_every_level(TWO_ROWS, script);
}

static void otv_an_observed_transaction_does_not_vanish(void **state)
{
    static const struct turn script[] = {
        {1, "UPDATE t SET v = 11 WHERE id = 1"},
        {1, "UPDATE t SET v = 19 WHERE id = 2"},
        {2, "UPDATE t SET v = 12 WHERE id = 1", {"", CONFLICT}, .blocks = true},
        {1, "COMMIT"},
        {2},
        {3, "SELECT v FROM t WHERE id = 1", {"11"}},
        {2, "UPDATE t SET v = 18 WHERE id = 2"},
        {3, "SELECT v FROM t WHERE id = 2", {"19"}},
        {2, "COMMIT"},
        {3, ALL_VALUES, {"12\n18", "11\n19"}},
        {3, "COMMIT"},
        {0},
    };
    interleave_at_every_level(TWO_ROWS, script);
}

static void pmp_a_predicate_reads_one_state_above_read_committed(void **state)
{
    static const struct turn script[] = {
        {1, "SELECT id FROM t WHERE v = 30"},
        {2, "INSERT INTO t VALUES (3, 30)"},
        {2, "COMMIT"},
        {1, "SELECT id FROM t WHERE MOD(v, 3) = 0", {"3", ""}},
        {1, "COMMIT"},
        {0},
    };
    interleave_at_every_level(TWO_ROWS, script);
}

/* READ COMMITTED runs the whole DELETE again, so it finds the row that has become 20. */
static void pmp_a_write_predicate_sees_all_of_a_commit_or_none(void **state)
{
    static const struct turn script[] = {
        {1, "UPDATE t SET v = v + 10"},
        {2, "DELETE FROM t WHERE v = 20", {"", CONFLICT}, .blocks = true},
        {1, "COMMIT"},
        {2},
        {2, "COMMIT"},
        {3, ALL_VALUES, {"30", "20\n30"}},
        {0},
    };
    interleave_at_every_level(TWO_ROWS, script);
}

static void p4_an_update_is_lost_only_under_read_committed(void **state)
{
    static const struct turn script[] = {
        {1, "SELECT v FROM t WHERE id = 1", {"10"}},
        {2, "SELECT v FROM t WHERE id = 1", {"10"}},
        {1, "UPDATE t SET v = 11 WHERE id = 1"},
        {2, "UPDATE t SET v = 15 WHERE id = 1", {"", CONFLICT}, .blocks = true},
        {1, "COMMIT"},
        {2},
        {2, "COMMIT"},
        {3, ALL_VALUES, {"15\n20", "11\n20"}},
        {0},
    };
    interleave_at_every_level(TWO_ROWS, script);
}

static void g_single_reads_are_skewed_only_under_read_committed(void **state)
{
    static const struct turn script[] = {
        {1, "SELECT v FROM t WHERE id = 1", {"10"}},
        {2, "UPDATE t SET v = 12 WHERE id = 1"},
        {2, "UPDATE t SET v = 18 WHERE id = 2"},
        {2, "COMMIT"},
        {1, "SELECT v FROM t WHERE id = 2", {"18", "20"}},
        {1, "DELETE FROM t WHERE v = 20", {"", CONFLICT}},
        {1, "COMMIT"},
        {0},
    };
    interleave_at_every_level(TWO_ROWS, script);
}

static void g2_item_serializable_prevents_write_skew(void **state)
{
    static const struct turn script[] = {
        {1, "SELECT SUM(v) FROM t WHERE id IN (1, 2)", {"30"}},
        {2, "SELECT SUM(v) FROM t WHERE id IN (1, 2)", {"30"}},
        {1, "UPDATE t SET v = v - 30 WHERE id = 1"},
        {2, "UPDATE t SET v = v - 30 WHERE id = 2"},
        {1, "COMMIT"},
        {2, "COMMIT", {"", "", CONFLICT}},
        {3, "SELECT SUM(v) FROM t", {"-30", "-30", "0"}},
        {0},
    };
    interleave_at_every_level(TWO_ROWS, script);
}

static void g2_serializable_prevents_phantoms(void **state)
{
    static const struct turn script[] = {
        {1, "SELECT id FROM t WHERE v >= 30"},
        {2, "SELECT id FROM t WHERE v >= 30"},
        {1, "INSERT INTO t VALUES (3, 30)"},
        {2, "INSERT INTO t VALUES (4, 42)"},
        {1, "COMMIT"},
        {2, "COMMIT", {"", "", CONFLICT}},
        {3, "SELECT id FROM t WHERE v >= 30 ORDER BY id", {"3\n4", "3\n4", "3"}},
        {0},
    };
    interleave_at_every_level(TWO_ROWS, script);
    interleave_at_every_level(TWO_ROWS "; CREATE INDEX t_v ON t (v)", script);
}

/* Party 3 only reads, but what it has seen leaves party 1 no place in a serial order. */
static void g2_a_reader_can_complete_the_cycle(void **state)
{
    static const struct turn script[] = {
        {1, ALL_VALUES, {"10\n20"}},
        {2, "UPDATE t SET v = v + 5 WHERE id = 2"},
        {2, "COMMIT"},
        {3, ALL_VALUES, {"10\n25"}},
        {3, "COMMIT"},
        {1, "UPDATE t SET v = 0 WHERE id = 1"},
        {1, "COMMIT", {"", "", CONFLICT}},
        {0},
    };
    interleave_at_every_level(TWO_ROWS, script);
}

static void transactions_on_different_keys_both_commit(void **state)
{
    static const struct turn script[] = {
        {1, "SELECT v FROM t WHERE id = 1", {"10"}},
        {2, "SELECT v FROM t WHERE id = 2", {"20"}},
        {1, "UPDATE t SET v = 11 WHERE id = 1"},
        {2, "UPDATE t SET v = 22 WHERE id = 2"},
        {1, "COMMIT"},
        {2, "COMMIT"},
        {3, ALL_VALUES, {"11\n22"}},
        {0},
    };
    interleave_at_every_level(TWO_ROWS, script);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(g0_writes_do_not_interleave),
        scratch_test(g1a_aborted_writes_are_not_read),
        scratch_test(g1b_intermediate_writes_are_not_read),
        scratch_test(g1c_information_does_not_flow_in_a_circle),
        scratch_test(otv_an_observed_transaction_does_not_vanish),
        scratch_test(pmp_a_predicate_reads_one_state_above_read_committed),
        scratch_test(pmp_a_write_predicate_sees_all_of_a_commit_or_none),
        scratch_test(p4_an_update_is_lost_only_under_read_committed),
        scratch_test(g_single_reads_are_skewed_only_under_read_committed),
        scratch_test(g2_item_serializable_prevents_write_skew),
        scratch_test(g2_serializable_prevents_phantoms),
        scratch_test(g2_a_reader_can_complete_the_cycle),
        scratch_test(transactions_on_different_keys_both_commit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
