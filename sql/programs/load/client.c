#include "sql/programs/load/client.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "sql/programs/load/clock.h"
#include "sql/programs/load/random.h"
#include "sql/programs/shell/interrupt.h"

#define RETRIES_WITHOUT_PAUSE 3
#define LONGEST_BACKOFF MILLISECOND

bool client_open(struct client *client, const struct workload *workload, pdk_conn *conn, size_t id,
                 uint64_t seed)
{
    *client = (struct client){
        .workload = workload,
        .conn = conn,
        .variables = variables_copy(&workload->variables),
        .variables_at_begin = variables_copy(&workload->variables),
        .random = seed,
        .statements = allocate_zeroed(workload->step_count, sizeof *client->statements),
        .deadline = NEVER,
    };
    variables_set(&client->variables, workload->client_id_slot, INTEGER_SCALAR((int64_t)id));
    if (conn && workload->setup && client_run(client, workload->setup) == SCRIPT_FAILED)
        return fault_report(&client->fault, workload->setup->path);
    return conn != NULL;
}

void client_close(struct client *client)
{
    pdk_close(client->conn);
    free(client->statements);
    variables_destroy(&client->variables);
    variables_destroy(&client->variables_at_begin);
    *client = (struct client){0};
}

struct evaluation client_evaluation(struct client *client)
{
    return (struct evaluation){&client->variables, &client->random, &client->fault};
}

bool fault_open_transaction(struct fault *fault)
{
    return fault_raise(fault, "25001", "the script ends before this transaction does; add COMMIT");
}

/* ---- SQL ---- */

static bool write_with_literals(struct client *client, const struct step *step, struct text *sql)
{
    size_t copied = 0;
    for (size_t i = 0; i < step->placeholder_count; i++) {
        const struct placeholder *placeholder = &step->placeholders[i];
        struct scalar value;
        if (!variables_get(&client->variables, placeholder->slot, &value, &client->fault))
            return false;
        text_append(sql, step->sql + copied, placeholder->offset - copied);
        scalar_append_literal(value, sql);
        copied = placeholder->offset + 1;
    }
    text_append_string(sql, step->sql + copied);
    return true;
}

static void explain_compile_error(struct client *client, const char *sql)
{
    const char *sqlstate = pdk_sqlstate(client->conn);
    bool lacks_type = strcmp(sqlstate, "42X34") == 0 || strcmp(sqlstate, "42X35") == 0;
    fault_raise(&client->fault, sqlstate, "%s%s", pdk_errmsg(client->conn),
                lacks_type ? " (each :name is a ? parameter)" : "");
    int64_t position = pdk_error_position(client->conn);
    for (int64_t i = 0; i < position && sql[i]; i++)
        client->fault.line += sql[i] == '\n';
}

pdk_stmt *client_compile(struct client *client, const struct step *step)
{
    struct text written = {0};
    pdk_stmt *stmt = NULL;
    if (!step->takes_literals || write_with_literals(client, step, &written)) {
        const char *sql = step->takes_literals ? written.bytes : step->sql;
        if (pdk_prepare(client->conn, sql, &stmt) != PDK_OK)
            explain_compile_error(client, sql);
    }
    text_destroy(&written);
    return stmt;
}

static bool bind_variables(struct client *client, const struct step *step, pdk_stmt *stmt)
{
    for (size_t i = 0; i < step->placeholder_count; i++) {
        struct scalar value;
        if (!variables_get(&client->variables, step->placeholders[i].slot, &value, &client->fault))
            return false;
        if (scalar_bind(value, stmt, (int)i + 1) != PDK_OK)
            return fault_from_database(&client->fault, client->conn);
    }
    return true;
}

/* SQL folds names to upper case and scripts write them in lower case, so both spellings are set. */
void client_capture(struct client *client, const struct step *step, pdk_stmt *stmt, bool has_row)
{
    struct text name = {0};
    for (int column = 0; column < pdk_column_count(stmt); column++) {
        text_clear(&name);
        text_append_string(&name, step->capture_prefix);
        text_append_string(&name, pdk_column_name(stmt, column));
        size_t as_it_is = variables_find(&client->variables, name.bytes, name.length);
        for (char *letter = name.bytes + strlen(step->capture_prefix); *letter; letter++)
            *letter = (char)tolower((unsigned char)*letter);
        size_t in_lower_case = variables_find(&client->variables, name.bytes, name.length);

        struct scalar value = has_row ? scalar_from_column(stmt, column) : NULL_SCALAR;
        if (as_it_is != NO_SLOT)
            variables_set(&client->variables, as_it_is, value);
        if (in_lower_case != NO_SLOT)
            variables_set(&client->variables, in_lower_case, value);
    }
    text_destroy(&name);
}

static bool execute(struct client *client, const struct step *step, pdk_stmt *stmt)
{
    uint64_t rows = 0;
    pdk_status status;
    for (; (status = pdk_step(stmt)) == PDK_ROW; rows++) {
        if (step->capture != CAPTURE_NOTHING) {
            client_capture(client, step, stmt, true);
        } else if (client->observer.reject_rows) {
            client->observer.reject_rows(stmt, &client->fault);
            pdk_reset(stmt);
            return false;
        }
    }
    if (status != PDK_DONE)
        return fault_from_database(&client->fault, client->conn);
    if (step->capture == CAPTURE_ONLY_ROW && rows != 1)
        return fault_raise(&client->fault, "21000", "\\gset needs one row, and got %llu",
                           (unsigned long long)rows);
    return true;
}

static bool run_sql(struct client *client, const struct step *step)
{
    const struct client_observer *observer = &client->observer;
    uint64_t start = observer->executed ? time_now() : 0;
    pdk_stmt *stmt = client->statements[step->number];
    if (!stmt)
        stmt = client_compile(client, step);
    if (!stmt)
        return false;

    uint64_t compilations = pdk_compile_count(stmt);
    bool succeeded =
        (step->takes_literals || bind_variables(client, step, stmt)) && execute(client, step, stmt);
    if (succeeded && observer->executed)
        observer->executed(observer->context, step, time_now() - start,
                           pdk_compile_count(stmt) - compilations);
    if (step->takes_literals)
        pdk_finalize(stmt);
    else
        client->statements[step->number] = stmt;
    return succeeded;
}

/* ---- Scripts ---- */

bool client_sleep_time(struct client *client, const struct step *step, double *nanoseconds)
{
    struct evaluation with = client_evaluation(client);
    struct scalar amount;
    if (!formula_evaluate(step->formula, &with, &amount))
        return false;
    if (amount.type == SCALAR_NULL)
        amount = INTEGER_SCALAR(0);
    if (!scalar_make_double(&amount, &client->fault))
        return false;
    *nanoseconds = amount.real * (double)step->unit;
    return amount.real >= 0 || fault_raise(&client->fault, "22023", "\\sleep cannot go back in time");
}

static bool run_sleep(struct client *client, const struct step *step)
{
    double nanoseconds = 0;
    if (!client_sleep_time(client, step, &nanoseconds))
        return false;
    uint64_t end = time_after(time_now(), nanoseconds);
    client->was_cut_short |= end > client->deadline;
    sleep_until(earlier_of(end, client->deadline));
    return true;
}

/* Changes *next if the step jumps. */
static bool run_step(struct client *client, const struct step *step, size_t *next)
{
    struct evaluation with = client_evaluation(client);
    struct scalar value;
    bool holds = false;
    client->fault.line = step->line;
    switch (step->kind) {
    case STEP_SQL:
        return run_sql(client, step);
    case STEP_SLEEP:
        return run_sleep(client, step);
    case STEP_SET:
        if (!formula_evaluate(step->formula, &with, &value))
            return false;
        variables_set(&client->variables, step->slot, value);
        return true;
    default:
        if (step->kind == STEP_BRANCH && !formula_test(step->formula, &with, &holds))
            return false;
        *next = holds ? *next : step->target;
        return true;
    }
}

static enum script_outcome give_up(struct client *client, const struct step *step)
{
    client->failed_step = step;
    pdk_rollback(client->conn);
    return SCRIPT_FAILED;
}

/* Transactions that keep defeating each other pause for differing times. False once it is too late. */
static bool prepare_to_retry(struct client *client, const struct step *step, uint64_t retries)
{
    pdk_rollback(client->conn);
    uint64_t now = time_now();
    if (now >= client->deadline || interrupt_is_pending())
        return false;
    if (client->observer.will_retry)
        client->observer.will_retry(client->observer.context, step);
    if (retries >= RETRIES_WITHOUT_PAUSE) {
        uint64_t jitter = now;
        sleep_until(now + next_random(&jitter) % earlier_of(retries * 10 * MICROSECOND, LONGEST_BACKOFF));
    }
    return true;
}

enum script_outcome client_run(struct client *client, const struct load_script *script)
{
    size_t begin = 0;
    uint64_t retries = 0;
    client->was_cut_short = false;
    for (size_t next = 0; next < script->step_count;) {
        bool was_in_transaction = pdk_in_transaction(client->conn);
        if (!was_in_transaction)
            begin = next;
        const struct step *step = &script->steps[next++];
        if (run_step(client, step, &next)) {
            if (!was_in_transaction && pdk_in_transaction(client->conn)) {
                variables_assign(&client->variables_at_begin, &client->variables);
                client->random_at_begin = client->random;
            }
        } else if (strncmp(client->fault.sqlstate, "40", 2) == 0) {
            if (!prepare_to_retry(client, step, retries++))
                return SCRIPT_CUT_SHORT;
            if (was_in_transaction) {
                variables_assign(&client->variables, &client->variables_at_begin);
                client->random = client->random_at_begin;
            }
            next = begin;
        } else if (!client->skips_failures) {
            return give_up(client, step);
        }
    }
    if (!pdk_in_transaction(client->conn))
        return client->was_cut_short ? SCRIPT_CUT_SHORT : SCRIPT_DONE;
    client->fault.line = script->steps[begin].line;
    fault_open_transaction(&client->fault);
    return give_up(client, &script->steps[begin]);
}
