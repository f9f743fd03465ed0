/* nextval(), currval(), setval(), lastval() and pg_get_serial_sequence(). A sequence that the text names is
 * found when the statement is bound, and the statement depends on it. Any other is looked up at each call. */
#include <string.h>

#include "core/base/memory.h"
#include "core/base/sorted.h"
#include "core/catalog/counter.h"
#include "sql/bind/internal.h"
#include "sql/bind/pg_catalog.h"
#include "sql/connection/connection.h"
#include "sql/connection/search_path.h"
#include "sql/function/builtin.h"
#include "sql/parse/parse.h"

struct site;
typedef bool (*sequence_action)(const struct site *site, const struct value *arguments, size_t count,
                                struct value *out);

/* The state of one call. */
struct site {
    sequence_action act;
    pdk_conn *conn;
    struct search_path path;
    const struct catalog_sequence *sequence; /* NULL until a name that is computed has been looked up */
    struct store *store;
};

static bool remember(const struct site *site, int64_t value)
{
    struct drawn_values *drawn = &site->conn->drawn;
    uint32_t id = site->sequence->object.id;
    size_t place = SORTED_POSITION(drawn->items, drawn->count, sequence_id, id);
    if (place == drawn->count || drawn->items[place].sequence_id != id) {
        if (!memory_reserve(&site->conn->error, &drawn->items, &drawn->capacity, drawn->count + 1,
                            sizeof *drawn->items))
            return false;
        memmove(drawn->items + place + 1, drawn->items + place,
                (drawn->count - place) * sizeof *drawn->items);
        drawn->count++;
    }
    drawn->items[place] = (struct drawn_value){id, value};
    return true;
}

static bool draw(const struct site *site, const struct value *arguments, size_t count, struct value *out)
{
    (void)arguments;
    (void)count;
    const struct catalog_sequence *sequence = site->sequence;
    if (!catalog_counter_next(site->conn->session, site->store, &sequence->counter, &sequence->object,
                              &out->integer))
        return false;
    site->conn->drawn.last_sequence_id = sequence->object.id;
    return remember(site, out->integer);
}

static bool recall(const struct site *site, const struct value *arguments, size_t count, struct value *out)
{
    (void)arguments;
    (void)count;
    const struct drawn_values *drawn = &site->conn->drawn;
    const struct catalog_object *sequence = &site->sequence->object;
    size_t place = SORTED_POSITION(drawn->items, drawn->count, sequence_id, sequence->id);
    if (place == drawn->count || drawn->items[place].sequence_id != sequence->id)
        return error_raise(&site->conn->error, "55000",
                           "this connection has not drawn from sequence '%s.%s' yet", sequence->schema_name,
                           sequence->name);
    out->integer = drawn->items[place].value;
    return true;
}

static bool set(const struct site *site, const struct value *arguments, size_t count, struct value *out)
{
    const struct catalog_sequence *sequence = site->sequence;
    bool is_next = count > 2 && !arguments[2].integer;
    if (!sequence->counter.is_settable)
        return error_raise(
            &site->conn->error, "55000",
            "sequence '%s.%s' was made by an earlier release; RESTART it once with ALTER SEQUENCE",
            sequence->object.schema_name, sequence->object.name);
    out->integer = arguments[1].integer;
    return catalog_counter_set(site->conn->session, site->store, &sequence->counter, &sequence->object,
                               out->integer, is_next) &&
           (is_next || remember(site, out->integer));
}

/* After setval(s, n, false) the counter stands one step before n, which shows only if that is out of bounds.
 */
static bool read_last_value(const struct site *site, int64_t *value)
{
    const struct catalog_counter *counter = &site->sequence->counter;
    if (counter->is_settable && catalog_counter_last(site->store, counter, value) &&
        *value >= counter->minimum && *value <= counter->maximum)
        return true;
    (void)catalog_counter_peek(site->store, counter, value);
    return false;
}

static bool show_last_value(const struct site *site, const struct value *arguments, size_t count,
                            struct value *out)
{
    (void)arguments;
    (void)count;
    (void)read_last_value(site, &out->integer);
    return true;
}

static bool show_is_called(const struct site *site, const struct value *arguments, size_t count,
                           struct value *out)
{
    (void)arguments;
    (void)count;
    int64_t last_value;
    out->integer = read_last_value(site, &last_value);
    return true;
}

static struct catalog_object *find_named(const struct catalog *catalog, enum object_kind kind,
                                         struct search_path path, const struct value *text)
{
    struct ast_name name;
    struct catalog_schema *schema;
    struct catalog_object *object = NULL;
    if (!parse_object_name(catalog->arena, text->bytes, text->length, &name))
        return NULL;
    if (!name.schema)
        name.schema = search_path_locate(path, catalog, name.name);
    if (!name.schema || !catalog_find_schema(catalog, name.schema, &schema) ||
        (schema &&
         !catalog_find(catalog, object_kind_namespace(kind), schema->object.id, name.name, &object)))
        return NULL;
    if (!object)
        error_set(catalog->arena->error, "42X05", "%s %s.%s does not exist",
                  kind == OBJECT_SEQUENCE ? "sequence" : "table", name.schema, name.name);
    return object;
}

static void aim(struct site *site, const struct catalog_object *sequence)
{
    site->sequence = CATALOG_AS(sequence, sequence);
    site->store = store_find(site->conn->session, site->sequence->counter.store_id);
}

/* lastval() has no argument, and means the sequence of the latest nextval(). */
static struct catalog_object *look_up(const struct catalog *catalog, const struct site *site,
                                      const struct value *name)
{
    if (name)
        return find_named(catalog, OBJECT_SEQUENCE, site->path, name);
    struct catalog_object *sequence;
    if (!catalog_find_by_id(catalog, site->conn->drawn.last_sequence_id, &sequence))
        return NULL;
    if (!sequence)
        error_set(&site->conn->error, "55000", "this connection has not drawn from any sequence yet");
    return sequence;
}

static bool evaluate(struct arena *arena, const struct function_call *call, const struct value *arguments,
                     struct value *out)
{
    struct site site = *(const struct site *)call->state;
    *out = (struct value){0};
    if (site.sequence)
        return site.act(&site, arguments, call->argument_count, out);

    struct catalog_visit visit;
    connection_begin_visit(site.conn, &visit);
    struct catalog catalog = catalog_open(site.conn->session, &visit.statement, arena);
    const struct catalog_object *sequence = look_up(&catalog, &site, call->argument_count ? arguments : NULL);
    if (sequence)
        aim(&site, sequence);
    bool is_done = sequence && site.act(&site, arguments, call->argument_count, out);
    connection_end_visit(site.conn, &visit);
    return is_done;
}

static bool name_owned_sequence(const struct catalog *catalog, const struct catalog_object *table,
                                const struct value *column_name, struct value *out)
{
    struct arena *arena = catalog->arena;
    const char *name = arena_copy_text(arena, column_name->bytes, column_name->length);
    if (!name)
        return false;
    const struct catalog_column *column =
        table->kind == OBJECT_TABLE ? catalog_column_named(CATALOG_AS(table, table), name) : NULL;
    if (!column)
        return error_raise(arena->error, "42X04", "%s has no column %s", table->name, name);

    struct object_list owned;
    if (!catalog_list_sequences_of(catalog, table->id, catalog_column_id(column), &owned))
        return false;
    *out = (struct value){.is_null = owned.count == 0};
    if (out->is_null)
        return true;
    const char *schema = parse_spell_name(arena, owned.objects[0]->schema_name);
    const char *sequence = parse_spell_name(arena, owned.objects[0]->name);
    out->bytes = schema && sequence ? arena_format(arena, "%s.%s", schema, sequence) : NULL;
    out->length = out->bytes ? strlen(out->bytes) : 0;
    return out->bytes != NULL;
}

static bool evaluate_serial_sequence(struct arena *arena, const struct function_call *call,
                                     const struct value *arguments, struct value *out)
{
    const struct site *site = call->state;
    struct catalog_visit visit;
    connection_begin_visit(site->conn, &visit);
    struct catalog catalog = catalog_open(site->conn->session, &visit.statement, arena);
    const struct catalog_object *table = find_named(&catalog, OBJECT_TABLE, site->path, arguments);
    bool is_done = table && name_owned_sequence(&catalog, table, &arguments[1], out);
    connection_end_visit(site->conn, &visit);
    return is_done;
}

static const struct sequence_function {
    struct builtin_function row;
    sequence_action act; /* NULL if the first argument is no sequence */
} sequence_functions[] = {
    {{"NEXTVAL", 1, 1, .evaluate = evaluate, .takes = {TYPE_TEXT}, .gives = TYPE_BIGINT}, draw},
    {{"CURRVAL", 1, 1, .evaluate = evaluate, .takes = {TYPE_TEXT}, .gives = TYPE_BIGINT}, recall},
    {{"LASTVAL", 0, 0, .evaluate = evaluate, .gives = TYPE_BIGINT}, recall},
    {{"SETVAL", 2, 3, .evaluate = evaluate, .takes = {TYPE_TEXT, TYPE_BIGINT, TYPE_BOOLEAN},
      .gives = TYPE_BIGINT, .has_effects = true},
     set},
    {{"PG_GET_SERIAL_SEQUENCE", 2, 2, .evaluate = evaluate_serial_sequence, .takes = {TYPE_TEXT, TYPE_TEXT},
      .gives = TYPE_TEXT, .is_stable = true},
     NULL},
};

static const struct sequence_function *find_function(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(sequence_functions); i++) {
        if (strcmp(sequence_functions[i].row.name, name) == 0)
            return &sequence_functions[i];
    }
    return NULL;
}

bool bind_is_sequence_call(const char *name)
{
    return find_function(name) != NULL;
}

/* The operands are left for the caller to fill. `sequence` may be NULL. */
static struct bound_expr *start_call(struct binder *binder, const struct sequence_function *function,
                                     struct catalog_object *sequence, size_t count)
{
    struct arena *arena = binder->arena;
    struct bound_expr *expr = expr_create(arena, EXPR_FUNCTION, type_of(function->row.gives), count);
    struct function_call *call = ARENA_NEW(arena, struct function_call);
    struct site *site = ARENA_NEW(arena, struct site);
    struct type *types = ARENA_ARRAY(arena, struct type, count + 1);
    if (!expr || !call || !site || !types || (sequence && !bind_use_object(binder, sequence)))
        return NULL;

    *site = (struct site){function->act, binder->connection,
                          search_path_of(binder->connection, binder->default_schema), NULL, NULL};
    if (sequence)
        aim(site, sequence);
    for (size_t i = 0; i < count; i++)
        types[i] = type_of(function->row.takes[i]);
    *call = (struct function_call){
        .function = &function->row,
        .name = function->row.name,
        .argument_count = count,
        .argument_types = types,
        .result = expr->type,
        .evaluate = function->row.evaluate,
        .connection = binder->connection,
        .state = site,
        .is_strict = true,
        .is_volatile = !function->row.is_stable,
        .is_stable = function->row.is_stable,
    };
    binder->has_effects |= function->row.has_effects;
    expr->function = call;
    expr->is_nullable = true;
    return expr;
}

struct bound_expr *bind_sequence_draw(struct binder *binder, uint32_t sequence_id)
{
    struct catalog_object *sequence = catalog_get(binder->catalog, sequence_id, OBJECT_SEQUENCE);
    return sequence ? start_call(binder, find_function("NEXTVAL"), sequence, 0) : NULL;
}

struct bound_source *bind_source_of_sequence(struct binder *binder, struct catalog_object *sequence)
{
    static const struct sequence_function last_value = {
        {.name = "last_value", .evaluate = evaluate, .gives = TYPE_BIGINT}, show_last_value};
    static const struct sequence_function is_called = {
        {.name = "is_called", .evaluate = evaluate, .gives = TYPE_BOOLEAN}, show_is_called};
    static const char *const names[] = {"last_value", "log_cnt", "is_called"};

    uint32_t first_column_id = binder->column_count;
    struct bound_expr *items[] = {
        start_call(binder, &last_value, sequence, 0),
        expr_constant(binder->arena, type_of(TYPE_BIGINT), (struct value){.integer = 0}),
        start_call(binder, &is_called, sequence, 0),
    };
    struct bound_query *query = bind_simple_select(binder, NULL, NULL, items, COUNT_OF(items));
    struct bound_source *source = bind_source_of_query(binder, SOURCE_DERIVED, query);
    if (!source)
        return NULL;
    query->first_column_id = first_column_id;
    source->object = sequence;
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        source->columns[i]->name = names[i];
        source->columns[i]->is_named = true;
    }
    return source;
}

static struct catalog_object *bind_sequence_name(struct binder *binder, const struct ast_expr *string)
{
    struct id_list *given = &binder->given_sequences;
    struct value text = {.bytes = string->literal.text, .length = string->literal.length};
    struct catalog_object *sequence;
    if (given->count > 0) {
        sequence = catalog_get(binder->catalog, *given->ids++, OBJECT_SEQUENCE);
        given->count--;
    } else {
        sequence = find_named(binder->catalog, OBJECT_SEQUENCE,
                              search_path_of(binder->connection, binder->default_schema), &text);
    }
    struct bind_reference reference = {
        .kind = BIND_REFERENCE_SEQUENCE, .span = string->span, .object = sequence};
    return sequence && binder_add_reference(binder, reference) ? sequence : NULL;
}

static struct bound_expr *bind_argument(const struct clause *clause, const struct ast_expr *syntax,
                                        const struct function_call *call, size_t position)
{
    struct binder *binder = clause->binder;
    struct type type = call->argument_types[position];
    struct bound_expr *argument = bind_settle(binder, bind_scalar(clause, syntax), type);
    if (!argument)
        return NULL;
    if (type_is_text(type) ? !type_is_text(argument->type) : !type_is_coercible(argument->type, type))
        return bind_fail(binder, "42884", "argument %zu of %s must be %s, but is %s", position + 1,
                         call->name, type_name(type).text, type_name(argument->type).text);
    return bind_convert(binder, argument, type, CONVERT_WIDEN);
}

/* 's'::regclass is the usual spelling. Sequences go by name, so the cast is left out. */
static const struct ast_expr *without_last_cast(const struct ast_expr *name)
{
    return bind_is_oid_cast(name) || (name->kind == AST_EXPR_CAST && type_is_text(name->type))
               ? name->operands.items[0]
               : name;
}

struct bound_expr *bind_sequence_call(const struct clause *clause, const struct ast_expr *syntax)
{
    struct binder *binder = clause->binder;
    const struct sequence_function *function = find_function(syntax->function.name.name);
    size_t count = syntax->operands.count;
    if (count < function->row.min_arguments || count > function->row.max_arguments)
        return bind_fail(binder, "42605", "%s cannot take %zu argument%s", function->row.name,
                         COUNTED(count));

    const struct ast_expr *name =
        count > 0 && function->act ? without_last_cast(syntax->operands.items[0]) : NULL;
    struct catalog_object *sequence = NULL;
    if (name && name->kind == AST_EXPR_LITERAL && name->literal.kind == AST_LITERAL_STRING) {
        sequence = bind_sequence_name(binder, name);
        if (!sequence)
            return NULL;
    }

    struct bound_expr *expr = start_call(binder, function, sequence, count);
    for (size_t i = 0; expr && i < count; i++) {
        const struct ast_expr *argument = i == 0 && name ? name : syntax->operands.items[i];
        expr->operands[i] = bind_argument(clause, argument, expr->function, i);
        if (!expr->operands[i])
            return NULL;
    }
    return expr;
}
