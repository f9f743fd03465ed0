/* A feed's changes as the named tuples of paddock/_changes.py. */
#include "sql/programs/python/module.h"

#define CLASSES "paddock._changes"
#define MOST_CACHED_TABLES 4096

static PyObject *tuple_of(const void *owner, int count, PyObject *(*item_of)(const void *owner, int index))
{
    PyObject *tuple = PyTuple_New(count);
    for (int i = 0; tuple && i < count; i++) {
        PyObject *item = item_of(owner, i);
        if (item)
            PyTuple_SET_ITEM(tuple, i, item);
        else
            Py_CLEAR(tuple);
    }
    return tuple;
}

static PyObject *column_at(const void *table, int index)
{
    const pdk_feed_column *column = &((const pdk_feed_table *)table)->columns[index];
    return call_python(CLASSES, "FeedColumn", "(IsNIINz)", column->id, column->name,
                       name_of_type(column->type.id), column->type.size, column->type.scale,
                       PyBool_FromLong(column->is_nullable), column->added_value);
}

static PyObject *column_name_at(const void *table, int index)
{
    return PyUnicode_FromString(((const pdk_feed_table *)table)->columns[index].name);
}

static PyObject *key_name_at(const void *table, int index)
{
    return column_name_at(table, ((const pdk_feed_table *)table)->key[index]);
}

static PyObject *read_table(const pdk_feed_table *table)
{
    if (!table)
        return Py_NewRef(Py_None);
    return call_python(CLASSES, "FeedTable", "(IssNN)", table->id, table->schema, table->name,
                       tuple_of(table, table->column_count, column_at),
                       tuple_of(table, table->key_count, key_name_at));
}

/* The FeedTable and the names of its columns, as a pair. */
static PyObject *provide_table(PyObject *tables, const pdk_feed_table *table)
{
    PyObject *version = PyLong_FromUnsignedLongLong(table->version);
    PyObject *pair = version ? Py_XNewRef(PyDict_GetItemWithError(tables, version)) : NULL;
    if (!pair && !PyErr_Occurred()) {
        if (PyDict_GET_SIZE(tables) >= MOST_CACHED_TABLES)
            PyDict_Clear(tables);
        pair = Py_BuildValue("NN", read_table(table), tuple_of(table, table->column_count, column_name_at));
        if (pair && PyDict_SetItem(tables, version, pair) != 0)
            Py_CLEAR(pair);
    }
    Py_XDECREF(version);
    return pair;
}

/* What Python's classes cannot hold, such as a vast interval, stays text: an error would stop the feed there
 * for good. */
static PyObject *read_column(const pdk_values *row, int index, pdk_type_id type, bool decodes_json)
{
    PyObject *value = read_value(row, index, type, decodes_json);
    if (value || !(PyErr_ExceptionMatches(PyExc_ValueError) || PyErr_ExceptionMatches(PyExc_OverflowError) ||
                   PyErr_ExceptionMatches(PyExc_RecursionError)))
        return value;
    PyErr_Clear();
    return read_value(row, index, PDK_TYPE_TEXT, false);
}

static PyObject *read_dict(const pdk_feed_table *table, PyObject *pair, const pdk_values *row,
                           bool decodes_json)
{
    if (!table || !row)
        return Py_NewRef(Py_None);
    PyObject *dict = PyDict_New();
    for (int i = 0; dict && i < pdk_values_count(row); i++) {
        PyObject *value = read_column(row, i, table->columns[i].type.id, decodes_json);
        if (!value || PyDict_SetItem(dict, PyTuple_GET_ITEM(PyTuple_GET_ITEM(pair, 1), i), value) != 0)
            Py_CLEAR(dict);
        Py_XDECREF(value);
    }
    return dict;
}

static PyObject *schema_at(const void *ddl, int index)
{
    return PyUnicode_FromString(((const pdk_feed_ddl *)ddl)->schemas[index]);
}

static PyObject *object_at(const void *ddl, int index)
{
    const pdk_feed_object *object = &((const pdk_feed_ddl *)ddl)->objects[index];
    PyObject *old_table = read_table(object->old_table);
    if (!old_table)
        return NULL;
    return call_python(CLASSES, "FeedObject", "(sIzzzzNN)", pdk_object_kind_name(object->kind), object->id,
                       object->old_schema, object->old_name, object->schema, object->name, old_table,
                       read_table(object->table));
}

static PyObject *read_ddl(const pdk_feed_ddl *ddl)
{
    if (!ddl)
        return Py_NewRef(Py_None);
    return call_python(CLASSES, "FeedDDL", "(NNN)",
                       PyUnicode_DecodeUTF8(ddl->text, (Py_ssize_t)strlen(ddl->text), "replace"),
                       tuple_of(ddl, ddl->schema_count, schema_at),
                       tuple_of(ddl, ddl->object_count, object_at));
}

static PyObject *read_sequence(const pdk_feed_sequence *sequence)
{
    if (!sequence)
        return Py_NewRef(Py_None);
    return call_python(CLASSES, "FeedSequence", "(szzLN)", sequence->schema, sequence->name, sequence->column,
                       (long long)sequence->value, PyBool_FromLong(sequence->is_drawn));
}

PyObject *read_change(const pdk_change *change, PyObject *tables, bool decodes_json)
{
    PyObject *pair = change->table ? provide_table(tables, change->table) : PyTuple_Pack(1, Py_None);
    PyObject *old_row = pair ? read_dict(change->table, pair, change->old_row, decodes_json) : NULL;
    PyObject *row = old_row ? read_dict(change->table, pair, change->row, decodes_json) : NULL;
    PyObject *ddl = row ? read_ddl(change->ddl) : NULL;
    PyObject *result = NULL;
    if (ddl)
        result = call_python(CLASSES, "Change", "(sKdOOOOON)", pdk_change_kind_name(change->kind),
                             (unsigned long long)change->position, (double)change->commit_time / 1e6,
                             change->is_from_ddl ? Py_True : Py_False, PyTuple_GET_ITEM(pair, 0), old_row,
                             row, ddl, read_sequence(change->sequence));
    Py_XDECREF(ddl);
    Py_XDECREF(row);
    Py_XDECREF(old_row);
    Py_XDECREF(pair);
    return result;
}
