/* The tables, filled by each engine itself from the numbers and random text in t. */
#include <stdio.h>

#include "bench/workloads/tpcc/tpcc.h"

#define STANDARD_ROWS 1000000
#define STANDARD_ITEMS 100000
#define STANDARD_CUSTOMERS 3000
#define FEWEST_ROWS 1000
#define MOST_WAREHOUSES 8

#define ADDRESS "street_1 VARCHAR(20), street_2 VARCHAR(20), city VARCHAR(20), state CHAR(2), zip CHAR(9)"
#define AN_ADDRESS                                                                                           \
    "SUBSTR(payload, 1, 15), SUBSTR(payload, 6, 15), SUBSTR(payload, 11, 15), 'NY', '123411111'"
#define TEXT_24 "SUBSTR(payload, 1, 24)"
#define TEXT_128 "payload || payload || payload || payload"
#define FIVE_TIMES(text) text ", " text ", " text ", " text ", " text

static const struct table {
    const char *definition;
    bool has_compound_key;
} tables[] = {
    {"warehouse (w_id INTEGER PRIMARY KEY, w_ytd BIGINT, w_tax INT, w_name VARCHAR(10), " ADDRESS ")", false},
    {"district (d_w_id INT, d_id INT, d_ytd BIGINT, d_tax INT, d_next_o_id INT, d_name VARCHAR(10), " ADDRESS
     ", PRIMARY KEY (d_w_id, d_id))",
     true},
    {"customer (c_w_id INT, c_d_id INT, c_id INT, c_discount INT, c_credit CHAR(2), c_last VARCHAR(16), "
     "c_first VARCHAR(16), c_credit_lim BIGINT, c_balance BIGINT, c_ytd_payment BIGINT, c_payment_cnt INT, "
     "c_delivery_cnt INT, " ADDRESS ", c_phone CHAR(16), c_since BIGINT, c_data VARCHAR(500), "
     "PRIMARY KEY (c_w_id, c_d_id, c_id))",
     true},
    {"history (h_c_w_id INT, h_c_d_id INT, h_c_id INT, h_w_id INT, h_d_id INT, h_date BIGINT, h_amount INT, "
     "h_data VARCHAR(24))",
     false},
    {"orders (o_w_id INT, o_d_id INT, o_id INT, o_c_id INT, o_carrier_id INT, o_ol_cnt INT, o_all_local INT, "
     "o_entry_d BIGINT, PRIMARY KEY (o_w_id, o_d_id, o_id))",
     true},
    {"new_order (no_w_id INT, no_d_id INT, no_o_id INT, PRIMARY KEY (no_w_id, no_d_id, no_o_id))", true},
    {"order_line (ol_w_id INT, ol_d_id INT, ol_o_id INT, ol_number INT, ol_i_id INT, ol_supply_w_id INT, "
     "ol_quantity INT, ol_amount INT, ol_delivery_d BIGINT, ol_dist_info CHAR(24), "
     "PRIMARY KEY (ol_w_id, ol_d_id, ol_o_id, ol_number))",
     true},
    {"item (i_id INTEGER PRIMARY KEY, i_price INT, i_im_id INT, i_name VARCHAR(24), i_data VARCHAR(50))",
     false},
    {"stock (s_w_id INT, s_i_id INT, s_quantity INT, s_ytd INT, s_order_cnt INT, s_remote_cnt INT, "
     "s_data VARCHAR(50), s_dist_01 CHAR(24), s_dist_02 CHAR(24), s_dist_03 CHAR(24), s_dist_04 CHAR(24), "
     "s_dist_05 CHAR(24), s_dist_06 CHAR(24), s_dist_07 CHAR(24), s_dist_08 CHAR(24), s_dist_09 CHAR(24), "
     "s_dist_10 CHAR(24), PRIMARY KEY (s_w_id, s_i_id))",
     true},
};

struct tpcc_scale tpcc_scale_of(const struct trial *trial)
{
    if (trial->rows < FEWEST_ROWS)
        fail("tpcc needs at least %d rows", FEWEST_ROWS);
    int64_t rows = trial->rows < STANDARD_ROWS ? trial->rows : STANDARD_ROWS;
    int customers = (int)(rows * STANDARD_CUSTOMERS / STANDARD_ROWS);
    return (struct tpcc_scale){
        .warehouses = trial->processes < MOST_WAREHOUSES ? trial->processes : MOST_WAREHOUSES,
        .items = (int)(rows * STANDARD_ITEMS / STANDARD_ROWS),
        .customers = customers,
        .delivered = customers * 7 / 10,
        .last_names = customers / 3,
    };
}

size_t tpcc_last_name(int64_t number, char name[LAST_NAME_SIZE])
{
    static const char *const syllables[] = {"BAR", "OUGHT", "ABLE",  "PRI",   "PRES",
                                            "ESE", "ANTI",  "CALLY", "ATION", "EING"};
    return (size_t)snprintf(name, LAST_NAME_SIZE, "%s%s%s", syllables[number / 100],
                            syllables[number / 10 % 10], syllables[number % 10]);
}

/* SQLite is at its best with the rows inside the tree of their key. */
static void create_tables(struct connection *connection)
{
    bool is_sqlite = connection->engine->dialect == DIALECT_SQLITE;
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        execute(connection, "CREATE TABLE %s%s", tables[i].definition,
                is_sqlite && tables[i].has_compound_key ? " WITHOUT ROWID" : "");
}

static void create_helpers(struct connection *connection, struct tpcc_scale scale)
{
    execute(connection, "CREATE TABLE surname (number INTEGER PRIMARY KEY, spelling VARCHAR(16))");
    for (int number = 0; number < scale.last_names; number++) {
        char name[LAST_NAME_SIZE];
        tpcc_last_name(number, name);
        execute(connection, "INSERT INTO surname VALUES (%d, '%s')", number, name);
    }
    execute(connection, "CREATE TABLE line (number INT)");
    for (int number = 1; number <= MOST_LINES; number++)
        execute(connection, "INSERT INTO line VALUES (%d)", number);
}

static void load_customers(struct connection *connection, struct tpcc_scale scale, int warehouse,
                           int district)
{
    execute(connection,
            "INSERT INTO customer SELECT %d, %d, id + 1, v %% 5001, CASE WHEN id %% 10 = 9 THEN 'BC' ELSE "
            "'GC' END, "
            "spelling, SUBSTR(payload, 1, 12), 5000000, %d, %d, 1, 0, " AN_ADDRESS
            ", '0123456789012345', 0, " TEXT_128 " || " TEXT_128 " || " TEXT_128
            " FROM t JOIN surname ON number = id %% %d WHERE id < %d ORDER BY id",
            warehouse, district, -FIRST_PAYMENT, FIRST_PAYMENT, scale.last_names, scale.customers);
    execute(connection,
            "INSERT INTO history SELECT %d, %d, id + 1, %d, %d, 0, %d, " TEXT_24 " FROM t WHERE id < %d",
            warehouse, district, warehouse, district, FIRST_PAYMENT, scale.customers);
}

/* Multiplying by a prime above their number shuffles the customers. */
static void load_orders(struct connection *connection, struct tpcc_scale scale, int warehouse, int district)
{
    execute(connection,
            "INSERT INTO orders SELECT %d, %d, id + 1, id * 7919 %% %d + 1, CASE WHEN id < %d THEN grp %% 10 "
            "+ 1 END, "
            "%d + v %% %d, 1, 0 FROM t WHERE id < %d ORDER BY id",
            warehouse, district, scale.customers, scale.delivered, FEWEST_LINES,
            MOST_LINES - FEWEST_LINES + 1, scale.customers);
    execute(connection,
            "INSERT INTO new_order SELECT %d, %d, id + 1 FROM t WHERE id >= %d AND id < %d ORDER BY id",
            warehouse, district, scale.delivered, scale.customers);
    execute(
        connection,
        "INSERT INTO order_line SELECT o_w_id, o_d_id, o_id, number, "
        "(o_id * 7919 + number * 104729 + o_d_id * 611953) %% %d + 1, o_w_id, 5, "
        "CASE WHEN o_carrier_id IS NULL THEN o_c_id * number ELSE 0 END, "
        "CASE WHEN o_carrier_id IS NOT NULL THEN 0 END, 'ABCDEFGHIJKLMNOPQRSTUVWX' "
        "FROM orders, line WHERE o_w_id = %d AND o_d_id = %d AND number <= o_ol_cnt ORDER BY o_id, number",
        scale.items, warehouse, district);
}

static void load_warehouse(struct connection *connection, struct tpcc_scale scale, int warehouse)
{
    int paid = scale.customers * FIRST_PAYMENT;
    execute(connection,
            "INSERT INTO warehouse SELECT id, %d, v %% 2001, SUBSTR(payload, 1, 8), " AN_ADDRESS
            " FROM t WHERE id = %d",
            DISTRICTS * paid, warehouse);
    execute(connection,
            "INSERT INTO district SELECT %d, id + 1, %d, v %% 2001, %d, SUBSTR(payload, 1, 8), " AN_ADDRESS
            " FROM t WHERE id < %d",
            warehouse, paid, scale.customers + 1, DISTRICTS);
    execute(connection,
            "INSERT INTO stock SELECT %d, id + 1, 10 + v %% 91, 0, 0, 0, payload, " FIVE_TIMES(
                TEXT_24) ", " FIVE_TIMES(TEXT_24) " FROM t WHERE id < %d ORDER BY id",
            warehouse, scale.items);
    for (int district = 1; district <= DISTRICTS; district++) {
        load_customers(connection, scale, warehouse, district);
        load_orders(connection, scale, warehouse, district);
    }
}

void tpcc_load(const struct trial *trial, struct connection *connection)
{
    struct tpcc_scale scale = tpcc_scale_of(trial);
    run_once(connection, QUERY_BEGIN, NO_ARGUMENTS);
    create_tables(connection);
    create_helpers(connection, scale);
    execute(connection,
            "INSERT INTO item SELECT id + 1, 100 + v %% 9901, grp, SUBSTR(payload, 1, 19), payload FROM t "
            "WHERE id < %d ORDER BY id",
            scale.items);
    for (int warehouse = 1; warehouse <= scale.warehouses; warehouse++)
        load_warehouse(connection, scale, warehouse);

    execute(connection, "CREATE INDEX customer_by_name ON customer (c_w_id, c_d_id, c_last, c_first)");
    execute(connection, "CREATE INDEX order_by_customer ON orders (o_w_id, o_d_id, o_c_id, o_id)");
    execute(connection, "DROP TABLE surname; DROP TABLE line");
    run_once(connection, QUERY_COMMIT, NO_ARGUMENTS);
}
