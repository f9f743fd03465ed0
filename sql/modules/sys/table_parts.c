/* The SYS tables for indexes, constraints and triggers. */
#include "core/catalog/key_values.h"
#include "sql/modules/sys/sys_table.h"

static const struct sys_column conglomerate_columns[] = {
    {"SCHEMAID", SYS_NUMBER},       {"TABLEID", SYS_NUMBER},        {"CONGLOMERATENUMBER", SYS_NUMBER},
    {"CONGLOMERATENAME", SYS_NAME}, {"ISINDEX", SYS_FLAG},          {"DESCRIPTOR", SYS_TEXT},
    {"ISCONSTRAINT", SYS_FLAG},     {"CONGLOMERATEID", SYS_NUMBER}, {"ISUNIQUE", SYS_FLAG},
    {"COLUMNNAMES", SYS_TEXT},      {"INDEXCLAUSES", SYS_TEXT},     {"ISFINISHED", SYS_FLAG},
};

static struct value index_descriptor_of(struct sys_rows *rows, const struct catalog_table *table,
                                        const struct catalog_index *index)
{
    static const char *const openings[] = {
        [UNIQUE_NO] = "BTREE (",
        [UNIQUE_ALWAYS] = "UNIQUE BTREE (",
        [UNIQUE_UNLESS_NULL] = "UNIQUE WITH DUPLICATE NULLS BTREE (",
    };
    struct sys_writer writer = {.rows = rows};
    for (size_t i = index->is_partial; i < index->column_count; i++) {
        sys_write(&writer, i == index->is_partial ? openings[catalog_declared_uniqueness(index)] : ", ");
        sys_write_position(&writer, table, index->columns[i].column_id);
        sys_write(&writer, index->columns[i].descending ? " DESC" : "");
    }
    sys_write(&writer, ")");
    return sys_finish(&writer);
}

static struct value index_columns_of(struct sys_rows *rows, const struct catalog_table *table,
                                     const struct catalog_index *index)
{
    struct sys_writer writer = {.rows = rows};
    for (size_t i = index->is_partial; i < index->column_count; i++) {
        const struct catalog_column *column = catalog_column_with_id(table, index->columns[i].column_id);
        sys_write(&writer, i == index->is_partial ? "" : ", ");
        if (is_key_value_id(catalog_column_id(column)))
            sys_write(&writer, column->generation_text);
        else
            sys_write_name(&writer, column->name);
        sys_write(&writer, index->columns[i].descending ? " DESC" : "");
    }
    return sys_finish(&writer);
}

/* What follows the keys in its CREATE INDEX. */
static struct value index_clauses_of(struct sys_rows *rows, const struct catalog_table *table,
                                     const struct catalog_index *index)
{
    bool has_distinct_nulls = dialect_of(rows->catalog.arena->error)->definitions.has_distinct_nulls;
    const char *predicate = catalog_index_predicate(table, index);
    struct sys_writer writer = {.rows = rows};
    if (!index->constraint_id &&
        catalog_declared_uniqueness(index) == (has_distinct_nulls ? UNIQUE_ALWAYS : UNIQUE_UNLESS_NULL))
        sys_write(&writer, has_distinct_nulls ? " NULLS NOT DISTINCT" : " NULLS DISTINCT");
    if (predicate) {
        sys_write(&writer, " WHERE ");
        sys_write(&writer, predicate);
    }
    return sys_finish(&writer);
}

/* The table's own rows count as a conglomerate, as in Derby. */
static bool describe_conglomerate(struct sys_rows *rows, struct catalog_object *object)
{
    const struct catalog_index *index = object->kind == OBJECT_INDEX ? CATALOG_AS(index, object) : NULL;
    const struct catalog_table *table = index ? sys_owner_of(rows, object) : CATALOG_AS(table, object);
    if (!table)
        return false;

    const struct value row[COUNT_OF(conglomerate_columns)] = {
        sys_number(object->schema_id),
        sys_number(table->object.id),
        sys_number(index ? index->storage_id : table->store_id),
        index ? sys_text(object->name) : sys_null(),
        sys_number(index != NULL),
        index ? index_descriptor_of(rows, table, index) : sys_null(),
        sys_number(index && index->constraint_id),
        sys_number(object->id),
        sys_number(index && catalog_declared_uniqueness(index) != UNIQUE_NO),
        index ? index_columns_of(rows, table, index) : sys_null(),
        index ? index_clauses_of(rows, table, index) : sys_null(),
        sys_number(!index || !index->is_unfinished),
    };
    return sys_add_row(rows, row);
}

const pdk_module sysconglomerates_module =
    SYS_MODULE("SYSCONGLOMERATES", conglomerate_columns, SYS_KIND(OBJECT_TABLE) | SYS_KIND(OBJECT_INDEX),
               .describe = describe_conglomerate);

static const struct sys_column constraint_columns[] = {
    {"CONSTRAINTID", SYS_NUMBER},  {"TABLEID", SYS_NUMBER},
    {"CONSTRAINTNAME", SYS_NAME},  {"TYPE", SYS_CODE},
    {"SCHEMAID", SYS_NUMBER},      {"STATE", SYS_CODE},
    {"REFERENCECOUNT", SYS_COUNT}, {"COLUMNNAMES", SYS_TEXT},
};

static const char *state_of(const struct catalog_constraint *constraint)
{
    if (!constraint->is_deferrable)
        return "E";
    return constraint->is_initially_deferred ? "e" : "i";
}

static bool describe_constraint(struct sys_rows *rows, struct catalog_object *object)
{
    static const char *const types[] = {
        [CONSTRAINT_PRIMARY_KEY] = "P",
        [CONSTRAINT_UNIQUE] = "U",
        [CONSTRAINT_CHECK] = "C",
        [CONSTRAINT_FOREIGN_KEY] = "F",
    };
    const struct catalog_constraint *constraint = CATALOG_AS(constraint, object);
    const struct catalog_table *table = sys_owner_of(rows, object);
    struct edge_list references;
    if (!table || !catalog_list_dependents(&rows->catalog, object->id, &references))
        return false;

    const struct value row[COUNT_OF(constraint_columns)] = {
        sys_number(object->id),
        sys_number(object->owner_id),
        sys_text(object->name),
        sys_text(types[constraint->kind]),
        sys_number(object->schema_id),
        sys_text(state_of(constraint)),
        sys_number((int64_t)references.count),
        sys_column_names(rows, table, &constraint->columns),
    };
    return sys_add_row(rows, row);
}

const pdk_module sysconstraints_module = SYS_MODULE(
    "SYSCONSTRAINTS", constraint_columns, SYS_KIND(OBJECT_CONSTRAINT), .describe = describe_constraint);

static const struct sys_column key_columns[] = {
    {"CONSTRAINTID", SYS_NUMBER},
    {"CONGLOMERATEID", SYS_NUMBER},
};

static bool describe_key(struct sys_rows *rows, struct catalog_object *object)
{
    const struct catalog_constraint *key = CATALOG_AS(constraint, object);
    if (key->kind != CONSTRAINT_PRIMARY_KEY && key->kind != CONSTRAINT_UNIQUE)
        return true;
    const struct value row[COUNT_OF(key_columns)] = {sys_number(object->id), sys_number(key->index_id)};
    return sys_add_row(rows, row);
}

const pdk_module syskeys_module =
    SYS_MODULE("SYSKEYS", key_columns, SYS_KIND(OBJECT_CONSTRAINT), .describe = describe_key);

static const struct sys_column foreign_key_columns[] = {
    {"CONSTRAINTID", SYS_NUMBER}, {"CONGLOMERATEID", SYS_NUMBER}, {"KEYCONSTRAINTID", SYS_NUMBER},
    {"DELETERULE", SYS_CODE},     {"UPDATERULE", SYS_CODE},       {"ISMATCHFULL", SYS_FLAG},
    {"ISVALIDATED", SYS_FLAG},    {"DELETECOLUMNS", SYS_TEXT},
};

static bool describe_foreign_key(struct sys_rows *rows, struct catalog_object *object)
{
    static const char *const rules[] = {
        [REFERENTIAL_NO_ACTION] = "R", [REFERENTIAL_RESTRICT] = "S",    [REFERENTIAL_CASCADE] = "C",
        [REFERENTIAL_SET_NULL] = "U",  [REFERENTIAL_SET_DEFAULT] = "D",
    };
    const struct catalog_constraint *key = CATALOG_AS(constraint, object);
    if (key->kind != CONSTRAINT_FOREIGN_KEY)
        return true;
    const struct catalog_table *table = sys_owner_of(rows, object);
    if (!table)
        return false;

    const struct value row[COUNT_OF(foreign_key_columns)] = {
        sys_number(object->id),
        sys_number(key->index_id),
        sys_number(key->referenced_constraint_id),
        sys_text(rules[key->on_delete]),
        sys_text(rules[key->on_update]),
        sys_number(key->matches_fully),
        sys_number(!key->is_not_valid),
        key->reset_columns.count > 0 ? sys_column_names(rows, table, &key->reset_columns) : sys_null(),
    };
    return sys_add_row(rows, row);
}

const pdk_module sysforeignkeys_module = SYS_MODULE(
    "SYSFOREIGNKEYS", foreign_key_columns, SYS_KIND(OBJECT_CONSTRAINT), .describe = describe_foreign_key);

static const struct sys_column check_columns[] = {
    {"CONSTRAINTID", SYS_NUMBER},
    {"CHECKDEFINITION", SYS_TEXT},
    {"REFERENCEDCOLUMNS", SYS_TEXT},
    {"ISVALIDATED", SYS_FLAG},
};

static bool describe_check(struct sys_rows *rows, struct catalog_object *object)
{
    const struct catalog_constraint *check = CATALOG_AS(constraint, object);
    if (check->kind != CONSTRAINT_CHECK)
        return true;
    const struct catalog_table *table = sys_owner_of(rows, object);
    if (!table)
        return false;

    struct sys_writer definition = {.rows = rows};
    sys_write(&definition, "(");
    sys_write(&definition, check->check_text);
    sys_write(&definition, ")");
    const struct value row[COUNT_OF(check_columns)] = {
        sys_number(object->id),
        sys_finish(&definition),
        sys_column_positions(rows, table, &check->columns),
        sys_number(!check->is_not_valid),
    };
    return sys_add_row(rows, row);
}

const pdk_module syschecks_module =
    SYS_MODULE("SYSCHECKS", check_columns, SYS_KIND(OBJECT_CONSTRAINT), .describe = describe_check);

static const struct sys_column trigger_columns[] = {
    {"TRIGGERID", SYS_NUMBER},
    {"TRIGGERNAME", SYS_NAME},
    {"SCHEMAID", SYS_NUMBER},
    {"CREATIONTIMESTAMP", {.id = TYPE_TIMESTAMP}},
    {"EVENT", SYS_CODE},
    {"FIRINGTIME", SYS_CODE},
    {"TYPE", SYS_CODE},
    {"STATE", SYS_CODE},
    {"TABLEID", SYS_NUMBER},
    {"WHENSTMTID", SYS_NUMBER},
    {"ACTIONSTMTID", SYS_NUMBER},
    {"REFERENCEDCOLUMNS", SYS_TEXT},
    {"TRIGGERDEFINITION", SYS_TEXT},
    {"REFERENCINGOLD", SYS_FLAG},
    {"REFERENCINGNEW", SYS_FLAG},
    {"OLDREFERENCINGNAME", SYS_NAME},
    {"NEWREFERENCINGNAME", SYS_NAME},
    {"WHENCLAUSETEXT", SYS_TEXT},
    {"REWRITTENDEFINITION", SYS_TEXT},
    {"REWRITTENWHENCLAUSE", SYS_TEXT},
    {"COMPILATIONSCHEMA", SYS_NAME},
    {"COLUMNNAMES", SYS_TEXT},
};

static bool describe_trigger(struct sys_rows *rows, struct catalog_object *object)
{
    static const char *const events[] = {
        [TRIGGER_ON_INSERT] = "I", [TRIGGER_ON_UPDATE] = "U", [TRIGGER_ON_DELETE] = "D"};
    const struct catalog_trigger *trigger = CATALOG_AS(trigger, object);
    const struct catalog_table *table = sys_owner_of(rows, object);
    if (!table)
        return false;

    const struct value row[COUNT_OF(trigger_columns)] = {
        sys_number(object->id),
        sys_text(object->name),
        sys_number(object->schema_id),
        {.seconds = trigger->created},
        sys_text(events[trigger->event]),
        sys_text(trigger->is_before ? "B" : "A"),
        sys_text(trigger->for_each_row ? "R" : "S"),
        sys_text("E"),
        sys_number(object->owner_id),
        sys_null(),
        sys_null(),
        sys_column_positions(rows, table, &trigger->update_columns),
        sys_text(trigger->action_text),
        sys_number(trigger->old_name != NULL),
        sys_number(trigger->new_name != NULL),
        sys_text(trigger->old_name),
        sys_text(trigger->new_name),
        sys_text(trigger->when_text),
        sys_text(trigger->rewritten_action_text),
        sys_text(trigger->rewritten_when_text),
        sys_text(trigger->default_schema),
        sys_column_names(rows, table, &trigger->update_columns),
    };
    return sys_add_row(rows, row);
}

const pdk_module systriggers_module =
    SYS_MODULE("SYSTRIGGERS", trigger_columns, SYS_KIND(OBJECT_TRIGGER), .describe = describe_trigger);
