#include "sql/describe/describe.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>

#include "core/catalog/key_values.h"
#include "core/catalog/reference.h"
#include "sql/connection/search_path.h"
#include "sql/parse/parse.h"

/* Keywords that are not reserved, and that PostgreSQL quotes all the same. */
static const char column_keywords[] =
    " between bigint bit boolean char character coalesce dec decimal exists extract float greatest grouping"
    " inout int integer interval least national nchar none normalize nullif numeric out overlay position"
    " precision real row setof smallint substring time timestamp treat trim values varchar ";

bool name_is_plain(const char *name)
{
    size_t length = strlen(name);
    if (strspn(name, "abcdefghijklmnopqrstuvwxyz_0123456789") != length || name[0] <= '9')
        return false;
    for (const char *found = column_keywords; (found = strstr(found + 1, name));) {
        if (found[-1] == ' ' && found[length] == ' ')
            return false;
    }
    return !dialect_reserves(&dialects[DIALECT_POSTGRES], name);
}

bool object_is_visible(const struct catalog *catalog, const pdk_conn *reader,
                       const struct catalog_object *object, bool *is_visible)
{
    const char *schema =
        object->kind == OBJECT_TYPE
            ? reader->schema
            : search_path_locate(search_path_of(reader, reader->schema), catalog, object->name);
    *is_visible = schema && strcmp(schema, object->schema_name) == 0;
    return schema != NULL;
}

/* Returns `succeeded`. */
static bool note(struct description *description, bool succeeded)
{
    description->text.has_failed |= !succeeded;
    return succeeded;
}

static void *get(struct description *description, uint32_t id, enum object_kind kind)
{
    struct catalog_object *object = catalog_get(description->catalog, id, kind);
    note(description, object != NULL);
    return object;
}

static void add_quoted(struct builder *out, const char *text, char quote)
{
    builder_add_byte(out, quote);
    for (; *text; text++)
        builder_repeat(out, *text, *text == quote ? 2 : 1);
    builder_add_byte(out, quote);
}

static void add_name(struct description *description, const char *name)
{
    if (!name_is_plain(name)) {
        add_quoted(&description->text, name, '"');
        return;
    }
    const char *spelled = parse_spell_name(description->catalog->arena, name);
    if (note(description, spelled != NULL))
        builder_add_text(&description->text, spelled);
}

static void add_object(struct description *description, const struct catalog_object *object)
{
    bool is_visible = object->kind == OBJECT_SCHEMA;
    if (!is_visible && description->reader)
        note(description, object_is_visible(description->catalog, description->reader, object, &is_visible));
    if (!is_visible) {
        add_name(description, object->schema_name);
        builder_add_byte(&description->text, '.');
    }
    add_name(description, object->name);
}

static void add_number(struct builder *out, int64_t number)
{
    char digits[24];
    snprintf(digits, sizeof digits, "%" PRId64, number);
    builder_add_text(out, digits);
}

static void add_type(struct description *description, struct type type)
{
    const struct known_type *known = known_type_of(type);
    int32_t modifier = type_modifier(type);
    struct type sized;
    if (!known) {
        const struct catalog_object *labels = get(description, type.length, OBJECT_TYPE);
        if (labels)
            add_object(description, labels);
    } else if (modifier != NO_MODIFIER && type_from_oid(known->oid, modifier, &sized)) {
        builder_add_text(&description->text, type_name(sized).text);
    } else {
        /* `character` alone would have the length 1. */
        builder_add_text(&description->text, known->id == TYPE_BPCHAR ? known->short_name : known->sql_name);
    }
    builder_add_text(&description->text, type_is_array(type) ? "[]" : "");
}

/* Whether one pair of parentheses is around all of it. Text with comments or odd quotes is taken not to be.
 */
static bool is_enclosed(const char *text, const char *end)
{
    if (text[0] != '(' || strpbrk(text, "\\$") || strstr(text, "--") || strstr(text, "/*"))
        return false;
    size_t depth = 0;
    do {
        if (*text == '\'' || *text == '"')
            text = strchr(text + 1, *text);
        else
            depth += (*text == '(') - (*text == ')');
    } while (text && ++text < end && depth > 0);
    return text == end && depth == 0;
}

/* In exactly one pair, so that a definition which is made from its description is described alike. */
static void add_enclosed(struct builder *out, const char *text)
{
    const char *end = text + strlen(text);
    while (is_enclosed(text, end)) {
        text++;
        end--;
    }
    builder_add_byte(out, '(');
    builder_add(out, text, (size_t)(end - text));
    builder_add_byte(out, ')');
}

void describe(struct description *description, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    for (; *format; format++) {
        if (*format != '%')
            builder_add_byte(&description->text, *format);
        else if (*++format == 'n')
            add_name(description, va_arg(arguments, const char *));
        else if (*format == 'l')
            add_quoted(&description->text, va_arg(arguments, const char *), '\'');
        else if (*format == 'p')
            add_enclosed(&description->text, va_arg(arguments, const char *));
        else if (*format == 'd')
            add_number(&description->text, va_arg(arguments, int64_t));
        else if (*format == 'o')
            add_object(description, va_arg(arguments, const struct catalog_object *));
        else if (*format == 't')
            add_type(description, va_arg(arguments, struct type));
        else
            builder_add_text(&description->text, va_arg(arguments, const char *));
    }
    va_end(arguments);
}

/* ---- Indexes ---- */

/* Nothing, if the list is empty. */
static void add_columns(struct description *description, const char *opening,
                        const struct catalog_table *table, const struct id_list *columns)
{
    for (size_t i = 0; i < columns->count; i++)
        describe(description, "%s%n%s", i == 0 ? opening : ", ",
                 catalog_column_with_id(table, columns->ids[i])->name, i + 1 == columns->count ? ")" : "");
}

static void add_key(struct description *description, const struct catalog_table *table, uint32_t column_id)
{
    const struct catalog_column *column = catalog_column_with_id(table, column_id);
    if (is_key_value_id(column_id))
        describe(description, "%p", column->generation_text);
    else
        add_name(description, column->name);
}

bool describe_index_column(struct description *description, const struct catalog_index *index,
                           size_t position)
{
    const struct catalog_table *table = get(description, index->object.owner_id, OBJECT_TABLE);
    size_t key_count = index->column_count - index->is_partial;
    if (position >= key_count + index->included.count)
        return false;
    if (table)
        add_key(description, table,
                position < key_count ? index->columns[position + index->is_partial].column_id
                                     : index->included.ids[position - key_count]);
    return true;
}

/* Outside the C locale, PostgreSQL can search an index for LIKE 'a%' only if it has such a class. */
static const char *operator_class_of(const struct catalog_table *table, const struct catalog_key_column *key)
{
    if (!key->is_for_patterns)
        return "";
    switch (catalog_column_with_id(table, key->column_id)->stored.place.type.id) {
    case TYPE_TEXT:
        return " text_pattern_ops";
    case TYPE_VARYING:
        return " varchar_pattern_ops";
    case TYPE_BPCHAR:
        return " bpchar_pattern_ops";
    default:
        return "";
    }
}

void describe_index(struct description *description, const struct catalog_index *index)
{
    static const char *const orders[2][2] = {{"", " NULLS FIRST"}, {" DESC", " DESC NULLS LAST"}};
    const struct catalog_table *table = get(description, index->object.owner_id, OBJECT_TABLE);
    const struct catalog_constraint *key =
        index->constraint_id ? get(description, index->constraint_id, OBJECT_CONSTRAINT) : NULL;
    if (!table)
        return;

    describe(description, "CREATE %sINDEX %n ON %n.%n USING btree (",
             catalog_declared_uniqueness(index) != UNIQUE_NO ? "UNIQUE " : "", index->object.name,
             table->object.schema_name, table->object.name);
    for (size_t i = index->is_partial; i < index->column_count; i++) {
        const struct catalog_key_column *column = &index->columns[i];
        add_key(description, table, column->column_id);
        describe(description, "%s%s%s", operator_class_of(table, column),
                 orders[column->descending][column->moves_nulls], i + 1 < index->column_count ? ", " : ")");
    }
    add_columns(description, " INCLUDE (", table, &index->included);
    if (catalog_declared_uniqueness(index) == UNIQUE_ALWAYS && !(key && key->kind == CONSTRAINT_PRIMARY_KEY))
        describe(description, " NULLS NOT DISTINCT");
    if (index->is_partial)
        describe(description, " WHERE %p", catalog_index_predicate(table, index));
}

/* ---- Constraints ---- */

bool referenced_columns(const struct catalog *catalog, const struct catalog_constraint *foreign_key,
                        const struct catalog_table **parent, const struct catalog_index **index)
{
    struct catalog_table *table =
        CATALOG_AS(table, catalog_get(catalog, foreign_key->referenced_table_id, OBJECT_TABLE));
    if (!table || !catalog_load_indexes(catalog, table))
        return false;
    *parent = table;
    *index = catalog_referenced_index(table, foreign_key);
    return true;
}

static void add_reference(struct description *description, const struct catalog_table *table,
                          const struct catalog_constraint *foreign_key)
{
    static const char *const actions[] = {
        [REFERENTIAL_RESTRICT] = "RESTRICT",
        [REFERENTIAL_CASCADE] = "CASCADE",
        [REFERENTIAL_SET_NULL] = "SET NULL",
        [REFERENTIAL_SET_DEFAULT] = "SET DEFAULT",
    };
    const struct catalog_table *parent;
    const struct catalog_index *index;
    if (!note(description, referenced_columns(description->catalog, foreign_key, &parent, &index)))
        return;

    add_columns(description, "FOREIGN KEY (", table, &foreign_key->columns);
    describe(description, " REFERENCES %o(", &parent->object);
    for (size_t i = 0; i < index->column_count; i++) {
        add_key(description, parent, index->columns[i].column_id);
        describe(description, i + 1 < index->column_count ? ", " : ")");
    }
    describe(description, foreign_key->matches_fully ? " MATCH FULL" : "");
    if (foreign_key->on_update != REFERENTIAL_NO_ACTION)
        describe(description, " ON UPDATE %s", actions[foreign_key->on_update]);
    if (foreign_key->on_delete != REFERENTIAL_NO_ACTION)
        describe(description, " ON DELETE %s", actions[foreign_key->on_delete]);
    add_columns(description, " (", table, &foreign_key->reset_columns);
}

static void add_unique_key(struct description *description, const struct catalog_table *table,
                           const struct catalog_constraint *key)
{
    const struct catalog_index *index = get(description, key->index_id, OBJECT_INDEX);
    if (!index)
        return;
    if (key->kind == CONSTRAINT_PRIMARY_KEY)
        describe(description, "PRIMARY KEY");
    else
        describe(description, catalog_declared_uniqueness(index) == UNIQUE_ALWAYS
                                  ? "UNIQUE NULLS NOT DISTINCT"
                                  : "UNIQUE");
    add_columns(description, " (", table, &key->columns);
    add_columns(description, " INCLUDE (", table, &index->included);
}

void describe_constraint(struct description *description, const struct catalog_constraint *constraint)
{
    const struct catalog_table *table = get(description, constraint->object.owner_id, OBJECT_TABLE);
    if (!table)
        return;
    if (constraint->kind == CONSTRAINT_CHECK)
        describe(description, "CHECK %p", constraint->check_text);
    else if (constraint->kind == CONSTRAINT_FOREIGN_KEY)
        add_reference(description, table, constraint);
    else
        add_unique_key(description, table, constraint);
    describe(description, "%s%s%s", constraint->is_deferrable ? " DEFERRABLE" : "",
             constraint->is_initially_deferred ? " INITIALLY DEFERRED" : "",
             constraint->is_not_valid ? " NOT VALID" : "");
}

/* ---- Triggers ---- */

void describe_trigger(struct description *description, const struct catalog_trigger *trigger)
{
    static const char *const events[] = {
        [TRIGGER_ON_INSERT] = "INSERT", [TRIGGER_ON_UPDATE] = "UPDATE", [TRIGGER_ON_DELETE] = "DELETE"};
    const struct catalog_table *table = get(description, trigger->object.owner_id, OBJECT_TABLE);
    if (!table)
        return;
    describe(description, "CREATE TRIGGER %n %s %s", trigger->object.name,
             trigger->is_before ? "BEFORE" : "AFTER", events[trigger->event]);
    for (size_t i = 0; i < trigger->update_columns.count; i++)
        describe(description, i == 0 ? " OF %n" : ", %n",
                 catalog_column_with_id(table, trigger->update_columns.ids[i])->name);
    describe(description, " ON %o%s", &table->object,
             trigger->old_name || trigger->new_name ? " REFERENCING" : "");

    const char *grain = trigger->for_each_row ? "" : " TABLE";
    if (trigger->old_name)
        describe(description, " OLD%s AS %n", grain, trigger->old_name);
    if (trigger->new_name)
        describe(description, " NEW%s AS %n", grain, trigger->new_name);
    describe(description, " FOR EACH %s", trigger->for_each_row ? "ROW" : "STATEMENT");
    if (trigger->when_text)
        describe(description, " WHEN (%s)", trigger->when_text);
    describe(description, " %s", trigger->action_text);
}
