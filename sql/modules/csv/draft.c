#include "sql/modules/csv/draft.h"

#include <unistd.h>

#include "core/base/memory.h"

struct csv_change {
    uint64_t number;
    size_t index;
    const struct value *before; /* NULL for an insert */
};

static bool reserve_row(struct csv_draft *draft)
{
    return memory_reserve(draft->arena.error, &draft->rows, &draft->row_capacity, draft->row_count + 1,
                          sizeof(const struct value *));
}

static bool keep_record(struct csv_draft *draft, const struct csv_source *source)
{
    const struct value *fields = csv_source_keep_fields(source, &draft->arena);
    if (!fields || !reserve_row(draft) ||
        !memory_reserve(draft->arena.error, &draft->originals, &draft->original_capacity,
                        draft->original_count + 1, sizeof *draft->originals))
        return false;
    draft->originals[draft->original_count++] = (struct csv_original){
        .fields = fields, .start = source->offset, .end = draft->transcript.text.length};
    draft->rows[draft->row_count++] = fields;
    return true;
}

static bool load_rows(struct csv_draft *draft, struct csv_source *source, struct session *session)
{
    draft->status = source->status;
    draft->header = source->header;
    draft->column_count = source->column_count;
    if (source->column_count == 0)
        draft->transcript.text.length = 0;
    draft->header_end = draft->transcript.text.length;

    bool has_record = false;
    while (session_check_interrupt(session) && csv_source_read(source, &has_record)) {
        if (!has_record)
            return true;
        if (!keep_record(draft, source))
            return false;
    }
    return false;
}

static bool load(struct csv_draft *draft, struct session *session)
{
    struct csv_source source;
    bool is_loaded =
        csv_source_open(&source, &draft->arena, draft->file.path, draft->delimiter, &draft->transcript) &&
        load_rows(draft, &source, session);
    csv_source_close(&source);
    return is_loaded;
}

struct csv_draft *csv_draft_create(struct session *session, const char *resolved_path, char delimiter)
{
    struct csv_draft *draft = memory_allocate_zeroed(session->error, sizeof *draft);
    if (!draft)
        return NULL;
    draft->references = 1;
    draft->delimiter = delimiter;
    arena_create(&draft->arena, session->error);
    if (csv_replacement_begin(&draft->file, session, resolved_path) && load(draft, session))
        return draft;
    csv_draft_discard(draft);
    csv_draft_release(draft);
    return NULL;
}

void csv_draft_release(struct csv_draft *draft)
{
    if (--draft->references > 0)
        return;
    arena_destroy(&draft->arena);
    buffer_destroy(&draft->transcript.text);
    memory_free(draft->originals);
    memory_free((void *)draft->rows);
    memory_free(draft->changes);
    memory_free(draft);
}

bool csv_draft_change(struct csv_draft *draft, uint64_t change_number, size_t index,
                      const struct value *fields)
{
    if (!reserve_row(draft) || !memory_reserve(draft->arena.error, &draft->changes, &draft->change_capacity,
                                               draft->change_count + 1, sizeof *draft->changes))
        return false;
    if (index == draft->row_count)
        draft->rows[draft->row_count++] = NULL;
    draft->changes[draft->change_count++] = (struct csv_change){change_number, index, draft->rows[index]};
    draft->rows[index] = fields;
    return true;
}

void csv_draft_undo(struct csv_draft *draft, uint64_t first_change)
{
    while (draft->change_count > 0 && draft->changes[draft->change_count - 1].number >= first_change) {
        const struct csv_change *change = &draft->changes[--draft->change_count];
        draft->rows[change->index] = change->before;
    }
}

bool csv_draft_write(struct csv_draft *draft)
{
    struct error *error = draft->arena.error;
    if (draft->change_count == 0)
        return true;
    if (!csv_replacement_prepare(&draft->file, error, &draft->status) || !csv_rewrite(draft))
        return false;
    return (file_is_held(draft->file.new_fd) && fsync(draft->file.new_fd) == 0) ||
           error_raise_errno(error, "cannot write %s", draft->file.new_path);
}

void csv_draft_discard(struct csv_draft *draft)
{
    draft->is_finished = true;
    csv_replacement_discard(&draft->file);
}

bool csv_draft_publish(struct csv_draft *draft)
{
    if (draft->change_count == 0) {
        csv_draft_discard(draft);
        return true;
    }
    draft->is_finished = true;
    return csv_replacement_publish(&draft->file, draft->arena.error);
}
