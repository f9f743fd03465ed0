#include "sql/vti/transaction.h"

#include <stdio.h>
#include <string.h>

#include "core/base/memory.h"
#include "sql/vti/invoke.h"
#include "sql/vti/registry.h"

struct vti_participant {
    struct vti_participant *next;
    pdk_module module; /* a copy, since the plan that brought it in may go first */
    bool is_builtin;
    void *state;          /* pdk_call_transaction()'s */
    uint64_t changes_end; /* above the numbers of its changes that stand */
    char name[CONNECTION_NAME_SIZE];
};

static bool is_same_module(const pdk_module *left, const pdk_module *right)
{
    return left->open == right->open && left->context == right->context &&
           strcmp(left->name, right->name) == 0;
}

static struct vti_participant *join(pdk_call *call)
{
    struct vti_participant **link = &call->conn->state.participants;
    while (*link && !is_same_module(&(*link)->module, call->module))
        link = &(*link)->next;
    if (*link)
        return *link;

    struct vti_participant *participant = memory_allocate_zeroed(&call->conn->error, sizeof *participant);
    if (!participant)
        return NULL;
    (void)snprintf(participant->name, sizeof participant->name, "%s", call->module->name);
    participant->module = *call->module;
    participant->module.name = participant->name;
    participant->is_builtin =
        registry_find_builtin(call->conn->builtin_modules, NULL, participant->name) != NULL;
    *link = participant;
    return participant;
}

void **pdk_call_transaction(pdk_call *call)
{
    if (!call)
        return NULL;
    if (!call->module) {
        pdk_fail(call, "38000", "only a module takes part in transactions");
        return NULL;
    }
    struct vti_participant *participant = join(call);
    call->has_failed |= !participant;
    return participant ? &participant->state : NULL;
}

bool vti_begin_change(pdk_call *call)
{
    if (!session_check_writable(call->conn->session))
        return false;
    struct vti_participant *participant = join(call);
    if (!participant)
        return false;
    call->change_number = call->conn->state.module_changes++;
    participant->changes_end = call->conn->state.module_changes;
    return true;
}

static pdk_call *begin_call(struct lone_call *lone, pdk_conn *conn, struct vti_participant *participant)
{
    return lone_call_begin(lone, (struct vti_site){conn, NULL}, &participant->module);
}

void vti_undo(pdk_conn *conn, uint64_t mark)
{
    for (struct vti_participant *each = conn->state.participants; each; each = each->next) {
        if (each->changes_end <= mark || !each->module.undo)
            continue;
        struct lone_call lone;
        struct error raised = conn->error;
        each->module.undo(begin_call(&lone, conn, each), mark);
        each->changes_end = mark;
        lone_call_end(&lone);
        conn->error = raised;
    }
}

void vti_abandon(pdk_conn *conn)
{
    while (conn->state.participants) {
        struct vti_participant *first = conn->state.participants;
        conn->state.participants = first->next;
        memory_free(first);
    }
}

void vti_roll_back(pdk_conn *conn)
{
    for (struct vti_participant *each = conn->state.participants; each; each = each->next) {
        if (!each->module.rollback)
            continue;
        struct lone_call lone;
        struct error raised = conn->error;
        each->module.rollback(begin_call(&lone, conn, each));
        lone_call_end(&lone);
        conn->error = raised;
    }
    vti_abandon(conn);
}

static bool call_fallible(pdk_conn *conn, struct vti_participant *participant,
                          pdk_status (*callback)(pdk_call *call))
{
    if (!callback)
        return true;
    struct lone_call lone;
    pdk_call *call = begin_call(&lone, conn, participant);
    bool succeeded = module_call_succeeded(call, callback(call), participant->is_builtin);
    lone_call_end(&lone);
    return succeeded;
}

bool vti_prepare_commit(pdk_conn *conn)
{
    for (struct vti_participant *each = conn->state.participants; each; each = each->next) {
        if (!call_fallible(conn, each, each->module.prepare_commit))
            return false;
    }
    return true;
}

bool vti_commit(pdk_conn *conn)
{
    bool succeeded = true;
    struct error failure;
    for (struct vti_participant *each = conn->state.participants; each; each = each->next) {
        if (!call_fallible(conn, each, each->module.commit) && succeeded) {
            succeeded = false;
            failure = conn->error;
        }
    }
    vti_abandon(conn);
    /* Its own SQLSTATE might invite the program to run the transaction a second time. */
    return succeeded ||
           error_raise(&conn->error, "38000", "the transaction has committed, but %s", failure.message);
}
