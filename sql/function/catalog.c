/* The functions of pg_catalog that look into the catalog. Those that take an oid give NULL if no object of
 * the right kind has it. */
#include <ctype.h>

#include "sql/connection/search_path.h"
#include "sql/describe/classes.h"
#include "sql/describe/describe.h"
#include "sql/function/builtin.h"
#include "sql/parse/parse.h"

/* One call, and its visit to the catalog. */
struct inquiry {
    const struct catalog *catalog;
    const struct function_call *call;
    const struct value *arguments;
    struct value *out; /* NULL until answered */
    struct description description;
    struct catalog_object *object; /* what the first argument is the oid of, or NULL */
};

static const struct {
    const char *name;
    enum class_oid oid;
} classes[] = {
    {"pg_type", PG_TYPE_OID},           {"pg_class", PG_CLASS_OID},     {"pg_constraint", PG_CONSTRAINT_OID},
    {"pg_namespace", PG_NAMESPACE_OID}, {"pg_trigger", PG_TRIGGER_OID},
};

static bool is_about(const struct inquiry *inquiry, enum object_kind kind)
{
    return inquiry->object && inquiry->object->kind == kind;
}

static bool answer_number(struct inquiry *inquiry, int64_t number)
{
    *inquiry->out = (struct value){.integer = number};
    return true;
}

static bool answer_description(struct inquiry *inquiry)
{
    return describe_finish(&inquiry->description, inquiry->out);
}

static bool answer_text(struct inquiry *inquiry, const char *text)
{
    if (text)
        *inquiry->out = (struct value){.bytes = text, .length = strlen(text)};
    return true;
}

/* ---- Definitions and comments ---- */

static bool define_index(struct inquiry *inquiry)
{
    if (!is_about(inquiry, OBJECT_INDEX))
        return true;
    const struct catalog_index *index = CATALOG_AS(index, inquiry->object);
    int64_t column = inquiry->call->argument_count > 1 ? inquiry->arguments[1].integer : 0;
    if (column == 0)
        describe_index(&inquiry->description, index);
    else if (!describe_index_column(&inquiry->description, index, (size_t)column - 1))
        return answer_text(inquiry, "");
    return answer_description(inquiry);
}

static bool define_constraint(struct inquiry *inquiry)
{
    if (!is_about(inquiry, OBJECT_CONSTRAINT))
        return true;
    describe_constraint(&inquiry->description, CATALOG_AS(constraint, inquiry->object));
    return answer_description(inquiry);
}

static bool define_trigger(struct inquiry *inquiry)
{
    if (!is_about(inquiry, OBJECT_TRIGGER))
        return true;
    describe_trigger(&inquiry->description, CATALOG_AS(trigger, inquiry->object));
    return answer_description(inquiry);
}

static bool define_view(struct inquiry *inquiry)
{
    if (!is_about(inquiry, OBJECT_VIEW))
        return true;
    describe(&inquiry->description, " %s;", CATALOG_AS(view, inquiry->object)->query_text);
    return answer_description(inquiry);
}

static bool comment_on_object(struct inquiry *inquiry)
{
    return !inquiry->object || answer_text(inquiry, inquiry->object->comment);
}

static bool comment_on_column(struct inquiry *inquiry)
{
    size_t position = (size_t)inquiry->arguments[1].integer - 1;
    const struct catalog_table *table = CATALOG_AS(table, inquiry->object);
    const struct catalog_view *view = CATALOG_AS(view, inquiry->object);
    if (is_about(inquiry, OBJECT_TABLE) && position < table->column_count)
        return answer_text(inquiry, table->columns[position].comment);
    if (is_about(inquiry, OBJECT_VIEW) && position < view->column_count)
        return answer_text(inquiry, view->columns[position].comment);
    return true;
}

static bool tell_visibility(struct inquiry *inquiry)
{
    struct type type;
    if (!inquiry->object &&
        !(type_from_oid(inquiry->arguments[0].integer, NO_MODIFIER, &type) && known_type_of(type)))
        return true;
    bool is_visible = true;
    return (!inquiry->object ||
            object_is_visible(inquiry->catalog, inquiry->call->connection, inquiry->object, &is_visible)) &&
           answer_number(inquiry, is_visible);
}

/* ---- From oids to names ---- */

static bool name_type(struct inquiry *inquiry)
{
    const struct value *arguments = inquiry->arguments;
    bool has_modifier = inquiry->call->argument_count > 1 && !arguments[1].is_null;
    struct type type;
    struct catalog_object *labels = NULL;
    if (arguments[0].is_null)
        return true;
    if (!type_from_oid(arguments[0].integer, has_modifier ? (int32_t)arguments[1].integer : NO_MODIFIER,
                       &type))
        return answer_text(inquiry,
                           arguments[0].integer == type_oid(type_of(TYPE_UNKNOWN)) ? "unknown" : "-");
    if (type_has_labels(type) && !catalog_find_by_id(inquiry->catalog, type.length, &labels))
        return false;
    if (type_has_labels(type) && !(labels && labels->kind == OBJECT_TYPE))
        return answer_text(inquiry, "???");
    if (type.id == TYPE_BPCHAR && !has_modifier)
        return answer_text(inquiry, known_type_of(type)->sql_name);
    describe(&inquiry->description, "%t", type);
    return answer_description(inquiry);
}

static bool name_object(struct inquiry *inquiry)
{
    int64_t oid = inquiry->arguments[0].integer;
    for (size_t i = 0; i < COUNT_OF(classes); i++) {
        if (classes[i].oid == oid)
            return answer_text(inquiry, classes[i].name);
    }
    if (inquiry->object)
        describe(&inquiry->description, "%o", inquiry->object);
    else
        describe(&inquiry->description, oid ? "%d" : "-", oid);
    return answer_description(inquiry);
}

/* ---- From names to oids ---- */

static bool find_in_schema(struct inquiry *inquiry, enum object_namespace space, struct ast_name name)
{
    struct catalog_schema *schema;
    struct catalog_object *object = NULL;
    if (!catalog_find_schema(inquiry->catalog, name.schema, &schema) ||
        (schema && !catalog_find(inquiry->catalog, space, schema->object.id, name.name, &object)))
        return false;
    return !object || answer_number(inquiry, oid_of_id(object->id));
}

static bool read_name(const struct inquiry *inquiry, struct ast_name *name)
{
    const struct value *text = &inquiry->arguments[0];
    return parse_object_name(inquiry->catalog->arena, text->bytes, text->length, name);
}

static bool find_relation(struct inquiry *inquiry)
{
    static const enum object_namespace spaces[] = {NAMESPACE_TABLE, NAMESPACE_INDEX, NAMESPACE_SEQUENCE};
    const pdk_conn *conn = inquiry->call->connection;
    struct ast_name name;
    if (!read_name(inquiry, &name))
        return false;
    for (size_t i = 0; i < COUNT_OF(classes); i++) {
        if (strcmp(classes[i].name, name.name) == 0 &&
            (!name.schema || strcmp(name.schema, "pg_catalog") == 0))
            return answer_number(inquiry, classes[i].oid);
    }
    if (!name.schema)
        name.schema = search_path_locate(search_path_of(conn, conn->schema), inquiry->catalog, name.name);
    for (size_t i = 0; i < COUNT_OF(spaces) && inquiry->out->is_null; i++) {
        if (!name.schema || !find_in_schema(inquiry, spaces[i], name))
            return false;
    }
    return true;
}

static bool find_schema(struct inquiry *inquiry)
{
    struct ast_name name;
    struct catalog_schema *schema;
    if (!read_name(inquiry, &name) || !catalog_find_schema(inquiry->catalog, name.name, &schema))
        return false;
    return !schema || name.schema || answer_number(inquiry, oid_of_id(schema->object.id));
}

/* A type's name has a grammar of its own, which only a cast reaches. */
static bool find_spelled_type(struct inquiry *inquiry, const char *spelling)
{
    const pdk_conn *conn = inquiry->call->connection;
    struct arena *arena = inquiry->catalog->arena;
    const char *sql = spelling ? arena_format(arena, "CAST(NULL AS %s)", spelling) : NULL;
    const struct ast_expr *cast = sql ? parse_expression(arena, sql, strlen(sql)) : NULL;
    if (!cast || cast->kind != AST_EXPR_CAST)
        return cast != NULL;
    if (!type_has_labels(cast->type))
        return answer_number(inquiry, type_oid(cast->type));

    struct ast_name name = cast->type_name->name;
    if (!name.schema)
        name.schema =
            search_path_locate_type(search_path_of(conn, conn->schema), inquiry->catalog, name.name);
    if (!name.schema || !find_in_schema(inquiry, NAMESPACE_TYPE, name))
        return false;
    struct type type = cast->type;
    type.length = id_of_oid(inquiry->out->integer);
    return inquiry->out->is_null || answer_number(inquiry, type_oid(type));
}

/* pg_type calls an array after its element, with an underscore in front. */
static bool find_type(struct inquiry *inquiry)
{
    struct arena *arena = inquiry->catalog->arena;
    const struct value *argument = &inquiry->arguments[0];
    const char *text = arena_copy_text(arena, argument->length ? argument->bytes : "", argument->length);
    if (!find_spelled_type(inquiry, text))
        return false;
    const char *name = strrchr(text, '.') ? strrchr(text, '.') + 1 : text;
    name += *name == '"';
    if (!inquiry->out->is_null || name[0] != '_' || !isalpha((unsigned char)name[1]) || strchr(name, '['))
        return true;
    return find_spelled_type(inquiry, arena_format(arena, "%.*s%s[]", (int)(name - text), text, name + 1));
}

/* Digits stand for themselves. */
static bool require(struct inquiry *inquiry, bool (*find)(struct inquiry *), const char *sqlstate,
                    const char *kind)
{
    const struct value *text = &inquiry->arguments[0];
    int64_t oid = 0;
    size_t digits = 0;
    for (; digits < text->length && oid <= UINT32_MAX && isdigit((unsigned char)text->bytes[digits]);
         digits++)
        oid = 10 * oid + (text->bytes[digits] - '0');
    if (digits > 0 && digits == text->length)
        return answer_number(inquiry, oid);
    return find(inquiry) && (!inquiry->out->is_null ||
                             error_raise(inquiry->catalog->arena->error, sqlstate, "%s %.*s does not exist",
                                         kind, (int)text->length, text->bytes));
}

static bool require_relation(struct inquiry *inquiry)
{
    return require(inquiry, find_relation, "42X05", "relation");
}

static bool require_schema(struct inquiry *inquiry)
{
    return require(inquiry, find_schema, "42Y07", "schema");
}

static bool require_type(struct inquiry *inquiry)
{
    return require(inquiry, find_type, "42X94", "type");
}

/* ---- The calls ---- */

static bool inquire(struct arena *arena, const struct function_call *call, const struct value *arguments,
                    struct value *out, bool (*answer)(struct inquiry *))
{
    struct catalog_visit visit;
    connection_begin_visit(call->connection, &visit);
    struct catalog catalog = catalog_open(call->session, &visit.statement, arena);
    struct inquiry inquiry = {&catalog, call, arguments, out, describe_start(&catalog, call->connection),
                              NULL};
    *out = (struct value){.is_null = true};

    bool has_oid = type_is_integer(call->argument_types[0]) && !arguments[0].is_null;
    uint32_t id = has_oid ? id_of_oid(arguments[0].integer) : 0;
    bool succeeded = (id == 0 || catalog_find_by_id(&catalog, id, &inquiry.object)) && answer(&inquiry);
    connection_end_visit(call->connection, &visit);
    return succeeded;
}

#define EVALUATOR(answer)                                                                                    \
    static bool evaluate_##answer(struct arena *arena, const struct function_call *call,                     \
                                  const struct value *arguments, struct value *out)                          \
    {                                                                                                        \
        return inquire(arena, call, arguments, out, answer);                                                 \
    }

EVALUATOR(define_index)
EVALUATOR(define_constraint)
EVALUATOR(define_trigger)
EVALUATOR(define_view)
EVALUATOR(comment_on_object)
EVALUATOR(comment_on_column)
EVALUATOR(tell_visibility)
EVALUATOR(name_type)
EVALUATOR(name_object)
EVALUATOR(find_relation)
EVALUATOR(find_schema)
EVALUATOR(find_type)
EVALUATOR(require_relation)
EVALUATOR(require_schema)
EVALUATOR(require_type)

/* The catalog holds expressions as text already. */
static bool give_first(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       struct value *out)
{
    (void)arena;
    (void)call;
    *out = arguments[0];
    return true;
}

/* Functions have no oids, so a regproc is just a name. */
static bool name_function(struct arena *arena, const struct function_call *call,
                          const struct value *arguments, struct value *out)
{
    static const char schema[] = "pg_catalog.";
    (void)arena;
    (void)call;
    *out = arguments[0];
    if (out->length > strlen(schema) && memcmp(out->bytes, schema, strlen(schema)) == 0)
        *out = (struct value){.bytes = out->bytes + strlen(schema), .length = out->length - strlen(schema)};
    return true;
}

#define OID TYPE_BIGINT
#define GIVES(type, answer) .gives = (type), .evaluate = evaluate_##answer, .is_stable = true

const struct builtin_function catalog_overloads[] = {
    {"pg_get_indexdef", .takes = {OID, TYPE_BIGINT, TYPE_BOOLEAN}, .optional = 2,
     GIVES(TYPE_TEXT, define_index)},
    {"pg_get_constraintdef", .takes = {OID, TYPE_BOOLEAN}, .optional = 1,
     GIVES(TYPE_TEXT, define_constraint)},
    {"pg_get_triggerdef", .takes = {OID, TYPE_BOOLEAN}, .optional = 1, GIVES(TYPE_TEXT, define_trigger)},
    {"pg_get_viewdef", .takes = {OID, TYPE_BOOLEAN}, .optional = 1, GIVES(TYPE_TEXT, define_view)},
    {"pg_get_expr", .takes = {TYPE_TEXT, OID, TYPE_BOOLEAN}, .optional = 1, .gives = TYPE_TEXT,
     .evaluate = give_first},
    {"obj_description", .takes = {OID, TYPE_TEXT}, .optional = 1, GIVES(TYPE_TEXT, comment_on_object)},
    {"col_description", .takes = {OID, TYPE_BIGINT}, GIVES(TYPE_TEXT, comment_on_column)},
    {"pg_table_is_visible", .takes = {OID}, GIVES(TYPE_BOOLEAN, tell_visibility)},
    {"pg_type_is_visible", .takes = {OID}, GIVES(TYPE_BOOLEAN, tell_visibility)},
    {"format_type", .takes = {OID, TYPE_INTEGER}, .takes_nulls = true, GIVES(TYPE_TEXT, name_type)},

    /* What sql/bind/oid.c makes regclass and the like from. */
    {"regclassout", .takes = {OID}, GIVES(TYPE_TEXT, name_object)},
    {"regclassin", .takes = {TYPE_TEXT}, GIVES(OID, require_relation)},
    {"to_regclass", .takes = {TYPE_TEXT}, GIVES(OID, find_relation)},
    {"regnamespaceout", .takes = {OID}, GIVES(TYPE_TEXT, name_object)},
    {"regnamespacein", .takes = {TYPE_TEXT}, GIVES(OID, require_schema)},
    {"to_regnamespace", .takes = {TYPE_TEXT}, GIVES(OID, find_schema)},
    {"regprocout", .takes = {ANY_AS_TEXT}, .gives = TYPE_TEXT, .evaluate = give_first},
    {"regprocin", .takes = {TYPE_TEXT}, .gives = TYPE_TEXT, .evaluate = name_function},
    {"regtypeout", .takes = {OID}, GIVES(TYPE_TEXT, name_type)},
    {"regtypein", .takes = {TYPE_TEXT}, GIVES(OID, require_type)},
    {"to_regtype", .takes = {TYPE_TEXT}, GIVES(OID, find_type)},
    {0},
};
