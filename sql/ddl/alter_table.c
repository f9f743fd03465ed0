/* ALTER TABLE. Its actions take effect in phases, so that one statement can drop a thing and add another of
 * that name, or add a column and a key on it, in whatever order it lists them. */
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"

enum phase {
    PHASE_DROPS,
    PHASE_TYPES,
    PHASE_LATE_DROPS, /* of columns that a USING may read */
    PHASE_NEW_COLUMNS,
    PHASE_NOT_NULL,
    PHASE_NEW_RULES, /* the constraints of new columns too */
    PHASE_REST,
    PHASE_COUNT,
};

struct action {
    const struct ast_alteration *syntax;
    enum phase phase; /* in which it has something to do next */
};

static bool has_conversion(const struct ast_alterations *list)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i].conversion)
            return true;
    return false;
}

static enum phase phase_of(const struct ast_alteration *syntax, bool drops_late)
{
    switch (syntax->action) {
    case AST_ALTER_DROP_COLUMN:
        return drops_late ? PHASE_LATE_DROPS : PHASE_DROPS;
    case AST_ALTER_DROP_CONSTRAINT:
    case AST_ALTER_DROP_PRIMARY_KEY:
    case AST_ALTER_DROP_IDENTITY:
    case AST_ALTER_DROP_EXPRESSION:
        return PHASE_DROPS;
    case AST_ALTER_SET_TYPE:
        return PHASE_TYPES;
    case AST_ALTER_ADD_COLUMN:
        return PHASE_NEW_COLUMNS;
    case AST_ALTER_SET_NULLABILITY:
        return syntax->column.not_null ? PHASE_NOT_NULL : PHASE_DROPS;
    case AST_ALTER_SET_DEFAULT:
        return syntax->column.default_value ? PHASE_NEW_RULES : PHASE_DROPS;
    case AST_ALTER_ADD_CONSTRAINT:
    case AST_ALTER_ADD_IDENTITY:
        return PHASE_NEW_RULES;
    default:
        return PHASE_REST;
    }
}

static bool add_column_then_constraints(struct ddl *ddl, struct catalog_table *table, struct action *action)
{
    if (action->phase == PHASE_NEW_RULES)
        return constraints_add(ddl, table, &action->syntax->constraints);
    bool is_added;
    if (!add_column(ddl, table, action->syntax, &is_added))
        return false;
    if (is_added && action->syntax->constraints.count > 0)
        action->phase = PHASE_NEW_RULES;
    return true;
}

static bool take_action(struct ddl *ddl, struct catalog_table *table, struct action *action)
{
    const struct ast_alteration *syntax = action->syntax;
    ddl->operation = "ALTER TABLE";
    switch (syntax->action) {
    case AST_ALTER_NOTHING:
        return !syntax->column.name || ddl_find_column(ddl, table, syntax->column.name);
    case AST_ALTER_ADD_COLUMN:
        return add_column_then_constraints(ddl, table, action);
    case AST_ALTER_ADD_CONSTRAINT:
        return constraints_add(ddl, table, &syntax->constraints);
    case AST_ALTER_DROP_COLUMN:
        return drop_column(ddl, table, syntax);
    case AST_ALTER_DROP_CONSTRAINT:
    case AST_ALTER_DROP_PRIMARY_KEY:
    case AST_ALTER_VALIDATE_CONSTRAINT:
    case AST_ALTER_SET_DEFERRAL:
        return alter_constraint(ddl, table, syntax);
    case AST_ALTER_SET_TYPE:
        return change_types(ddl, table, &ddl->syntax->alter_table.alterations);
    default:
        return alter_column(ddl, table, syntax);
    }
}

static bool take_actions(struct ddl *ddl, struct catalog_table *table, const struct ast_alterations *list)
{
    struct action *actions = ARENA_ARRAY(ddl->arena, struct action, list->count);
    if (!actions)
        return false;
    bool drops_late = has_conversion(list);
    for (size_t i = 0; i < list->count; i++)
        actions[i] = (struct action){&list->items[i], phase_of(&list->items[i], drops_late)};

    bool is_current = true;
    for (enum phase phase = 0; phase < PHASE_COUNT; phase++) {
        for (size_t i = 0; i < list->count; i++) {
            if (actions[i].phase != phase)
                continue;
            table = is_current ? table : ddl_get_table(ddl, table->object.id);
            if (!table || !take_action(ddl, table, &actions[i]))
                return false;
            is_current = false;
            if (phase == PHASE_TYPES)
                break;
        }
    }
    return true;
}

/* Such as OWNER TO, which a dump has for every view and sequence too. */
static bool suits_any_relation(const struct ddl *ddl, const struct ast_alterations *list)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->items[i].action != AST_ALTER_NOTHING || list->items[i].column.name)
            return false;
    return ddl->rules->shares_relation_names;
}

bool ddl_alter_table(struct ddl *ddl)
{
    const struct ast_alter_table *syntax = &ddl->syntax->alter_table;
    struct catalog_object *relation;
    if (suits_any_relation(ddl, &syntax->alterations))
        return ddl_find_existing(ddl, OBJECT_TABLE, syntax->table, "42Y55", &relation);

    struct catalog_table *table;
    if (!ddl_find_table(ddl, syntax->table, "42Y55", &table))
        return false;
    return !table ||
           (ddl_check_not_in_use(ddl, &table->object) && take_actions(ddl, table, &syntax->alterations));
}
