#include "bench/dataset.h"

#include <inttypes.h>
#include <string.h>

void row_payload(int64_t id, char payload[PAYLOAD_LENGTH])
{
    /* Eight letters from @ to O at a time, so that making rows costs little beside storing them. */
    uint64_t bits = (uint64_t)id;
    for (size_t i = 0; i < PAYLOAD_LENGTH; i += sizeof bits) {
        bits = scramble(bits + 1);
        uint64_t letters = (bits & 0x0f0f0f0f0f0f0f0f) | 0x4040404040404040;
        memcpy(payload + i, &letters, sizeof letters);
    }
}

void dataset_insert(struct connection *connection, int64_t rows)
{
    if (connection->engine->copy_rows) {
        connection->engine->copy_rows(connection, rows);
        return;
    }

    run_once(connection, QUERY_BEGIN, NO_ARGUMENTS);
    struct statement *insert = prepare(connection, QUERY_INSERT);
    for (int64_t id = 0; id < rows; id++) {
        char payload[PAYLOAD_LENGTH];
        row_payload(id, payload);
        run(insert, INTEGERS_THEN_TEXT(payload, PAYLOAD_LENGTH, id, row_value(id), row_group(id)));
    }
    finalize(insert);
    run_once(connection, QUERY_COMMIT, NO_ARGUMENTS);
}

void dataset_load(struct connection *connection, int64_t rows)
{
    run_once(connection, QUERY_CREATE_TABLE, NO_ARGUMENTS);
    dataset_insert(connection, rows);
}

void expect_totals(struct connection *connection, enum query query, int64_t count, int64_t sum)
{
    struct answer expected = {0};
    answer_add_row(&expected, (int64_t[]){count, sum}, 2);
    struct answer found = run_once(connection, query, NO_ARGUMENTS);
    if (found.checksum != expected.checksum)
        fail("wrong answer: %s should give %" PRId64 " and %" PRId64 "; its sum is %" PRId64,
             query_text(query, connection->engine->dialect), count, sum, found.last);
}

void dataset_verify(struct connection *connection, int64_t rows, int64_t added)
{
    int64_t sum = added;
    for (int64_t id = 0; id < rows; id++)
        sum += row_value(id);
    expect_totals(connection, QUERY_TOTALS, rows, sum);
}
