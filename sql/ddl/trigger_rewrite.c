#include "sql/ddl/trigger_rewrite.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/buffer.h"
#include "sql/exec/trigger_context.h"
#include "sql/parse/token.h"

struct rewriter {
    struct error *error;
    const char *text;
    const struct bind_trigger *names;
    const struct catalog_column_uses *uses;
    struct buffer result;
    size_t copied; /* the text before this offset has been dealt with */
};

static int compare_references(const void *left, const void *right)
{
    uint32_t left_start = ((const struct bind_transition_reference *)left)->span.start;
    uint32_t right_start = ((const struct bind_transition_reference *)right)->span.start;
    return (left_start > right_start) - (left_start < right_start);
}

/* An expression's span includes the parentheses around it, which have to stay. */
static struct ast_span span_of_name(const struct dialect *dialect, const char *text, struct ast_span span)
{
    struct ast_span name = {span.end, span.end};
    for (struct token token = token_scan(dialect, text, span.end, span.start); token.kind != TOKEN_END;
         token = token_scan(dialect, text, span.end, token.end)) {
        if (token.kind == TOKEN_SYMBOL)
            continue;
        if (token.start < name.start)
            name.start = (uint32_t)token.start;
        name.end = (uint32_t)token.end;
    }
    return name;
}

static bool copy_up_to(struct rewriter *rewriter, size_t offset)
{
    size_t start = rewriter->copied;
    rewriter->copied = offset;
    return buffer_append(&rewriter->result, rewriter->error, rewriter->text + start, offset - start);
}

static bool append_table(struct rewriter *rewriter, const struct bind_transition_reference *reference)
{
    struct buffer *result = &rewriter->result;
    const struct catalog_table *table = rewriter->names->table;
    if (!buffer_format(result, rewriter->error, "TABLE(%s(%u",
                       reference->is_new ? NEW_TABLE_MODULE : OLD_TABLE_MODULE, table->object.id))
        return false;
    for (size_t i = 0; i < table->column_count; i++) {
        uint32_t id = catalog_column_id(&table->columns[i]);
        if (catalog_uses_column(rewriter->uses, table->object.id, id) &&
            !buffer_format(result, rewriter->error, ", %u", id))
            return false;
    }
    if (reference->has_alias)
        return buffer_append_text(result, rewriter->error, "))");
    const char *name = reference->is_new ? rewriter->names->new_table : rewriter->names->old_table;
    return buffer_append_text(result, rewriter->error, ")) AS ") &&
           buffer_append_quoted(result, rewriter->error, name, strlen(name), '"');
}

static bool replace_reference(struct rewriter *rewriter, const struct bind_transition_reference *reference)
{
    struct ast_span name = span_of_name(dialect_of(rewriter->error), rewriter->text, reference->span);
    if (!copy_up_to(rewriter, name.start))
        return false;
    rewriter->copied = name.end;

    /* A quoted name can follow a keyword with no blank between them. */
    bool needs_blank = rewriter->result.length > 0 && rewriter->text[name.start] == '"' &&
                       strchr(" (", rewriter->text[name.start - 1]) == NULL;
    if (needs_blank && !buffer_append_text(&rewriter->result, rewriter->error, " "))
        return false;
    if (reference->column_id == 0)
        return append_table(rewriter, reference);
    return buffer_format(&rewriter->result, rewriter->error, "%s(%u)",
                         reference->is_new ? "TRIGGER_NEW" : "TRIGGER_OLD", reference->column_id);
}

static bool rewrite_span(struct rewriter *rewriter, struct ast_span span)
{
    for (size_t i = 0; i < rewriter->names->reference_count; i++) {
        const struct bind_transition_reference *reference = &rewriter->names->references[i];
        /* Text that was bound twice is listed twice. */
        bool is_ahead = reference->span.start >= rewriter->copied && reference->span.end <= span.end;
        if (is_ahead && !replace_reference(rewriter, reference))
            return false;
    }
    return copy_up_to(rewriter, span.end);
}

const char *trigger_rewrite(struct arena *arena, const char *text, struct ast_span span,
                            struct bind_trigger *names, const struct catalog_column_uses *uses)
{
    if (names->reference_count > 1)
        qsort(names->references, names->reference_count, sizeof(*names->references), compare_references);

    struct rewriter rewriter = {
        .error = arena->error, .text = text, .names = names, .uses = uses, .copied = span.start};
    const char *result = NULL;
    if (rewrite_span(&rewriter, span))
        result = arena_copy_text(arena, rewriter.result.bytes, rewriter.result.length);
    buffer_destroy(&rewriter.result);
    return result;
}
