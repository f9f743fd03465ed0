/* The five transactions. They lock rows in one order, so at READ COMMITTED none can deadlock. */
#include <stdlib.h>

#include "bench/dataset.h"
#include "bench/workloads/tpcc/statements.h"
#include "bench/workloads/tpcc/tpcc.h"

#define NOTE_LENGTH 24
#define RECENT_ORDERS 20
#define LEAST_STOCK 10

struct terminal {
    struct worker *worker;
    struct tpcc_scale scale;
    int64_t warehouse; /* its home */
    char note[PAYLOAD_LENGTH];
    struct statement *statements[TPCC_STATEMENT_COUNT];
};

struct line {
    int64_t item;
    int64_t supplier;
    int64_t quantity;
};

struct order {
    int64_t district;
    int64_t id;
    int line_count;
    bool is_all_local;
    struct line lines[MOST_LINES];
};

static int64_t uniform(struct terminal *terminal, int64_t least, int64_t most)
{
    return least + random_below(&terminal->worker->random, most - least + 1);
}

static bool happens(struct terminal *terminal, int percent)
{
    return uniform(terminal, 1, 100) <= percent;
}

/* The standard's NURand. */
static int64_t skewed(struct terminal *terminal, int64_t mask, int64_t least, int64_t most)
{
    int64_t low_bits = uniform(terminal, 0, mask);
    return least + (low_bits | uniform(terminal, least, most)) % (most - least + 1);
}

static int64_t warehouse_or_remote(struct terminal *terminal, int remote_percent)
{
    int count = terminal->scale.warehouses;
    if (count == 1 || !happens(terminal, remote_percent))
        return terminal->warehouse;
    return (terminal->warehouse + uniform(terminal, 0, count - 2)) % count + 1;
}

static struct answer on_rows(struct terminal *terminal, enum tpcc_statement statement,
                             const struct arguments *arguments)
{
    return run(terminal->statements[statement], arguments);
}

static struct answer on_one_row(struct terminal *terminal, enum tpcc_statement statement,
                                const struct arguments *arguments)
{
    struct answer answer = on_rows(terminal, statement, arguments);
    expect_equal(tpcc_texts[statement], answer.rows, 1);
    return answer;
}

static void begin_writing(struct terminal *terminal)
{
    worker_run(terminal->worker, QUERY_BEGIN, NO_ARGUMENTS);
}

static void commit(struct terminal *terminal)
{
    worker_run(terminal->worker, QUERY_COMMIT, NO_ARGUMENTS);
}

static int64_t current_time(const struct terminal *terminal)
{
    return terminal->worker->tally.orders + 1;
}

static int compare_lines(const void *left_line, const void *right_line)
{
    const struct line *left = left_line;
    const struct line *right = right_line;
    return (int)(left->item != right->item ? left->item - right->item : left->supplier - right->supplier);
}

/* One order in a hundred ends with an item that does not exist. */
static void draw_order(struct terminal *terminal, struct order *order)
{
    order->district = uniform(terminal, 1, DISTRICTS);
    order->line_count = (int)uniform(terminal, FEWEST_LINES, MOST_LINES);
    order->is_all_local = true;
    for (int i = 0; i < order->line_count; i++) {
        struct line *line = &order->lines[i];
        line->item = skewed(terminal, 8191, 1, terminal->scale.items);
        line->supplier = warehouse_or_remote(terminal, 1);
        line->quantity = uniform(terminal, 1, 10);
        order->is_all_local &= line->supplier == terminal->warehouse;
    }
    if (happens(terminal, 1))
        order->lines[0].item = terminal->scale.items + 1;
    qsort(order->lines, (size_t)order->line_count, sizeof(struct line), compare_lines);
}

static bool add_line(struct terminal *terminal, const struct order *order, int position)
{
    const struct line *line = &order->lines[position];
    struct answer item = on_rows(terminal, READ_ITEM, INTEGERS(line->item));
    expect_equal("the number of items found", item.rows, line->item <= terminal->scale.items);
    if (item.rows == 0)
        return false;

    bool is_remote = line->supplier != terminal->warehouse;
    on_one_row(terminal, READ_STOCK, INTEGERS(line->supplier, line->item));
    on_one_row(terminal, TAKE_STOCK,
               INTEGERS(line->quantity, line->quantity + LEAST_STOCK, line->quantity, is_remote,
                        line->supplier, line->item));
    on_one_row(terminal, ADD_LINE,
               INTEGERS_THEN_TEXT(terminal->note, NOTE_LENGTH, terminal->warehouse, order->district,
                                  order->id, position + 1, line->item, line->supplier, line->quantity,
                                  line->quantity * item.first));
    return true;
}

static void new_order(struct terminal *terminal)
{
    struct order order;
    draw_order(terminal, &order);
    int64_t warehouse = terminal->warehouse;
    int64_t customer = skewed(terminal, 1023, 1, terminal->scale.customers);

    begin_writing(terminal);
    on_one_row(terminal, READ_TAX_AND_DISCOUNT, INTEGERS(warehouse, order.district, customer));
    on_one_row(terminal, TAKE_ORDER_NUMBER, INTEGERS(warehouse, order.district));
    order.id = on_one_row(terminal, READ_DISTRICT, INTEGERS(warehouse, order.district)).last - 1;
    on_one_row(terminal, ADD_ORDER,
               INTEGERS(warehouse, order.district, order.id, customer, order.line_count, order.is_all_local,
                        current_time(terminal)));
    on_one_row(terminal, ADD_NEW_ORDER, INTEGERS(warehouse, order.district, order.id));
    for (int i = 0; i < order.line_count; i++) {
        if (!add_line(terminal, &order, i)) {
            on_rows(terminal, ROLL_BACK, NO_ARGUMENTS);
            return;
        }
    }
    commit(terminal);
    terminal->worker->tally.orders++;
}

/* Mostly by last name: the middle one of the three who have it. */
static int64_t choose_customer(struct terminal *terminal, int64_t warehouse, int64_t district)
{
    if (!happens(terminal, 60))
        return skewed(terminal, 1023, 1, terminal->scale.customers);

    char name[LAST_NAME_SIZE];
    size_t length = tpcc_last_name(skewed(terminal, 255, 0, terminal->scale.last_names - 1), name);
    struct answer namesakes =
        on_rows(terminal, FIND_NAMESAKES, INTEGERS_THEN_TEXT(name, length, warehouse, district));
    if (namesakes.rows < 3)
        fail("wrong answer: customers named %s are missing", name);
    return namesakes.second_row;
}

static void payment(struct terminal *terminal)
{
    int64_t warehouse = terminal->warehouse;
    int64_t district = uniform(terminal, 1, DISTRICTS);
    int64_t payer_warehouse = warehouse_or_remote(terminal, 15);
    int64_t payer_district = payer_warehouse == warehouse ? district : uniform(terminal, 1, DISTRICTS);
    int64_t amount = uniform(terminal, 100, 500000);

    begin_writing(terminal);
    on_one_row(terminal, PAY_WAREHOUSE, INTEGERS(amount, warehouse));
    on_one_row(terminal, READ_WAREHOUSE_ADDRESS, INTEGERS(warehouse));
    on_one_row(terminal, PAY_DISTRICT, INTEGERS(amount, warehouse, district));
    on_one_row(terminal, READ_DISTRICT_ADDRESS, INTEGERS(warehouse, district));
    int64_t payer = choose_customer(terminal, payer_warehouse, payer_district);
    on_one_row(terminal, READ_CUSTOMER, INTEGERS(payer_warehouse, payer_district, payer));
    on_one_row(terminal, tpcc_has_bad_credit(payer) ? CHARGE_DOUBTFUL_CUSTOMER : CHARGE_CUSTOMER,
               INTEGERS(amount, amount, payer_warehouse, payer_district, payer));
    on_one_row(terminal, ADD_HISTORY,
               INTEGERS_THEN_TEXT(terminal->note, NOTE_LENGTH, payer_warehouse, payer_district, payer,
                                  warehouse, district, current_time(terminal), amount));
    commit(terminal);
    terminal->worker->tally.paid += amount;
}

static void order_status(struct terminal *terminal)
{
    int64_t warehouse = terminal->warehouse;
    int64_t district = uniform(terminal, 1, DISTRICTS);

    on_rows(terminal, BEGIN_READING, NO_ARGUMENTS);
    int64_t customer = choose_customer(terminal, warehouse, district);
    on_one_row(terminal, READ_BALANCE, INTEGERS(warehouse, district, customer));
    struct answer order = on_one_row(terminal, READ_LAST_ORDER, INTEGERS(warehouse, district, customer));
    struct answer lines = on_rows(terminal, READ_LINES, INTEGERS(warehouse, district, order.first));
    expect_equal("the number of lines read", lines.rows, order.last);
    commit(terminal);
}

/* Does nothing if there is no new order, or another terminal has just taken it. */
static void deliver_oldest_order(struct terminal *terminal, int64_t district, int64_t carrier)
{
    int64_t warehouse = terminal->warehouse;
    struct answer oldest = on_rows(terminal, FIND_OLDEST_NEW_ORDER, INTEGERS(warehouse, district));
    int64_t id = oldest.first;
    if (oldest.rows == 0 || on_rows(terminal, REMOVE_NEW_ORDER, INTEGERS(warehouse, district, id)).rows == 0)
        return;

    struct answer order = on_one_row(terminal, READ_ORDER, INTEGERS(warehouse, district, id));
    on_one_row(terminal, SET_CARRIER, INTEGERS(carrier, warehouse, district, id));
    struct answer lines =
        on_rows(terminal, DELIVER_LINES, INTEGERS(current_time(terminal), warehouse, district, id));
    expect_equal("the number of lines delivered", lines.rows, order.last);
    int64_t total = on_one_row(terminal, SUM_LINES, INTEGERS(warehouse, district, id)).first;
    on_one_row(terminal, BILL_CUSTOMER, INTEGERS(total, warehouse, district, order.first));
    terminal->worker->tally.deliveries++;
}

static void delivery(struct terminal *terminal)
{
    int64_t carrier = uniform(terminal, 1, 10);
    begin_writing(terminal);
    for (int64_t district = 1; district <= DISTRICTS; district++)
        deliver_oldest_order(terminal, district, carrier);
    commit(terminal);
}

static void stock_level(struct terminal *terminal)
{
    int64_t warehouse = terminal->warehouse;
    int64_t district = uniform(terminal, 1, DISTRICTS);
    int64_t threshold = uniform(terminal, 10, 20);

    on_rows(terminal, BEGIN_READING, NO_ARGUMENTS);
    int64_t next = on_one_row(terminal, READ_DISTRICT, INTEGERS(warehouse, district)).last;
    on_one_row(terminal, COUNT_LOW_STOCK,
               INTEGERS(warehouse, district, next - RECENT_ORDERS, next, threshold));
    commit(terminal);
}

static void run_transaction(struct worker *worker)
{
    static const struct {
        int percent;
        void (*run)(struct terminal *terminal);
    } mix[] = {{45, new_order}, {43, payment}, {4, order_status}, {4, delivery}, {4, stock_level}};

    int64_t draw = random_below(&worker->random, 100);
    size_t chosen = 0;
    while (chosen + 1 < COUNT_OF(mix) && draw >= mix[chosen].percent)
        draw -= mix[chosen++].percent;
    mix[chosen].run(worker->state);
}

static void open_terminal(struct worker *worker)
{
    struct terminal *terminal = worker->state = allocate(sizeof *terminal);
    terminal->worker = worker;
    terminal->scale = tpcc_scale_of(worker->trial);
    terminal->warehouse = worker->number % terminal->scale.warehouses + 1;
    row_payload(worker->number, terminal->note);
    for (int i = 0; i < TPCC_STATEMENT_COUNT; i++)
        terminal->statements[i] = worker->trial->engine->prepare(worker->connection, tpcc_texts[i]);
}

static void close_terminal(struct worker *worker)
{
    struct terminal *terminal = worker->state;
    for (int i = 0; i < TPCC_STATEMENT_COUNT; i++)
        finalize(terminal->statements[i]);
}

const struct routine tpcc_routine = {
    .set_up = tpcc_load,
    .begin = open_terminal,
    .operate = run_transaction,
    .end = close_terminal,
    .verify = tpcc_verify,
};
