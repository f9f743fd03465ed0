/* The statements that workloads prepare. They go by number so that an engine without SQL can run some. */
#ifndef BENCH_QUERY_H
#define BENCH_QUERY_H

enum dialect {
    DIALECT_PADDOCK,
    DIALECT_SQLITE,
    DIALECT_POSTGRES,
    DIALECT_NONE
};

enum query {
    QUERY_BEGIN,
    QUERY_COMMIT,
    QUERY_CREATE_TABLE,
    QUERY_INSERT,
    QUERY_READ,
    QUERY_READ_VIEW,
    QUERY_READ_EDITION,
    QUERY_READ_ALL,
    QUERY_UPDATE,
    QUERY_TOTALS,
    QUERY_AGGREGATE,
    QUERY_GROUP,
    QUERY_JOIN,
    QUERY_ADD_TO_ACCOUNT,
    QUERY_ADD_TO_TELLER,
    QUERY_ADD_TO_BRANCH,
    QUERY_ADD_HISTORY,
    QUERY_TELLER_TOTALS,
    QUERY_BRANCH_TOTALS,
    QUERY_HISTORY_TOTALS,
    QUERY_AUDIT_TOTALS,
    QUERY_COUNT
};

const char *query_text(enum query query, enum dialect dialect);

/* A row trigger that writes each update of t to the table audit: what it needs first, and then itself. */
const char *audit_table_text(enum dialect dialect);
const char *audit_trigger_text(enum dialect dialect);

#endif
