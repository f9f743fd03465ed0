#include "bench/workloads/tpcc/statements.h"

#define ADDRESS "street_1, street_2, city, state, zip"
#define THE_DISTRICT " WHERE d_w_id = ? AND d_id = ?"
#define THE_CUSTOMER " WHERE c_w_id = ? AND c_d_id = ? AND c_id = ?"
#define THE_NAMESAKES " WHERE c_w_id = ? AND c_d_id = ? AND c_last = ?"
#define THE_ORDER " WHERE o_w_id = ? AND o_d_id = ? AND o_id = ?"
#define THE_LINES " WHERE ol_w_id = ? AND ol_d_id = ? AND ol_o_id = ?"
#define THE_STOCK " WHERE s_w_id = ? AND s_i_id = ?"
#define CHARGE                                                                                               \
    "c_balance = c_balance - ?, c_ytd_payment = c_ytd_payment + ?, c_payment_cnt = c_payment_cnt + 1"

/* What a transaction goes on to use is a query's first or last column. */
const char *const tpcc_texts[TPCC_STATEMENT_COUNT] = {
    [BEGIN_READING] = "BEGIN",
    [ROLL_BACK] = "ROLLBACK",

    [READ_TAX_AND_DISCOUNT] = "SELECT w_tax, c_last, c_credit, c_discount FROM customer JOIN warehouse ON "
                              "w_id = c_w_id" THE_CUSTOMER,
    [TAKE_ORDER_NUMBER] = "UPDATE district SET d_next_o_id = d_next_o_id + 1" THE_DISTRICT,
    [READ_DISTRICT] = "SELECT d_tax, d_next_o_id FROM district" THE_DISTRICT,
    [ADD_ORDER] = "INSERT INTO orders VALUES (?, ?, ?, ?, NULL, ?, ?, ?)",
    [ADD_NEW_ORDER] = "INSERT INTO new_order VALUES (?, ?, ?)",
    [READ_ITEM] = "SELECT i_price, i_name, i_data FROM item WHERE i_id = ?",
    [READ_STOCK] = "SELECT s_quantity, s_data, s_dist_05 FROM stock" THE_STOCK,
    [TAKE_STOCK] =
        "UPDATE stock SET s_quantity = s_quantity - ? + CASE WHEN s_quantity < ? THEN 91 ELSE 0 END, "
        "s_ytd = s_ytd + ?, s_order_cnt = s_order_cnt + 1, s_remote_cnt = s_remote_cnt + ?" THE_STOCK,
    [ADD_LINE] = "INSERT INTO order_line VALUES (?, ?, ?, ?, ?, ?, ?, ?, NULL, ?)",

    [PAY_WAREHOUSE] = "UPDATE warehouse SET w_ytd = w_ytd + ? WHERE w_id = ?",
    [READ_WAREHOUSE_ADDRESS] = "SELECT w_name, " ADDRESS " FROM warehouse WHERE w_id = ?",
    [PAY_DISTRICT] = "UPDATE district SET d_ytd = d_ytd + ?" THE_DISTRICT,
    [READ_DISTRICT_ADDRESS] = "SELECT d_name, " ADDRESS " FROM district" THE_DISTRICT,
    [FIND_NAMESAKES] = "SELECT c_id FROM customer" THE_NAMESAKES " ORDER BY c_first",
    [READ_CUSTOMER] = "SELECT c_first, c_last, " ADDRESS
                      ", c_phone, c_credit, c_credit_lim, c_discount, c_balance FROM customer" THE_CUSTOMER,
    [CHARGE_CUSTOMER] = "UPDATE customer SET " CHARGE THE_CUSTOMER,
    [CHARGE_DOUBTFUL_CUSTOMER] =
        "UPDATE customer SET c_data = c_phone || SUBSTR(c_data, 1, 368), " CHARGE THE_CUSTOMER,
    [ADD_HISTORY] = "INSERT INTO history VALUES (?, ?, ?, ?, ?, ?, ?, ?)",

    [READ_BALANCE] = "SELECT c_first, c_last, c_balance FROM customer" THE_CUSTOMER,
    [READ_LAST_ORDER] = "SELECT o_id, o_entry_d, o_carrier_id, o_ol_cnt FROM orders "
                        "WHERE o_w_id = ? AND o_d_id = ? AND o_c_id = ? ORDER BY o_id DESC LIMIT 1",
    [READ_LINES] =
        "SELECT ol_i_id, ol_supply_w_id, ol_quantity, ol_amount, ol_delivery_d FROM order_line" THE_LINES,

    [FIND_OLDEST_NEW_ORDER] =
        "SELECT no_o_id FROM new_order WHERE no_w_id = ? AND no_d_id = ? ORDER BY no_o_id LIMIT 1",
    [REMOVE_NEW_ORDER] = "DELETE FROM new_order WHERE no_w_id = ? AND no_d_id = ? AND no_o_id = ?",
    [READ_ORDER] = "SELECT o_c_id, o_ol_cnt FROM orders" THE_ORDER,
    [SET_CARRIER] = "UPDATE orders SET o_carrier_id = ?" THE_ORDER,
    [DELIVER_LINES] = "UPDATE order_line SET ol_delivery_d = ?" THE_LINES,
    [SUM_LINES] = "SELECT SUM(ol_amount) FROM order_line" THE_LINES,
    [BILL_CUSTOMER] =
        "UPDATE customer SET c_balance = c_balance + ?, c_delivery_cnt = c_delivery_cnt + 1" THE_CUSTOMER,

    [COUNT_LOW_STOCK] =
        "SELECT COUNT(DISTINCT s_i_id) FROM order_line JOIN stock ON s_w_id = ol_w_id AND s_i_id = ol_i_id "
        "WHERE ol_w_id = ? AND ol_d_id = ? AND ol_o_id >= ? AND ol_o_id < ? AND s_quantity < ?",
};
