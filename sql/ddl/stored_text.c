#include "sql/ddl/stored_text.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/buffer.h"
#include "core/catalog/key_values.h"
#include "core/value/array.h"
#include "core/value/compare.h"
#include "core/value/utf8.h"
#include "sql/ddl/parts.h"
#include "sql/parse/parse.h"
#include "sql/parse/token.h"

struct view_rewrite {
    struct catalog_view *view;
    struct bind_references before;
    uint32_t column_count; /* that binding it made */
};

enum manner {
    MANNER_ROW,     /* an expression over one row, where a column needs no qualifier */
    MANNER_DIRECT,  /* a query, with the new name in place of the old */
    MANNER_WRAPPED, /* a query that goes on seeing the old columns */
};

struct rewriter {
    struct ddl *ddl;
    const struct text_change *change;
    enum manner manner;
    const char *text;
    const struct catalog_view *view; /* whose text it is, or NULL */
};

static const char *string_of(struct ddl *ddl, const char *text, size_t length)
{
    struct buffer string = {0};
    const char *copy = NULL;
    if (buffer_append_quoted(&string, ddl->error, text, length, '\''))
        copy = arena_copy_text(ddl->arena, string.bytes, string.length);
    buffer_destroy(&string);
    return copy;
}

const char *text_of_sequence_name(struct ddl *ddl, const char *schema, const char *name)
{
    bool is_usual = strcmp(schema, dialect_of(ddl->error)->default_schema) == 0;
    const char *spelled = is_usual ? parse_spell_name(ddl->arena, name) : ddl_spell(ddl, schema, name);
    return spelled ? string_of(ddl, spelled, strlen(spelled)) : NULL;
}

static struct token scan(const struct rewriter *rewriter, size_t end, size_t offset)
{
    return token_scan(dialect_of(rewriter->ddl->error), rewriter->text, end, offset);
}

/* An expression's span includes the parentheses around it, which have to stay. */
static struct ast_span inner_span(const struct rewriter *rewriter, struct ast_span span, struct token *last)
{
    struct ast_span inner = {span.end, span.end};
    for (struct token token = scan(rewriter, span.end, span.start); token.kind != TOKEN_END;
         token = scan(rewriter, span.end, token.end)) {
        if (token.kind == TOKEN_SYMBOL)
            continue;
        inner = (struct ast_span){token.start < inner.start ? (uint32_t)token.start : inner.start,
                                  (uint32_t)token.end};
        *last = token;
    }
    return inner;
}

static const char *add_shown_column(const struct rewriter *rewriter, const char *list, const char *name)
{
    struct arena *arena = rewriter->ddl->arena;
    const struct text_change *change = rewriter->change;
    bool is_renamed = change->old_name && strcmp(name, change->old_name) == 0;
    const char *shown = list ? parse_spell_name(arena, name) : NULL;
    const char *stored = is_renamed ? parse_spell_name(arena, change->new_name) : "";
    return shown && stored ? arena_format(arena, "%s%s%s%s%s", list, list[0] ? ", " : "", stored,
                                          is_renamed ? " AS " : "", shown)
                           : NULL;
}

/* A query of the columns that the view sees, under the names that they had. */
static const char *wrap_relation(const struct rewriter *rewriter)
{
    const struct catalog_object *object = rewriter->change->object;
    const char *list = "";
    for (size_t i = 0; object->kind == OBJECT_VIEW && i < CATALOG_AS(view, object)->column_count; i++)
        list = add_shown_column(rewriter, list, CATALOG_AS(view, object)->columns[i].name);
    for (size_t i = 0; object->kind == OBJECT_TABLE && i < CATALOG_AS(table, object)->column_count; i++) {
        const struct catalog_column *column = &CATALOG_AS(table, object)->columns[i];
        if (catalog_uses_column(&rewriter->view->column_uses, object->id, catalog_column_id(column)))
            list = add_shown_column(rewriter, list, column->name);
    }
    const char *name = list ? ddl_spell(rewriter->ddl, object->schema_name, object->name) : NULL;
    return name ? arena_format(rewriter->ddl->arena, "(SELECT %s FROM %s)", list, name) : NULL;
}

/* The next three leave *out alone where the text can stay, and set it to NULL if the arena fails. */

static void respell_table(const struct rewriter *rewriter, const struct bind_reference *reference,
                          struct token last, const char **out)
{
    struct arena *arena = rewriter->ddl->arena;
    const struct text_change *change = rewriter->change;
    const char *written = token_identifier(arena, rewriter->text, last);
    const char *alias = written ? parse_spell_name(arena, written) : NULL;
    if (!alias)
        *out = NULL;
    else if (rewriter->manner == MANNER_WRAPPED)
        *out = wrap_relation(rewriter);
    else if (change->kind == TEXT_OBJECT_RENAMED && strcmp(written, change->object->name) == 0)
        *out = ddl_spell(rewriter->ddl, change->new_schema, change->new_name);
    else
        return;
    if (*out && !reference->has_alias)
        *out = arena_format(arena, "%s AS %s", *out, alias);
}

static void respell_column(const struct rewriter *rewriter, const struct bind_reference *reference,
                           const char **out)
{
    const struct text_change *change = rewriter->change;
    struct ast_name table = reference->named->column.table;
    const char *name = reference->named->column.name;
    bool is_renamed = change->kind == TEXT_COLUMN_RENAMED && rewriter->manner != MANNER_WRAPPED &&
                      reference->object && reference->object->id == change->object->id &&
                      reference->column_id == change->column_id && strcmp(name, change->old_name) == 0;
    bool names_schema = table.schema && strcmp(table.name, change->object->name) == 0 &&
                        strcmp(table.schema, change->object->schema_name) == 0;
    if (is_renamed)
        name = change->new_name;
    if (rewriter->manner == MANNER_ROW ? is_renamed || table.name : is_renamed && !table.name)
        *out = parse_spell_name(rewriter->ddl->arena, name);
    else if (is_renamed || names_schema)
        *out = ddl_spell(rewriter->ddl, table.name, name);
}

static bool rename_among_labels(struct arena *arena, const struct text_change *change, struct value *text)
{
    struct type type = type_array_of(type_of(TYPE_TEXT));
    struct value old = {.bytes = change->old_name, .length = strlen(change->old_name)};
    struct value new = {.bytes = change->new_name, .length = strlen(change->new_name)};
    struct value value;
    if (!value_parse(arena, text->bytes, text->length, type, &value))
        return false;
    struct array labels = array_open(type, &value);
    struct array_builder builder = array_start(arena, type);
    for (size_t i = 0; i < labels.count; i++) {
        struct value label = array_element(&labels, i);
        array_add(&builder, value_identical(labels.element, &label, &old) ? &new : &label);
    }
    return array_finish(&builder, &value) &&
           value_convert(arena, CONVERT_CAST, type, &value, type_of(TYPE_TEXT), text);
}

static void respell_label(const struct rewriter *rewriter, const struct bind_reference *reference,
                          const char **out)
{
    const struct text_change *change = rewriter->change;
    struct value text = {.bytes = reference->named->literal.text, .length = reference->named->literal.length};
    if (reference->kind == BIND_REFERENCE_LABELS)
        *out = rename_among_labels(rewriter->ddl->arena, change, &text)
                   ? string_of(rewriter->ddl, text.bytes, text.length)
                   : NULL;
    else if (strcmp(text.bytes, change->old_name) == 0)
        *out = string_of(rewriter->ddl, change->new_name, strlen(change->new_name));
}

static void respell_enum(const struct rewriter *rewriter, const struct bind_reference *reference,
                         const char **out)
{
    const struct text_change *change = rewriter->change;
    if (reference->kind == BIND_REFERENCE_TYPE && change->kind == TEXT_OBJECT_RENAMED)
        *out = ddl_spell(rewriter->ddl, change->new_schema, change->new_name);
    else if (reference->kind != BIND_REFERENCE_TYPE && change->kind == TEXT_LABEL_RENAMED)
        respell_label(rewriter, reference, out);
}

static void respell(const struct rewriter *rewriter, const struct bind_reference *reference,
                    struct token last, const char **out)
{
    const struct text_change *change = rewriter->change;
    if (reference->kind == BIND_REFERENCE_COLUMN)
        respell_column(rewriter, reference, out);
    else if (reference->object->id != change->object->id)
        return;
    else if (reference->object->kind == OBJECT_TYPE)
        respell_enum(rewriter, reference, out);
    else if (reference->kind == BIND_REFERENCE_TABLE)
        respell_table(rewriter, reference, last, out);
    else
        *out = text_of_sequence_name(rewriter->ddl, change->new_schema, change->new_name);
}

static int compare_places(const void *left, const void *right)
{
    uint32_t first = ((const struct bind_reference *)left)->span.start;
    uint32_t second = ((const struct bind_reference *)right)->span.start;
    return (first > second) - (first < second);
}

static bool write_text(const struct rewriter *rewriter, const struct bind_reference *references, size_t count,
                       struct buffer *result)
{
    static const char unchanged[] = "";
    struct error *error = rewriter->ddl->error;
    size_t copied = 0;
    for (size_t i = 0; i < count; i++) {
        struct token last = {0};
        struct ast_span span = inner_span(rewriter, references[i].span, &last);
        const char *spelling = unchanged;
        /* Text that was bound twice is listed twice. */
        if (span.start >= copied && span.start < span.end)
            respell(rewriter, &references[i], last, &spelling);
        if (spelling == unchanged)
            continue;
        if (!spelling || !buffer_append(result, error, rewriter->text + copied, span.start - copied) ||
            !buffer_append_text(result, error, spelling))
            return false;
        copied = span.end;
    }
    return buffer_append_text(result, error, rewriter->text + copied);
}

static const char *rewrite(const struct rewriter *rewriter, const struct bind_references *references)
{
    struct arena *arena = rewriter->ddl->arena;
    if (references->count == 0)
        return rewriter->text;
    struct bind_reference *sorted = arena_copy(arena, references->items, references->count * sizeof *sorted);
    if (!sorted)
        return NULL;
    qsort(sorted, references->count, sizeof *sorted, compare_places);

    struct buffer result = {0};
    const char *text = write_text(rewriter, sorted, references->count, &result)
                           ? arena_copy_text(arena, result.bytes, result.length)
                           : NULL;
    buffer_destroy(&result);
    return text;
}

/* Tables */

static bool rewrite_row_text(struct ddl *ddl, struct catalog_table *table, const struct text_change *change,
                             enum bind_place place, const char **text)
{
    struct row_expression expression;
    if (!*text)
        return true;
    if (!row_expression_bind_text(ddl, table, *text, place, &expression))
        return false;
    *text = rewrite(&(struct rewriter){ddl, change, MANNER_ROW, *text, NULL}, &expression.references);
    return *text != NULL;
}

bool texts_rewrite_own(struct ddl *ddl, struct catalog_table *table, const struct text_change *change)
{
    for (size_t i = 0; i < table->key_value_count; i++) {
        struct catalog_column *value = &table->key_values[i];
        if (!rewrite_row_text(ddl, table, change, BIND_IN_GENERATION, &value->generation_text) ||
            !rewrite_row_text(ddl, table, change, BIND_IN_GENERATION, &value->guard_text) ||
            !key_value_name(ddl, value))
            return false;
    }
    if (!ddl->rules->text_follows_renames && change->object->kind != OBJECT_TYPE)
        return true;

    for (size_t i = 0; i < table->column_count; i++)
        if (!rewrite_row_text(ddl, table, change, BIND_IN_GENERATION, &table->columns[i].generation_text))
            return false;
    for (size_t i = 0; i < table->constraint_count; i++) {
        struct catalog_constraint *check = table->constraints[i];
        if (check->check_text && !(rewrite_row_text(ddl, table, change, BIND_IN_CHECK, &check->check_text) &&
                                   catalog_update(&ddl->catalog, &check->object)))
            return false;
    }
    return true;
}

/* A default knows its sequences by id, so for those this only keeps what it shows true. */
static bool rewrite_defaults(struct ddl *ddl, struct catalog_table *table, const struct text_change *change)
{
    for (size_t i = 0; i < table->column_count; i++) {
        struct catalog_column *column = &table->columns[i];
        struct row_expression value;
        bool may_use_it =
            change->object->kind == OBJECT_TYPE || id_list_contains(&column->sequences, change->object->id);
        if (!column->default_text || !may_use_it)
            continue;
        if (!row_expression_of_column(ddl, table, column, &value))
            return false;
        column->default_text = rewrite(
            &(struct rewriter){ddl, change, MANNER_ROW, column->default_text, NULL}, &value.references);
        if (!column->default_text)
            return false;
    }
    return catalog_update(&ddl->catalog, &table->object);
}

/* A table may come among the dependents several times, through its constraints. */
static bool rewrite_users_of_enum(struct ddl *ddl, const struct object_list *dependents,
                                  const struct text_change *change)
{
    struct id_list done = {0};
    for (size_t i = 0; i < dependents->count; i++) {
        const struct catalog_object *dependent = dependents->objects[i];
        uint32_t table_id = dependent->kind == OBJECT_TABLE ? dependent->id : dependent->owner_id;
        if (table_id == 0 || id_list_contains(&done, table_id))
            continue;
        struct catalog_table *table = ddl_get_table(ddl, table_id);
        if (!table || !id_list_add(ddl->arena, &done, table_id) || !texts_rewrite_own(ddl, table, change) ||
            !rewrite_defaults(ddl, table, change))
            return false;
    }
    return true;
}

/* Views */

static struct bound_query *bind_view_text(struct ddl *ddl, const char *text, struct view_rewrite *out)
{
    const struct ast_query *syntax = parse_query(ddl->arena, text, strlen(text));
    struct binder *binder =
        syntax ? binder_create(&ddl->catalog, ddl->conn, out->view->default_schema, 0) : NULL;
    if (!binder)
        return NULL;
    binder->visible_columns = &out->view->column_uses;
    binder->references = &out->before;
    struct bound_query *query = bind_query(binder, syntax);
    out->column_count = binder->column_count;
    return query;
}

bool texts_prepare(struct ddl *ddl, struct text_change *change)
{
    struct object_list dependents = {0};
    if (!ddl_list_dependents(ddl, change->object->id, change->column_id, &dependents))
        return false;
    for (size_t i = 0; i < dependents.count; i++) {
        struct catalog_object *dependent = dependents.objects[i];
        if (dependent->kind == OBJECT_TRIGGER)
            return ddl_refuse_for_dependents(ddl, change->object, change->old_name,
                                             &(struct object_list){&dependent, 1});
        if (dependent->kind == OBJECT_TABLE && change->object->kind == OBJECT_SEQUENCE &&
            !rewrite_defaults(ddl, CATALOG_AS(table, dependent), change))
            return false;
        if (dependent->kind != OBJECT_VIEW)
            continue;
        struct view_rewrite *added = ARENA_APPEND(ddl->arena, change->views, change->view_count);
        if (!added)
            return false;
        *added = (struct view_rewrite){.view = CATALOG_AS(view, dependent)};
        if (!bind_view_text(ddl, added->view->query_text, added))
            return false;
    }
    return change->object->kind != OBJECT_TYPE || rewrite_users_of_enum(ddl, &dependents, change);
}

static bool has_natural_join(const struct rewriter *rewriter)
{
    size_t end = strlen(rewriter->text);
    for (struct token token = scan(rewriter, end, 0); token.kind != TOKEN_END;
         token = scan(rewriter, end, token.end)) {
        char word[sizeof "NATURAL"] = "";
        if (token.end - token.start == strlen("NATURAL"))
            memcpy(word, rewriter->text + token.start, strlen("NATURAL"));
        if (ascii_names_match(word, "NATURAL"))
            return true;
    }
    return false;
}

/* Whether each name in the new text leads where it did. */
static bool check_means_the_same(struct ddl *ddl, const struct view_rewrite *old, const char *text,
                                 bool *is_same)
{
    struct view_rewrite now = {.view = old->view};
    const struct bound_query *query = bind_view_text(ddl, text, &now);
    *is_same =
        query && query->column_count == old->view->column_count && now.before.count == old->before.count;
    if (!query)
        return error_is(ddl->error, "42");
    *is_same &= now.column_count == old->column_count;
    for (size_t i = 0; *is_same && i < now.before.count; i++)
        *is_same = now.before.items[i].bound_id == old->before.items[i].bound_id;
    return true;
}

static bool rewrite_view(struct ddl *ddl, const struct text_change *change, const struct view_rewrite *old)
{
    struct rewriter rewriter = {ddl, change, MANNER_DIRECT, old->view->query_text, old->view};
    const char *text = rewrite(&rewriter, &old->before);
    bool is_same = change->kind == TEXT_OBJECT_RENAMED || change->kind == TEXT_LABEL_RENAMED;
    if (!text || (change->kind == TEXT_COLUMN_RENAMED && !has_natural_join(&rewriter) &&
                  !check_means_the_same(ddl, old, text, &is_same)))
        return false;
    if (!is_same) {
        rewriter.manner = MANNER_WRAPPED;
        text = rewrite(&rewriter, &old->before);
    }
    old->view->query_text = text;
    return text && catalog_update(&ddl->catalog, &old->view->object) &&
           ddl_note(ddl, &old->view->object, 0, EDGES_ALL, REASON_RENAME);
}

bool texts_follow(struct ddl *ddl, const struct text_change *change)
{
    for (size_t i = 0; i < change->view_count; i++)
        if (!rewrite_view(ddl, change, &change->views[i]))
            return false;
    return true;
}
