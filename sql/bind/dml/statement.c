/* Binding a whole statement, whose WITH clause may change data. Such a change is
 * read as a VALUES whose rows are those that it returned. */
#include <string.h>

#include "sql/bind/dml/internal.h"
#include "sql/bind/internal.h"

static struct bound_query *bind_returned_rows(struct binder *binder, struct bound_change *change)
{
    const struct bound_list *list = &change->returning;
    struct bound_query *query = bind_new_query(binder, QUERY_VALUES);
    if (!query)
        return NULL;
    change->returned = ARENA_NEW(binder->arena, struct returned_rows);
    query->returned = change->returned;
    query->columns = list->columns;
    query->column_count = list->count;
    return query->returned ? query : NULL;
}

static bool bind_common_change(struct binder *binder, const struct ast_common_table *syntax,
                               struct bound_statement *out)
{
    if (syntax->change->kind == AST_MERGE)
        return error_raise(binder->error, "0A000", "MERGE is not supported inside a WITH clause");
    const struct ast_statement *inner = syntax->change;
    if ((inner->kind == AST_UPDATE && inner->update.cursor) ||
        (inner->kind == AST_DELETE && inner->delete_from.cursor))
        return error_raise(binder->error, "0A000", "WHERE CURRENT OF is not supported inside a WITH clause");
    struct common_table *table = bind_find_common_table(binder, (struct ast_name){.name = syntax->name});
    struct common_table *in_sight = bind_begin_common_change(binder, table);
    struct bound_change *change = bind_change(binder, syntax->change);
    if (!change || !ARENA_APPEND(binder->arena, out->common_changes, out->common_change_count))
        return false;
    out->common_changes[out->common_change_count - 1] = change;

    struct bound_query *rows = change->returning.count > 0 ? bind_returned_rows(binder, change) : NULL;
    bind_end_common_change(binder, table, in_sight, rows);
    return rows || change->returning.count == 0;
}

struct with_walk {
    struct binder *binder;
    const struct ast_with *with;
    const struct ast_tables *references; /* of the whole statement */
    bool *is_visited;
    struct bound_statement *out;
};

static bool text_names(const struct with_walk *walk, struct ast_span span, const char *name)
{
    for (size_t i = 0; i < walk->references->count; i++) {
        const struct ast_table *table = walk->references->items[i];
        if (table->span.start >= span.start && table->span.start < span.end && !table->name.schema &&
            strcmp(table->name.name, name) == 0)
            return true;
    }
    return false;
}

/* Under RECURSIVE an item may read a later one. So the changes that it may need go before it. */
static bool bind_changes_for(const struct with_walk *walk, size_t position)
{
    const struct ast_with *with = walk->with;
    const struct ast_common_table *item = &with->items[position];
    if (walk->is_visited[position])
        return true;
    walk->is_visited[position] = true;
    struct ast_span span = item->change ? item->change->span : item->query->span;
    for (size_t i = 0; with->recursive && i < with->count; i++) {
        if (!bind_may_go_on(walk->binder))
            return false;
        if (!walk->is_visited[i] && text_names(walk, span, with->items[i].name) && !bind_changes_for(walk, i))
            return false;
    }
    if (!item->change)
        return true;
    if (!bind_common_change(walk->binder, item, walk->out))
        return false;
    walk->out->common_changes[walk->out->common_change_count - 1]->is_read =
        text_names(walk, (struct ast_span){0, UINT32_MAX}, item->name);
    return true;
}

static bool bind_main_part(struct binder *binder, const struct ast_statement *syntax,
                           struct bound_statement *out)
{
    if (syntax->kind == AST_QUERY)
        return bind_cursor(binder, &syntax->cursor, &out->cursor);
    out->change = bind_change(binder, syntax);
    return out->change != NULL;
}

/* Copies of the top of the tree; the syntax tree itself stays as it is. */
static const struct ast_statement *without_with(struct arena *arena, const struct ast_statement *syntax)
{
    struct ast_statement *copy = arena_copy(arena, syntax, sizeof *syntax);
    if (!copy)
        return NULL;
    copy->with.count = 0;
    if (copy->kind != AST_QUERY)
        return copy;
    copy->cursor.query = arena_copy(arena, syntax->cursor.query, sizeof *syntax->cursor.query);
    if (!copy->cursor.query)
        return NULL;
    copy->cursor.query->with.count = 0;
    return copy;
}

static bool changes_data(const struct ast_with *with)
{
    for (size_t i = 0; i < with->count; i++) {
        if (with->items[i].change)
            return true;
    }
    return false;
}

bool bind_statement(struct binder *binder, const struct ast_statement *syntax, struct bound_statement *out)
{
    *out = (struct bound_statement){0};
    const struct ast_with *with = syntax->kind == AST_QUERY ? &syntax->cursor.query->with : &syntax->with;
    if (!changes_data(with))
        return bind_main_part(binder, syntax, out);

    struct with_walk walk = {binder, with, &syntax->table_references,
                             ARENA_ARRAY(binder->arena, bool, with->count), out};
    if (!walk.is_visited || !bind_enter_with(binder, with, NULL))
        return false;
    for (size_t i = 0; i < with->count; i++) {
        if (!bind_changes_for(&walk, i))
            return false;
    }
    const struct ast_statement *rest = without_with(binder->arena, syntax);
    return rest && bind_main_part(binder, rest, out) && bind_leave_with(binder, with);
}
