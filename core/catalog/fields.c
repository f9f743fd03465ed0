/* These tables are the on-disk format (docs/catalog.md): add fields at the end of a table, never
 * reorder or remove one, and let zero or NULL mean what a database without the field means. */
#include "core/catalog/fields.h"

#include "core/base/memory.h"

/* Each table defines OWNER as the struct that it describes. */
#define AT(member) .offset = offsetof(OWNER, member)
#define NUMBER(member) .form = FIELD_NUMBER, AT(member), .size = sizeof(((OWNER *)0)->member)
#define FLAG(member) NUMBER(member), .maximum = 1
#define TEXT(member) .form = FIELD_TEXT, AT(member)
#define STRUCT(member, table) .form = FIELD_STRUCT, AT(member), .members = &(table)
#define ARRAY(member, count, table)                                                                          \
    .form = FIELD_ARRAY, AT(member), .count_offset = offsetof(OWNER, count), .members = &(table)
#define REQUIRED .is_required = true
#define FIELD_TABLE(name, ...)                                                                               \
    static const struct field name##_fields[] = {__VA_ARGS__};                                               \
    static const struct field_table name = {name##_fields, COUNT_OF(name##_fields), sizeof(OWNER)}

#define OWNER uint32_t
FIELD_TABLE(id_item, {.form = FIELD_NUMBER, .size = sizeof(uint32_t), REQUIRED});
#undef OWNER

#define OWNER const char *
FIELD_TABLE(text_item, {.form = FIELD_TEXT, REQUIRED});
#undef OWNER

/* clang-format off */
#define OWNER struct type
FIELD_TABLE(sql_type,
    {NUMBER(id), .is_valid = type_id_is_valid},
    {NUMBER(precision)},
    {NUMBER(scale)},
    {NUMBER(length)});
#undef OWNER

#define OWNER struct catalog_counter
FIELD_TABLE(counter,
    {NUMBER(store_id)},
    {NUMBER(first)},
    {NUMBER(start)},
    {NUMBER(increment)},
    {NUMBER(minimum)},
    {NUMBER(maximum)},
    {FLAG(cycles)},
    {FLAG(is_settable)},
    {NUMBER(cache)});
#undef OWNER

#define OWNER struct record_column
FIELD_TABLE(stored_column,
    {NUMBER(place.id), REQUIRED},
    {STRUCT(place.type, sql_type), REQUIRED},
    {FLAG(place.is_added)},
    {NUMBER(place.null_bit)},
    {NUMBER(place.offset)},
    {NUMBER(place.first_offset)},
    {.form = FIELD_MISSING});
#undef OWNER

#define OWNER struct catalog_column
FIELD_TABLE(column,
    {TEXT(name), REQUIRED},
    {STRUCT(stored, stored_column), REQUIRED},
    {FLAG(is_nullable)},
    {TEXT(default_text)},
    {TEXT(generation_text)},
    {ARRAY(generation_reads.ids, generation_reads.count, id_item)},
    {NUMBER(identity), .maximum = IDENTITY_BY_DEFAULT},
    {STRUCT(counter, counter)},
    {ARRAY(sequences.ids, sequences.count, id_item)},
    {TEXT(comment)},
    {TEXT(guard_text)});
#undef OWNER

#define OWNER struct catalog_key_column
FIELD_TABLE(key_column,
    {NUMBER(column_id), REQUIRED},
    {FLAG(descending)},
    {FLAG(moves_nulls)},
    {FLAG(is_for_patterns)});
#undef OWNER

#define OWNER struct catalog_column_use
FIELD_TABLE(column_use,
    {NUMBER(table_id), REQUIRED},
    {NUMBER(column_id), REQUIRED});
#undef OWNER

#define OWNER struct catalog_view_column
FIELD_TABLE(view_column,
    {TEXT(name), REQUIRED},
    {STRUCT(type, sql_type)},
    {FLAG(is_nullable)},
    {TEXT(comment)});
#undef OWNER

#define OWNER struct catalog_schema
FIELD_TABLE(schema,
    {TEXT(object.schema_name), REQUIRED},
    {FLAG(is_system)},
    {TEXT(object.comment)});
#undef OWNER

#define OWNER struct catalog_table
FIELD_TABLE(table,
    {TEXT(object.schema_name), REQUIRED},
    {NUMBER(store_id)},
    {ARRAY(columns, column_count, column), REQUIRED},
    {NUMBER(shape.base.first_end)},
    {NUMBER(shape.base.variable_count)},
    {NUMBER(shape.next_column_id), REQUIRED},
    {TEXT(object.comment)},
    {ARRAY(key_values, key_value_count, column)},
    {NUMBER(last_key_value_id)});
#undef OWNER

#define OWNER struct catalog_view
FIELD_TABLE(view,
    {TEXT(object.schema_name), REQUIRED},
    {TEXT(query_text), REQUIRED},
    {TEXT(default_schema), REQUIRED},
    {ARRAY(columns, column_count, view_column), REQUIRED},
    {ARRAY(column_uses.uses, column_uses.count, column_use)},
    {TEXT(object.comment)});
#undef OWNER

#define OWNER struct catalog_synonym
FIELD_TABLE(synonym,
    {TEXT(object.schema_name), REQUIRED},
    {TEXT(target_schema), REQUIRED},
    {TEXT(target_name), REQUIRED},
    {TEXT(object.comment)});
#undef OWNER

#define OWNER struct catalog_virtual_table
FIELD_TABLE(virtual_table,
    {TEXT(object.schema_name), REQUIRED},
    {TEXT(module_name), REQUIRED},
    {ARRAY(arguments.texts, arguments.count, text_item)},
    {TEXT(object.comment)});
#undef OWNER

#define OWNER struct catalog_index
FIELD_TABLE(table_index,
    {TEXT(object.schema_name), REQUIRED},
    {NUMBER(storage_id), REQUIRED},
    {ARRAY(columns, column_count, key_column), REQUIRED},
    {NUMBER(uniqueness), .maximum = UNIQUE_UNLESS_NULL},
    {NUMBER(constraint_id)},
    {TEXT(object.comment)},
    {ARRAY(included.ids, included.count, id_item)},
    {FLAG(is_partial)},
    {FLAG(is_unfinished)},
    {NUMBER(deferrable_uniqueness), .maximum = UNIQUE_UNLESS_NULL});
#undef OWNER

#define OWNER struct catalog_constraint
FIELD_TABLE(constraint,
    {TEXT(object.schema_name), REQUIRED},
    {NUMBER(kind), .maximum = CONSTRAINT_FOREIGN_KEY, REQUIRED},
    {ARRAY(columns.ids, columns.count, id_item)},
    {NUMBER(index_id)},
    {TEXT(check_text)},
    {NUMBER(referenced_table_id)},
    {NUMBER(referenced_constraint_id)},
    {NUMBER(on_delete), .maximum = REFERENTIAL_SET_DEFAULT},
    {NUMBER(on_update), .maximum = REFERENTIAL_SET_DEFAULT},
    {TEXT(object.comment)},
    {ARRAY(reset_columns.ids, reset_columns.count, id_item)},
    {FLAG(matches_fully)},
    {FLAG(is_deferrable)},
    {FLAG(is_initially_deferred)},
    {FLAG(is_not_valid)},
    {FLAG(may_vary)});
#undef OWNER

#define OWNER struct catalog_trigger
FIELD_TABLE(trigger,
    {TEXT(object.schema_name), REQUIRED},
    {NUMBER(event), .maximum = TRIGGER_ON_DELETE, REQUIRED},
    {FLAG(is_before)},
    {FLAG(for_each_row)},
    {ARRAY(update_columns.ids, update_columns.count, id_item)},
    {TEXT(old_name)},
    {TEXT(new_name)},
    {TEXT(default_schema), REQUIRED},
    {TEXT(when_text)},
    {TEXT(action_text), REQUIRED},
    {TEXT(rewritten_when_text)},
    {TEXT(rewritten_action_text), REQUIRED},
    {ARRAY(column_uses.uses, column_uses.count, column_use)},
    {NUMBER(created)},
    {TEXT(object.comment)});
#undef OWNER

#define OWNER struct enum_label
FIELD_TABLE(label,
    {TEXT(text), REQUIRED},
    {NUMBER(rank)},
    {NUMBER(number)});
#undef OWNER

#define OWNER struct catalog_enum
FIELD_TABLE(enum_type,
    {TEXT(object.schema_name), REQUIRED},
    {ARRAY(labels.items, labels.count, label)},
    {TEXT(object.comment)});
#undef OWNER

#define OWNER struct catalog_sequence
FIELD_TABLE(sequence,
    {TEXT(object.schema_name), REQUIRED},
    {STRUCT(type, sql_type), REQUIRED},
    {STRUCT(counter, counter), REQUIRED},
    {TEXT(object.comment)},
    {STRUCT(owner, column_use)},
    {FLAG(is_identity)});
#undef OWNER
/* clang-format on */

const struct field_table *fields_of_kind(enum object_kind kind)
{
    static const struct field_table *const tables[] = {
        [OBJECT_SCHEMA] = &schema,
        [OBJECT_TABLE] = &table,
        [OBJECT_VIEW] = &view,
        [OBJECT_SYNONYM] = &synonym,
        [OBJECT_VIRTUAL_TABLE] = &virtual_table,
        [OBJECT_INDEX] = &table_index,
        [OBJECT_CONSTRAINT] = &constraint,
        [OBJECT_TRIGGER] = &trigger,
        [OBJECT_SEQUENCE] = &sequence,
        [OBJECT_TEMP_TABLE] = &table,
        [OBJECT_TYPE] = &enum_type,
    };
    return (size_t)kind < COUNT_OF(tables) ? tables[kind] : NULL;
}
