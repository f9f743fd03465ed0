/* SET CONSTRAINTS, which makes the checks that deferred constraints have left open. A commit runs it too.
 *
 * A check that has passed stays true, as any probe after a write does: whoever would break the constraint
 * from then on meets this transaction's rows. So a restart goes on from the check that had to wait. */
#include <string.h>
#include <xxhash.h>

#include "core/catalog/reference.h"
#include "sql/connection/deferred.h"
#include "sql/connection/violation.h"
#include "sql/ddl/parts.h"
#include "sql/ddl/statements.h"

#define CHECKS_BETWEEN_INTERRUPTS 256

/* A constraint as it is now. */
struct rule {
    uint32_t id;
    const struct catalog_constraint *constraint; /* NULL if it has been dropped */
    bool is_due;
    struct catalog_table *table;
    struct index *index;
    const struct catalog_table *parent;
    struct index *parent_index;
    struct row_evaluator *condition;
};

struct checking {
    struct ddl *ddl;
    struct rule *rules;
    size_t rule_count;

    /* A hash table of the foreign keys' checks so far, with room to spare. */
    const struct deferred_check **seen;
    size_t seen_size;
};

static bool load_condition(struct ddl *ddl, struct rule *rule)
{
    struct row_expression condition;
    if (!enums_load_for_table(ddl, rule->table) ||
        !row_expression_bind_text(ddl, rule->table, rule->constraint->check_text, BIND_IN_CHECK, &condition))
        return false;
    rule->condition = ARENA_NEW(ddl->arena, struct row_evaluator);
    return rule->condition && row_evaluator_open(ddl, &condition, rule->condition);
}

static bool load_rule(struct ddl *ddl, struct rule *rule)
{
    struct catalog_object *object;
    if (!catalog_find_by_id(&ddl->catalog, rule->id, &object))
        return false;
    const struct catalog_constraint *constraint = object ? CATALOG_AS(constraint, object) : NULL;
    rule->constraint = constraint;
    rule->is_due = !constraint || ddl->is_for_commit || !constraint_is_deferred(ddl->conn, constraint);
    if (!constraint || !rule->is_due)
        return true;

    rule->table = ddl_get_table(ddl, object->owner_id);
    if (!rule->table)
        return false;
    if (constraint->kind == CONSTRAINT_CHECK)
        return load_condition(ddl, rule);
    rule->index = index_storage(ddl, rule->table, catalog_index_with_id(rule->table, constraint->index_id));
    if (constraint->kind != CONSTRAINT_FOREIGN_KEY)
        return true;
    rule->parent = ddl_get_table(ddl, constraint->referenced_table_id);
    if (!rule->parent)
        return false;
    rule->parent_index = index_storage(ddl, rule->parent, catalog_referenced_index(rule->parent, constraint));
    return true;
}

static const struct rule *find_rule(struct checking *checking, uint32_t id)
{
    for (size_t i = checking->rule_count; i > 0; i--) {
        if (checking->rules[i - 1].id == id)
            return &checking->rules[i - 1];
    }
    struct rule *rule = ARENA_APPEND(checking->ddl->arena, checking->rules, checking->rule_count);
    if (!rule)
        return NULL;
    *rule = (struct rule){.id = id};
    return load_rule(checking->ddl, rule) ? rule : NULL;
}

/* `record` may be NULL. */
static bool raise_violation(struct ddl *ddl, const struct rule *rule, const struct record *record)
{
    static const struct {
        const char *at_commit;
        const char *at_statement;
        const char *fault;
    } faults[] = {
        [CONSTRAINT_PRIMARY_KEY] = {"23506", "23507", "has a duplicate key"},
        [CONSTRAINT_UNIQUE] = {"23506", "23507", "has a duplicate key"},
        [CONSTRAINT_CHECK] = {"23514", "23515", "fails the check with"},
        [CONSTRAINT_FOREIGN_KEY] = {"23516", "23517", "has no parent with the key"},
    };
    const struct catalog_constraint *constraint = rule->constraint;
    const char *values = record ? rows_describe_key(ddl, rule->table, &constraint->columns, record) : "";
    enum constraint_kind kind = constraint->kind;
    if (!values)
        return false;
    error_set(ddl->error, ddl->is_for_commit ? faults[kind].at_commit : faults[kind].at_statement,
              "deferred constraint %s does not hold: a row of %s.%s %s %s%s", constraint->object.name,
              rule->table->object.schema_name, rule->table->object.name, faults[kind].fault, values,
              ddl->is_for_commit ? "; the transaction is rolled back" : "");
    violation_name(ddl->error, rule->table, ERROR_CONSTRAINT, constraint->object.name);
    if (!record || kind == CONSTRAINT_CHECK)
        return false;
    struct violating_key key = {rule->table, catalog_index_with_id(rule->table, constraint->index_id),
                                record};
    return rule->parent ? violation_no_parent(ddl->error, key, rule->parent)
                        : violation_duplicate(ddl->error, key);
}

static bool check_condition(struct ddl *ddl, const struct rule *rule, row_id row)
{
    struct view view = txn_current_view(ddl->statement);
    const struct record *record = row_read(ddl->session, &view, ddl_store_of(ddl, rule->table), row);
    if (!record)
        return true;
    struct value truth;
    return row_evaluator_run(rule->condition, record, &truth) &&
           (truth.is_null || truth.integer || raise_violation(ddl, rule, record));
}

static bool check_unique(struct ddl *ddl, const struct rule *rule, row_id row)
{
    struct row duplicate = {0};
    return index_check_row(ddl->session, ddl->statement, rule->index, row, &duplicate) &&
           (!duplicate.record || raise_violation(ddl, rule, duplicate.record));
}

static bool raise_orphan(struct ddl *ddl, const struct rule *rule, struct bytes child_key,
                         struct bytes parent_key)
{
    struct session *session = ddl->session;
    if (!index_note_answer(session, rule->index, child_key) ||
        !index_note_answer(session, rule->parent_index, parent_key))
        return false;
    struct row child;
    size_t count;
    txn_read_latest(session, ddl->statement);
    return index_lookup(session, &ddl->statement->view, rule->index, child_key, &child, 1, &count) &&
           raise_violation(ddl, rule, count > 0 ? child.record : NULL);
}

static const uint8_t *keys_of(const struct ddl *ddl, const struct deferred_check *check)
{
    return (const uint8_t *)ddl->conn->state.deferred->keys.bytes + check->key_offset;
}

/* A probe walks past every row that has had the key, so one probe for each of those rows would be quadratic.
 */
static bool repeats_earlier_key(struct checking *checking, const struct deferred_check *check)
{
    const uint8_t *keys = keys_of(checking->ddl, check);
    size_t length = check->child_key_length + check->parent_key_length;
    size_t place = XXH3_64bits_withSeed(keys, length, check->constraint_id) % checking->seen_size;
    for (; checking->seen[place]; place = (place + 1) % checking->seen_size) {
        const struct deferred_check *earlier = checking->seen[place];
        if (earlier->constraint_id == check->constraint_id &&
            earlier->child_key_length + earlier->parent_key_length == length &&
            memcmp(keys_of(checking->ddl, earlier), keys, length) == 0)
            return true;
    }
    checking->seen[place] = check;
    return false;
}

static bool check_reference(struct ddl *ddl, const struct rule *rule, const struct deferred_check *check)
{
    struct session *session = ddl->session;
    const uint8_t *keys = keys_of(ddl, check);
    struct bytes child_key = {keys, check->child_key_length};
    struct bytes parent_key = {keys + child_key.length, check->parent_key_length};

    /* Either answer settles it, so a parent in doubt is waited for only if there is a child. */
    bool has_parent = false;
    if (!index_has_key(session, rule->parent_index, parent_key, &has_parent) && !index_forgo_wait(session))
        return false;
    if (has_parent)
        return true;
    bool has_child;
    if (!index_has_key(session, rule->index, child_key, &has_child))
        return false;
    if (!has_child)
        return true;
    return index_has_key(session, rule->parent_index, parent_key, &has_parent) &&
           (has_parent || raise_orphan(ddl, rule, child_key, parent_key));
}

static bool make_check(struct checking *checking, const struct rule *rule, const struct deferred_check *check)
{
    struct ddl *ddl = checking->ddl;
    if (!rule->constraint)
        return true;
    if (rule->constraint->kind == CONSTRAINT_FOREIGN_KEY)
        return repeats_earlier_key(checking, check) || check_reference(ddl, rule, check);
    bool was_truncated = rule->table->store_id != check->store_id;
    if (was_truncated)
        return true;
    return rule->condition ? check_condition(ddl, rule, check->row) : check_unique(ddl, rule, check->row);
}

static bool make_each_check(struct checking *checking)
{
    struct ddl *ddl = checking->ddl;
    struct deferred *deferred = ddl->conn->state.deferred;
    checking->seen_size = 2 * (deferred->check_count - deferred->first_open);
    checking->seen = ARENA_ARRAY(ddl->arena, const struct deferred_check *, checking->seen_size);
    if (!checking->seen)
        return false;

    for (size_t i = deferred->first_open; i < deferred->check_count; i++) {
        struct deferred_check *check = &deferred->checks[i];
        if (check->passed_at)
            continue;
        const struct rule *rule = find_rule(checking, check->constraint_id);
        if (!rule || (i % CHECKS_BETWEEN_INTERRUPTS == 0 && !session_check_interrupt(ddl->session)))
            return false;
        if (!rule->is_due)
            continue;
        if (!make_check(checking, rule, check))
            return false;
        deferred_note_passed(ddl->conn, check);
    }
    return true;
}

static bool make_due_checks(struct ddl *ddl)
{
    if (!deferred_has_open_checks(ddl->conn))
        return true;
    /* Constraints hold for the newest state, whatever the transaction's snapshot shows. */
    ddl->catalog.is_observed = false;
    struct checking checking = {.ddl = ddl};
    bool hold = make_each_check(&checking);
    for (size_t i = 0; i < checking.rule_count; i++) {
        if (checking.rules[i].condition)
            row_evaluator_close(checking.rules[i].condition);
    }
    return hold;
}

/* The name stands for every constraint of the schema that has it. */
static bool set_mode_by_name(struct ddl *ddl, struct ast_name name, bool is_deferred)
{
    struct catalog_object *first;
    struct object_list named = {0};
    if (!ddl_find_existing(ddl, OBJECT_CONSTRAINT, name, "42X94", &first) ||
        !catalog_list_named(&ddl->catalog, object_kind_namespace(OBJECT_CONSTRAINT), first->schema_id,
                            first->name, &named))
        return false;
    for (size_t i = 0; i < named.count; i++) {
        if (is_deferred && !CATALOG_AS(constraint, named.objects[i])->is_deferrable)
            return error_raise(ddl->error, "X0Y91", "constraint '%s' is not deferrable", name.name);
        if (!deferred_set_mode(ddl->conn, (struct deferred_mode){named.objects[i]->id, is_deferred}))
            return false;
    }
    return true;
}

static bool set_modes(struct ddl *ddl, const struct ast_set_constraints *syntax)
{
    if (syntax->count == 0)
        return deferred_set_mode(ddl->conn, (struct deferred_mode){0, syntax->deferred});
    for (size_t i = 0; i < syntax->count; i++) {
        if (!set_mode_by_name(ddl, syntax->names[i], syntax->deferred))
            return false;
    }
    return true;
}

bool ddl_set_constraints(struct ddl *ddl)
{
    if (ddl->is_for_commit)
        return make_due_checks(ddl);
    const struct ast_set_constraints *syntax = &ddl->syntax->set_constraints;
    size_t earlier_modes = deferred_mode_count(ddl->conn);
    if (set_modes(ddl, syntax) && (syntax->deferred || make_due_checks(ddl)))
        return true;
    deferred_forget_modes(ddl->conn, earlier_modes);
    return false;
}

bool ddl_check_none_deferred(struct ddl *ddl, const struct catalog_object *table)
{
    return !deferred_concerns(ddl->conn, table->id) ||
           error_raise(ddl->error, "X0X95",
                       "%s: '%s.%s' has deferred checks pending; SET CONSTRAINTS ALL IMMEDIATE first",
                       ddl->operation, table->schema_name, table->name);
}
