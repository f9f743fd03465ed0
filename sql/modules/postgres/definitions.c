/* pg_catalog.paddock_definitions: the statements that make the schema again, but for its views and what
 * PostgreSQL lacks. They are to be run by step, then by id, each with its search path. */
#include "core/catalog/counter.h"
#include "sql/modules/postgres/pg_table.h"

#define OWN_KINDS (SYS_KIND(OBJECT_TRIGGER) | SYS_KIND(OBJECT_SYNONYM) | SYS_KIND(OBJECT_VIRTUAL_TABLE))

/* `paddock dump` knows these numbers. */
enum step {
    STEP_SCHEMAS = 1,
    STEP_TYPES_AND_SEQUENCES = 2,
    STEP_TABLES = 3,
    STEP_IDENTITIES = 4,
    STEP_POSITIONS = 5, /* the first after the rows */
    STEP_DEFAULTS = 6,
    STEP_OWNERS = 7,
    STEP_KEYS = 8,
    STEP_FOREIGN_KEYS = 9,
    STEP_COMMENTS = 10,     /* after the views */
    STEP_OWN_COMMENTS = 11, /* on what PostgreSQL lacks */
};

static const struct sys_column definition_columns[] = {{"step", SYS_COUNT},
                                                       {"id", SYS_NUMBER},
                                                       {"search_path", PG_TEXT},
                                                       {"definition", PG_TEXT},
                                                       {"column_number", SYS_COUNT}};

/* Starts the description anew. Names in the statement are looked for in the schemas of `path`, then in the
 * object's, and last in the default one. `column_number` counts from 1, and is 0 for the whole object. */
static bool add_statement_with_path(struct sys_rows *rows, enum step step,
                                    const struct catalog_object *object, size_t column_number,
                                    struct description *path, struct description *sql)
{
    const char *fallback = dialect_of(&rows->conn->error)->default_schema;
    if (object->kind != OBJECT_SCHEMA && strcmp(object->schema_name, fallback) != 0)
        describe(path, "%n, ", object->schema_name);
    describe(path, "%n", fallback);
    const struct value row[COUNT_OF(definition_columns)] = {sys_number(step), sys_number(object->id),
                                                            pg_finish(rows, path), pg_finish(rows, sql),
                                                            sys_number((int64_t)column_number)};
    *sql = describe_start(&rows->catalog, NULL);
    return sys_add_row(rows, row);
}

static bool add_statement(struct sys_rows *rows, enum step step, const struct catalog_object *object,
                          struct description *sql)
{
    struct description path = describe_start(&rows->catalog, NULL);
    return add_statement_with_path(rows, step, object, 0, &path, sql);
}

static void write_counter(struct description *sql, const struct catalog_counter *counter)
{
    describe(sql, "START WITH %d INCREMENT BY %d MINVALUE %d MAXVALUE %d%s", counter->start,
             counter->increment, counter->minimum, counter->maximum, counter->cycles ? " CYCLE" : "");
    if (counter->cache)
        describe(sql, " CACHE %d", counter->cache);
}

/* Apart from its table, since it may name sequences through the search path of whoever wrote it. */
static bool define_default(struct sys_rows *rows, const struct catalog_table *table,
                           const struct catalog_column *column, struct description *sql)
{
    struct description path = describe_start(&rows->catalog, NULL);
    for (size_t i = 0; i < column->sequences.count; i++) {
        const struct catalog_object *sequence =
            catalog_get(&rows->catalog, column->sequences.ids[i], OBJECT_SEQUENCE);
        if (!sequence)
            return false;
        if (strcmp(sequence->schema_name, table->object.schema_name) != 0)
            describe(&path, "%n, ", sequence->schema_name);
    }
    describe(sql, "ALTER TABLE %o ALTER COLUMN %n SET DEFAULT %s", &table->object, column->name,
             column->default_text);
    return add_statement_with_path(rows, STEP_DEFAULTS, &table->object, (size_t)(column - table->columns) + 1,
                                   &path, sql);
}

static void write_column(struct description *sql, const struct catalog_column *column)
{
    describe(sql, "    %n %t%s", column->name, catalog_column_type(column),
             column->is_nullable ? "" : " NOT NULL");
    if (column->generation_text)
        describe(sql, " GENERATED ALWAYS AS (%s) STORED", column->generation_text);
}

static bool define_table(struct sys_rows *rows, const struct catalog_table *table, struct description *sql)
{
    for (size_t i = 0; i < table->column_count; i++) {
        if (table->columns[i].default_text && !define_default(rows, table, &table->columns[i], sql))
            return false;
    }
    describe(sql, "CREATE TABLE %o (", &table->object);
    for (size_t i = 0; i < table->column_count; i++) {
        describe(sql, i > 0 ? ",\n" : "\n");
        write_column(sql, &table->columns[i]);
    }
    describe(sql, "\n)");
    return add_statement(rows, STEP_TABLES, &table->object, sql);
}

static bool define_position(struct sys_rows *rows, const struct catalog_sequence *sequence,
                            struct description *sql)
{
    const struct catalog_counter *counter = &sequence->counter;
    struct value value = pg_last_value(rows, counter);
    bool is_drawn = !value.is_null;
    if (!is_drawn)
        value = sys_next_value(rows, counter);
    struct description name = describe_start(&rows->catalog, NULL);
    describe(&name, "%o", &sequence->object);
    struct value name_text;
    if (!describe_finish(&name, &name_text))
        return false;
    describe(sql, "SELECT pg_catalog.setval(%l, %d, %s)", name_text.bytes, value.integer,
             is_drawn ? "true" : "false");
    return add_statement(rows, STEP_POSITIONS, &sequence->object, sql);
}

static bool define_owner(struct sys_rows *rows, const struct catalog_sequence *sequence,
                         struct description *sql)
{
    const struct catalog_object *object = &sequence->object;
    const struct catalog_object *table = catalog_get(&rows->catalog, sequence->owner.table_id, OBJECT_TABLE);
    if (!table)
        return false;
    const struct catalog_column *column =
        catalog_column_with_id(CATALOG_AS(table, table), sequence->owner.column_id);
    if (!sequence->is_identity) {
        describe(sql, "ALTER SEQUENCE %o OWNED BY %o.%n", object, table, column->name);
        return add_statement(rows, STEP_OWNERS, object, sql);
    }
    describe(sql, "ALTER TABLE %o ALTER COLUMN %n ADD GENERATED %s AS IDENTITY (SEQUENCE NAME %o ", table,
             column->name, column->identity == IDENTITY_ALWAYS ? "ALWAYS" : "BY DEFAULT", object);
    write_counter(sql, &sequence->counter);
    describe(sql, ")");
    return add_statement(rows, STEP_IDENTITIES, object, sql);
}

static bool define_sequence(struct sys_rows *rows, const struct catalog_sequence *sequence,
                            struct description *sql)
{
    const struct catalog_object *object = &sequence->object;
    if (!define_position(rows, sequence, sql))
        return false;
    if (!sequence->is_identity) {
        describe(sql, "CREATE SEQUENCE %o AS %t ", object, sequence->type);
        write_counter(sql, &sequence->counter);
        if (!add_statement(rows, STEP_TYPES_AND_SEQUENCES, object, sql))
            return false;
    }
    return !sequence->owner.table_id || define_owner(rows, sequence, sql);
}

static bool define_enum(struct sys_rows *rows, const struct catalog_enum *type, struct description *sql)
{
    describe(sql, "CREATE TYPE %o AS ENUM (", &type->object);
    for (size_t i = 0; i < type->labels.count; i++)
        describe(sql, i > 0 ? ", %l" : "%l", type->labels.items[i].text);
    describe(sql, ")");
    return add_statement(rows, STEP_TYPES_AND_SEQUENCES, &type->object, sql);
}

static bool define_constraint(struct sys_rows *rows, const struct catalog_constraint *constraint,
                              struct description *sql)
{
    const struct catalog_object *object = &constraint->object;
    const struct catalog_table *table = sys_owner_of(rows, object);
    if (!table)
        return false;
    describe(sql, "ALTER TABLE %o ADD CONSTRAINT %n ", &table->object, object->name);
    describe_constraint(sql, constraint);
    if (!add_statement(rows, constraint->kind == CONSTRAINT_FOREIGN_KEY ? STEP_FOREIGN_KEYS : STEP_KEYS,
                       object, sql))
        return false;
    if (!object->comment)
        return true;
    describe(sql, "COMMENT ON CONSTRAINT %n ON %o IS %l", object->name, &table->object, object->comment);
    return add_statement(rows, STEP_COMMENTS, object, sql);
}

static bool define_comments(struct sys_rows *rows, const struct catalog_object *object,
                            struct description *sql)
{
    for (size_t i = 0; i < pg_column_count(object); i++) {
        struct catalog_column column = pg_column_at(object, i);
        if (!column.comment)
            continue;
        describe(sql, "COMMENT ON COLUMN %o.%n IS %l", object, column.name, column.comment);
        struct description path = describe_start(&rows->catalog, NULL);
        if (!add_statement_with_path(rows, STEP_COMMENTS, object, i + 1, &path, sql))
            return false;
    }
    if (!object->comment || object->kind == OBJECT_CONSTRAINT)
        return true;
    describe(sql, "COMMENT ON %s %o IS %l", object_kind_name(object->kind), object, object->comment);
    return add_statement(rows, SYS_KIND(object->kind) & OWN_KINDS ? STEP_OWN_COMMENTS : STEP_COMMENTS, object,
                         sql);
}

static bool define_object(struct sys_rows *rows, struct catalog_object *object)
{
    struct description sql = describe_start(&rows->catalog, NULL);
    if (!define_comments(rows, object, &sql))
        return false;
    switch (object->kind) {
    case OBJECT_SCHEMA:
        describe(&sql, "CREATE SCHEMA IF NOT EXISTS %o", object);
        return CATALOG_AS(schema, object)->is_system || add_statement(rows, STEP_SCHEMAS, object, &sql);
    case OBJECT_TYPE:
        return define_enum(rows, CATALOG_AS(enum, object), &sql);
    case OBJECT_SEQUENCE:
        return define_sequence(rows, CATALOG_AS(sequence, object), &sql);
    case OBJECT_TABLE:
        return define_table(rows, CATALOG_AS(table, object), &sql);
    case OBJECT_CONSTRAINT:
        return define_constraint(rows, CATALOG_AS(constraint, object), &sql);
    case OBJECT_INDEX:
        if (CATALOG_AS(index, object)->constraint_id || CATALOG_AS(index, object)->is_unfinished)
            return true;
        describe_index(&sql, CATALOG_AS(index, object));
        return add_statement(rows, STEP_KEYS, object, &sql);
    default:
        return true;
    }
}

const pdk_module paddock_definitions_module = SYS_MODULE("PADDOCK_DEFINITIONS", definition_columns,
                                                         PG_ALL_KINDS | OWN_KINDS, .describe = define_object);
