/* Statements that define things: CREATE, ALTER, DROP, RENAME, TRUNCATE, LOCK TABLE and DECLARE.
 *
 * They have no plan and no dependencies: each execution, and each restart, starts from the syntax tree. */
#ifndef SQL_DDL_DDL_H
#define SQL_DDL_DDL_H

#include "sql/connection/connection.h"
#include "sql/exec/execution.h"
#include "sql/parse/ast.h"

#define DDL_STEP_ROWS 2048 /* that one of several transactions locks at most */

/* CREATE INDEX can take several transactions. Once `index_id` is set, commit and execute the statement again,
 * until it `is_finished`. After a failure, set `has_failed` and execute it once more, which drops the index.
 * Either way, end the progress after the last commit. */
struct ddl_progress {
    uint32_t index_id;
    uint64_t next_row;
    bool has_all_rows;
    bool is_finished;
    bool has_failed;
};

void ddl_end_progress(struct session *session, const struct ddl_progress *progress);

struct ddl_request {
    pdk_conn *conn;
    /* Its statement is begun; the caller undoes it on failure and restarts it if asked. */
    const struct execution *execution;
    const struct ast_statement *syntax;
    const char *text;              /* what the tree's spans count from */
    const char *schema;            /* for unqualified names */
    struct ddl_progress *progress; /* starts zeroed; NULL if the statement must stay in one transaction */
    int64_t *filled_rows;          /* out, of CREATE TABLE AS */
    bool is_for_commit;            /* a SET CONSTRAINTS that makes the last checks of its transaction */
};

/* The caller has refused a statement with parameters. The count of changed rows is always 0. */
bool ddl_execute(const struct ddl_request *request);

#endif
