#include "sql/modules/csv/transaction.h"

#include <string.h>

#include "core/base/memory.h"

struct csv_read {
    const char *path;
    struct stat version;
};

struct csv_transaction {
    struct csv_draft *drafts;

    /* The last statement to change a file, if it was deferred, and the files that it has streamed. */
    const struct txn_statement *deferred;
    struct csv_read *reads;
    size_t read_count;
    struct arena arena; /* for the reads */
};

static struct csv_transaction *join(pdk_call *call)
{
    void **state = pdk_call_transaction(call);
    if (!state || *state)
        return state ? *state : NULL;
    struct csv_transaction *transaction = memory_allocate_zeroed(&call->conn->error, sizeof *transaction);
    if (transaction)
        arena_create(&transaction->arena, &call->conn->error);
    *state = transaction;
    return transaction;
}

/* For the callbacks of a module that has joined; NULL if there was no memory to do so. */
static struct csv_transaction *joined(pdk_call *call)
{
    void **state = pdk_call_transaction(call);
    return state ? *state : NULL;
}

static bool may_have_joined(const pdk_call *call)
{
    return call->conn->state.participants != NULL;
}

static struct csv_draft *draft_of(const struct csv_transaction *transaction, const char *path)
{
    struct csv_draft *draft = transaction->drafts;
    while (draft && strcmp(draft->file.path, path) != 0)
        draft = draft->next;
    return draft;
}

bool csv_find_draft(pdk_call *call, const char *path, struct csv_draft **found)
{
    *found = NULL;
    if (!may_have_joined(call))
        return true;
    struct csv_transaction *transaction = join(call);
    if (transaction)
        *found = draft_of(transaction, path);
    return transaction != NULL;
}

static bool has_read_older_version(const struct csv_transaction *transaction, const struct csv_draft *draft)
{
    for (size_t i = 0; i < transaction->read_count; i++) {
        const struct csv_read *read = &transaction->reads[i];
        if (strcmp(read->path, draft->file.path) == 0 && !csv_is_same_version(&read->version, &draft->status))
            return true;
    }
    return false;
}

struct csv_draft *csv_require_draft(pdk_call *call, const char *path, char delimiter)
{
    struct csv_transaction *transaction = join(call);
    if (!transaction)
        return NULL;
    struct csv_draft *draft = draft_of(transaction, path);
    if (draft)
        return draft;

    draft = csv_draft_create(call->conn->session, path, delimiter);
    if (!draft)
        return NULL;
    draft->next = transaction->drafts;
    transaction->drafts = draft;
    if (!has_read_older_version(transaction, draft))
        return draft;
    error_restart(&call->conn->error);
    return NULL;
}

pdk_status csv_notify(pdk_call *call, pdk_statement_kind kind, bool is_deferred)
{
    (void)kind;
    struct csv_transaction *transaction = join(call);
    if (!transaction)
        return PDK_ERROR;
    transaction->deferred = is_deferred ? call->statement : NULL;
    transaction->reads = NULL;
    transaction->read_count = 0;
    arena_reset(&transaction->arena);
    return PDK_OK;
}

bool csv_note_read(pdk_call *call, const char *path, const struct stat *version)
{
    if (!may_have_joined(call))
        return true;
    struct csv_transaction *transaction = join(call);
    if (!transaction || transaction->deferred != call->statement)
        return transaction != NULL;

    /* A subquery opens its file again for each row; the first version is the oldest. */
    for (size_t i = 0; i < transaction->read_count; i++) {
        if (strcmp(transaction->reads[i].path, path) == 0)
            return true;
    }
    const char *kept = arena_copy_text(&transaction->arena, path, strlen(path));
    struct csv_read *read =
        kept ? ARENA_APPEND(&transaction->arena, transaction->reads, transaction->read_count) : NULL;
    if (read)
        *read = (struct csv_read){kept, *version};
    return read != NULL;
}

static struct csv_draft *first_draft(pdk_call *call)
{
    struct csv_transaction *transaction = joined(call);
    return transaction ? transaction->drafts : NULL;
}

void csv_undo(pdk_call *call, uint64_t first_change)
{
    for (struct csv_draft *draft = first_draft(call); draft; draft = draft->next)
        csv_draft_undo(draft, first_change);
}

pdk_status csv_prepare_commit(pdk_call *call)
{
    for (struct csv_draft *draft = first_draft(call); draft; draft = draft->next) {
        if (!csv_draft_write(draft))
            return PDK_ERROR;
    }
    return PDK_OK;
}

static void leave(struct csv_transaction *transaction)
{
    if (!transaction)
        return;
    while (transaction->drafts) {
        struct csv_draft *draft = transaction->drafts;
        transaction->drafts = draft->next;
        csv_draft_discard(draft);
        csv_draft_release(draft);
    }
    arena_destroy(&transaction->arena);
    memory_free(transaction);
}

pdk_status csv_commit(pdk_call *call)
{
    bool succeeded = true;
    for (struct csv_draft *draft = first_draft(call); draft; draft = draft->next)
        succeeded &= csv_draft_publish(draft);
    leave(joined(call));
    return status_of(succeeded);
}

void csv_rollback(pdk_call *call)
{
    leave(joined(call));
}
