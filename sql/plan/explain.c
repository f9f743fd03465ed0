/* EXPLAIN: the words for one step of a plan. */
#include <string.h>

#include "sql/plan/plan.h"
#include "sql/vti/function.h"
#include "sql/vti/vti.h"

static bool print(const struct printer *printer, const char *words)
{
    return buffer_append_text(printer->text, printer->error, words);
}

static bool print_term(const struct printer *printer, const char *before, const struct term *term)
{
    return print(printer, before) && term_format(printer->error, term, printer->text);
}

static bool print_terms(const struct printer *printer, const char *before, const struct term_list *terms,
                        const char *separator)
{
    return terms->count == 0 ||
           (print(printer, before) && term_list_format(printer->error, terms, separator, printer->text));
}

static bool print_source(const struct printer *printer, const char *before, const struct bound_source *source)
{
    const char *name = source->name ? source->name : source->virtual_table->module.name;
    if (!print(printer, before) ||
        (source->schema && !buffer_format(printer->text, printer->error, "%s.", source->schema)))
        return false;
    if (!print(printer, name))
        return false;
    return !source->alias || strcmp(name, source->alias) == 0 ||
           buffer_format(printer->text, printer->error, " as %s", source->alias);
}

/* ---- Scans ---- */

/* Starts a condition on an index column. */
static bool print_key_column(const struct printer *printer, const struct catalog_column *column,
                             bool *is_first)
{
    const char *before = *is_first ? ": " : " AND ";
    *is_first = false;
    return print(printer, before) && print(printer, column->name);
}

static bool print_equality(const struct printer *printer, const struct search_equality *equality)
{
    const struct term_list *choices = &equality->choices;
    if (equality->is_every_value)
        return print(printer, " takes each value");
    if (equality->array)
        return print_term(printer, " = ANY (", equality->array) && print(printer, ")");
    if (equality->subquery)
        return buffer_format(printer->text, printer->error, " IN (subquery %u)",
                             equality->subquery->subquery->number);
    if (choices->count == 0)
        return print(printer, " IS NULL");
    if (choices->count == 1)
        return print_term(printer, " = ", choices->items[0]);
    return print_terms(printer, " IN (", choices, ", ") && print(printer, ")");
}

static bool print_bound(const struct printer *printer, const struct catalog_column *column,
                        const struct search_bound *bound, bool is_low, bool *is_first)
{
    if (!bound->term)
        return true;
    const char *comparison = bound->is_inclusive ? " <= " : " < ";
    if (is_low)
        comparison = bound->is_inclusive ? " >= " : " > ";
    return print_key_column(printer, column, is_first) && print_term(printer, comparison, bound->term) &&
           print_terms(printer, " or ", &bound->others, " or ");
}

static bool print_range(const struct printer *printer, const struct index_search *search, bool *is_first)
{
    const struct catalog_column *column = search->columns[search->equality_count];
    if (search->like) {
        return print_key_column(printer, column, is_first) &&
               print_term(printer, " starts like ", search->like->operands.items[1]);
    }
    if (!search->low.term && !search->high.term)
        return print_key_column(printer, column, is_first) && print(printer, " IS NOT NULL");
    return print_bound(printer, column, &search->low, true, is_first) &&
           print_bound(printer, column, &search->second_low, true, is_first) &&
           print_bound(printer, column, &search->high, false, is_first) &&
           print_bound(printer, column, &search->second_high, false, is_first);
}

/* The index of a constraint has a generated name, so its columns say more. */
static bool print_index_name(const struct printer *printer, const struct index_search *search)
{
    const struct catalog_index *index = search->definition;
    if (index->constraint_id == 0)
        return print(printer, index->object.name);
    for (size_t i = 0; i < index->column_count; i++) {
        if (!print(printer, i == 0 ? "key (" : ", ") || !print(printer, search->columns[i]->name))
            return false;
    }
    return print(printer, ")");
}

static const char *index_scan_name(const struct plan *plan)
{
    if (plan->kind == PLAN_INDEX_MERGE)
        return "Index merge ";
    if (plan->table.search->distinct_columns > 0)
        return "Index skip scan ";
    return plan->table.search->is_lookup ? "Index lookup " : "Index scan ";
}

static bool print_index_scan(const struct printer *printer, const struct plan *plan)
{
    const struct index_search *search = plan->table.search;
    if (!print_source(printer, index_scan_name(plan), plan->table.source) || !print(printer, " using ") ||
        !print_index_name(printer, search) || (search->is_backward && !print(printer, " backward")) ||
        (search->moves_nulls && !print(printer, ", NULLs apart")))
        return false;
    bool is_first = true;
    for (size_t i = 0; i < search->equality_count; i++) {
        if (!print_key_column(printer, search->columns[i], &is_first) ||
            !print_equality(printer, &search->equalities[i]))
            return false;
    }
    return !search->has_range || print_range(printer, search, &is_first);
}

static bool print_module_scan(const struct printer *printer, const struct plan *plan)
{
    if (!print_source(printer, "Module scan ", plan->module.source))
        return false;
    for (size_t i = 0; i < plan->module.filter_count; i++) {
        const struct module_filter *filter = &plan->module.filters[i];
        const char *null_test = filter->outcomes == OUTCOME_EQUAL ? "IS NULL" : "IS NOT NULL";
        if (!buffer_format(printer->text, printer->error, "%s%s %s", i == 0 ? ", pushing down " : " AND ",
                           plan->slot->columns[filter->column]->name,
                           filter->term ? outcomes_symbol(filter->outcomes) : null_test) ||
            (filter->term && !print_term(printer, " ", filter->term)))
            return false;
    }
    return true;
}

/* ---- The other steps ---- */

static bool print_join(const struct printer *printer, const struct plan *plan)
{
    static const char *const kinds[] = {
        [JOIN_INNER] = "",     [JOIN_LEFT] = "left ", [JOIN_FULL] = "full ",
        [JOIN_SEMI] = "semi ", [JOIN_ANTI] = "anti ",
    };
    const char *method = plan->terms.count > 0 ? "Hash" : "Materialized";
    if (!buffer_format(printer->text, printer->error, "%s %sjoin",
                       plan->kind == PLAN_LOOP_JOIN ? "Nested-loop" : method, kinds[plan->join.kind]))
        return false;
    for (size_t i = 0; i < plan->terms.count; i++) {
        if (!print_term(printer, i == 0 ? " on " : " AND ", plan->terms.items[i]) ||
            !print_term(printer, " = ", plan->join.build_keys.items[i]))
            return false;
    }
    return print_terms(printer, plan->terms.count == 0 ? " on " : " AND ", &plan->join.conditions, " AND ");
}

static bool print_aggregate(const struct printer *printer, const struct plan_aggregate *aggregate)
{
    const struct bound_aggregate *bound = aggregate->bound;
    if (!print(printer, bound->name) || !print(printer, bound->is_distinct ? "(DISTINCT " : "(") ||
        !print_terms(printer, "", &aggregate->inputs, ", "))
        return false;
    return print(printer, bound->kind == AGGREGATE_COUNT_ROWS ? "*)" : ")") &&
           (!aggregate->filter || print_term(printer, " of ", aggregate->filter));
}

static bool print_window(const struct printer *printer, const struct plan *plan)
{
    for (size_t i = 0; i < plan->calls.count; i++) {
        if (!print(printer, i == 0 ? "Window " : ", ") ||
            !print_aggregate(printer, &plan->calls.items[i].aggregate))
            return false;
    }
    return true;
}

static bool print_grouping(const struct printer *printer, const struct plan *plan)
{
    if (!print(printer, "Aggregate"))
        return false;
    for (size_t i = 0; i < plan->grouping.aggregate_count; i++) {
        if (!print(printer, i == 0 ? " " : ", ") || !print_aggregate(printer, &plan->grouping.aggregates[i]))
            return false;
    }
    return print_terms(printer, plan->grouping.sets ? " by sets of " : " by ", &plan->terms, ", ");
}

static bool print_sort(const struct printer *printer, const struct plan *plan)
{
    if (!print(printer, plan->bounds.limit ? "Top-N sort" : "Sort"))
        return false;
    for (size_t i = 0; i < plan->order_count; i++) {
        const struct bound_order *key = &plan->order[i];
        if (!print_term(printer, i == 0 ? " by " : ", ", plan->terms.items[key->position]) ||
            (key->is_descending && !print(printer, " DESC")))
            return false;
        if (key->nulls_first != key->is_descending &&
            !print(printer, key->nulls_first ? " NULLS FIRST" : " NULLS LAST"))
            return false;
    }
    return true;
}

static bool print_limit(const struct printer *printer, const struct plan_bounds *bounds)
{
    if (bounds->limit && !print_term(printer, "Limit ", bounds->limit))
        return false;
    if (bounds->skips_nothing)
        return !bounds->offset || print_term(printer, " + ", bounds->offset);
    return !bounds->offset || print_term(printer, bounds->limit ? " offset " : "Offset ", bounds->offset);
}

static bool print_lock(const struct printer *printer, const struct plan *plan)
{
    for (size_t i = 0; i < plan->terms.count; i++) {
        const struct bound_source *source = plan->lock.tables[i].source;
        if (!print_source(printer, i == 0 ? "Lock rows of " : ", ", source) ||
            (!source->locks_exclusively && !print(printer, " FOR SHARE")) ||
            (source->locking == ROW_LOCKING_SKIP_LOCKED && !print(printer, " SKIP LOCKED")) ||
            (source->locking == ROW_LOCKING_NOWAIT && !print(printer, " NOWAIT")))
            return false;
    }
    return true;
}

bool print_step(const struct printer *printer, const struct plan *plan)
{
    switch (plan->kind) {
    case PLAN_ONE_ROW:
        return print(printer, "One row");
    case PLAN_TABLE_SCAN:
    case PLAN_TEMP_SCAN:
        return print_source(printer, "Table scan ", plan->table.source);
    case PLAN_INDEX_SCAN:
    case PLAN_INDEX_MERGE:
        return print_index_scan(printer, plan);
    case PLAN_MODULE_SCAN:
        return print_module_scan(printer, plan);
    case PLAN_CALLS:
        return print(printer, "Function scan ") && print(printer, plan->table.source->alias) &&
               print_terms(printer, " of ", &plan->terms, ", ");
    case PLAN_VALUES:
        return print(printer, "Values");
    case PLAN_SHARED:
        return print(printer, "Shared rows of ") &&
               print(printer, plan->slot->name ? plan->slot->name : "subquery");
    case PLAN_RETURNED:
        return print(printer, "Returned rows");
    case PLAN_LOCK:
        return print_lock(printer, plan);
    case PLAN_WORKING:
        return print(printer, "Last round of ") && print(printer, plan->slot->name);
    case PLAN_FILTER:
        return print_terms(printer, "Filter ", &plan->terms, " AND ");
    case PLAN_LIMIT:
        return print_limit(printer, &plan->bounds);
    case PLAN_TIES:
        return print_limit(printer, &plan->bounds) &&
               print_terms(printer, " with ties in ", &plan->terms, ", ");
    case PLAN_DISTINCT:
        return print(printer, "Distinct");
    case PLAN_ROW_NUMBER:
    case PLAN_RANK:
        return print(printer, "Number the rows");
    case PLAN_WINDOW:
        return print_window(printer, plan);
    case PLAN_APPEND:
        return print(printer, "Append");
    case PLAN_RACE:
        return print(printer, "Race");
    case PLAN_COUNT:
        return print_source(printer, "Row count of ", plan->table.source) && print(printer, ", or else");
    case PLAN_RUNS:
        return print_terms(printer, "Runs of equal ", &plan->terms, ", ");
    case PLAN_RECURSIVE:
        return print(printer, plan->keeps_duplicates ? "Recursive union all" : "Recursive union");
    case PLAN_INTERSECT:
        return print(printer, plan->keeps_duplicates ? "Intersect all" : "Intersect");
    case PLAN_EXCEPT:
        return print(printer, plan->keeps_duplicates ? "Except all" : "Except");
    case PLAN_REMEMBER:
        return print_terms(printer, "Remember for each ", &plan->terms, ", ");
    case PLAN_AGGREGATE:
        return print_grouping(printer, plan);
    case PLAN_SORT:
        return print_sort(printer, plan);
    default:
        return print_join(printer, plan);
    }
}
