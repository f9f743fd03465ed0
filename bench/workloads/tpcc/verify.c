/* TPC-C's consistency conditions, and that the tables hold what the workers say they did. */
#include <inttypes.h>

#include "bench/workloads/tpcc/tpcc.h"

/* Each query gives rows of a key `k` and an `amount`, and the amounts of each key must cancel out. One pass
 * and one grouping serve every engine well, which a correlated subquery would not. */
static const struct condition {
    const char *claim;
    const char *amounts;
} conditions[] = {
    {"a warehouse's takings are its districts'",
     "SELECT w_id AS k, w_ytd AS amount FROM warehouse UNION ALL SELECT d_w_id, -d_ytd FROM district"},
    {"a district's next order follows its last",
     "SELECT d_w_id * 100 + d_id AS k, d_next_o_id - 1 AS amount FROM district UNION ALL "
     "SELECT o_w_id * 100 + o_d_id, -MAX(o_id) FROM orders GROUP BY o_w_id, o_d_id"},
    {"a district's last new order is its last order",
     "SELECT d_w_id * 100 + d_id AS k, d_next_o_id - 1 - MAX(no_o_id) AS amount FROM district "
     "JOIN new_order ON no_w_id = d_w_id AND no_d_id = d_id GROUP BY d_w_id, d_id, d_next_o_id"},
    {"a district's new orders have no gap",
     "SELECT no_w_id * 100 + no_d_id AS k, MAX(no_o_id) - MIN(no_o_id) + 1 - COUNT(*) AS amount "
     "FROM new_order GROUP BY no_w_id, no_d_id"},
    {"an order is new if and only if it has no carrier",
     "SELECT o_id * 100 + o_w_id * 10 + o_d_id AS k, 1 AS amount FROM orders WHERE o_carrier_id IS NULL "
     "UNION ALL SELECT no_o_id * 100 + no_w_id * 10 + no_d_id, -1 FROM new_order"},
    {"an order has as many lines as it says",
     "SELECT o_id * 100 + o_w_id * 10 + o_d_id AS k, o_ol_cnt AS amount FROM orders "
     "UNION ALL SELECT ol_o_id * 100 + ol_w_id * 10 + ol_d_id, -1 FROM order_line"},
    {"a line is delivered if and only if its order is",
     "SELECT o_id * 100 + o_w_id * 10 + o_d_id AS k, o_ol_cnt AS amount FROM orders WHERE o_carrier_id IS "
     "NULL "
     "UNION ALL SELECT ol_o_id * 100 + ol_w_id * 10 + ol_d_id, -1 FROM order_line WHERE ol_delivery_d IS "
     "NULL"},
    {"a district's takings are its history's",
     "SELECT d_w_id * 100 + d_id AS k, d_ytd AS amount FROM district "
     "UNION ALL SELECT h_w_id * 100 + h_d_id, -h_amount FROM history"},
    {"a customer's payments are its history's",
     "SELECT c_id * 100 + c_w_id * 10 + c_d_id AS k, c_ytd_payment AS amount FROM customer "
     "UNION ALL SELECT h_c_id * 100 + h_c_w_id * 10 + h_c_d_id, -h_amount FROM history"},
    {"a customer's balance is what was delivered less what was paid",
     "SELECT c_id * 100 + c_w_id * 10 + c_d_id AS k, c_balance + c_ytd_payment AS amount FROM customer "
     "UNION ALL SELECT o_c_id * 100 + o_w_id * 10 + o_d_id, -ol_amount FROM orders JOIN order_line "
     "ON ol_w_id = o_w_id AND ol_d_id = o_d_id AND ol_o_id = o_id WHERE ol_delivery_d IS NOT NULL"},
};

static void check_condition(struct connection *connection, const struct condition *condition)
{
    int64_t broken = ask(connection, "SELECT k FROM (%s) AS amounts GROUP BY k HAVING SUM(amount) <> 0",
                         condition->amounts)
                         .rows;
    if (broken > 0)
        fail("wrong answer: in %" PRId64 " cases it is not so that %s", broken, condition->claim);
}

void tpcc_verify(const struct trial *trial, struct connection *connection, struct tally tally)
{
    for (size_t i = 0; i < COUNT_OF(conditions); i++)
        check_condition(connection, &conditions[i]);

    struct tpcc_scale scale = tpcc_scale_of(trial);
    int64_t loaded = (int64_t)scale.warehouses * DISTRICTS * scale.customers;
    expect_equal("the number of orders", ask(connection, "SELECT COUNT(*) FROM orders").last,
                 loaded + tally.orders);
    expect_equal("the number of deliveries", ask(connection, "SELECT SUM(c_delivery_cnt) FROM customer").last,
                 tally.deliveries);
    expect_equal("the takings", ask(connection, "SELECT SUM(w_ytd) FROM warehouse").last,
                 loaded * FIRST_PAYMENT + tally.paid);
    expect_equal(
        "the quantity taken from stock", ask(connection, "SELECT SUM(s_ytd) FROM stock").last,
        ask(connection, "SELECT SUM(ol_quantity) FROM order_line WHERE ol_o_id > %d", scale.customers).last);
}
