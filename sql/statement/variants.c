/* The variants of a statement: its plans for values that the base plan does not serve.
 *
 * A variant is compiled only while the base plan is valid, from the same text, so it has the same
 * dependencies. It is therefore no dependent of its own, counts as no compilation, and goes when the base
 * plan does. They hang from the base plan in a list, the most recently used first. */
#include <math.h>

#include "sql/plan/premise.h"
#include "sql/statement/literal.h"
#include "sql/statement/run.h"

#define MAX_VARIANTS 16
/* With that many, a plan whose premises are off by this factor is likely to cost less than compiling. */
#define TOLERANCE_WHEN_FULL 64.0

/* The search for a new variant. The arrays have an item for each parameter. */
struct search {
    pdk_stmt *stmt;
    struct statement_plan *plan; /* the best so far, or NULL */
    struct bind_parameter *request;
    struct literal *literals;
    struct type *optional_types; /* that a value needs but can do without; or TYPE_UNKNOWN */
};

static const struct type no_type = {.id = TYPE_UNKNOWN};

/* An unbound parameter counts as NULL, which EXPLAIN allows. */
static const struct typed_value *given_value(const pdk_stmt *stmt, size_t index)
{
    static const struct typed_value null = {.value = {.is_null = true}};
    const struct parameter *parameter = &stmt->parameters[index];
    return parameter->state == PARAMETER_UNBOUND ? &null : &parameter->given;
}

static bool serves_values(const pdk_stmt *stmt, const struct statement_plan *plan)
{
    for (size_t i = 0; i < stmt->parameter_count; i++) {
        if (!parameter_accepts(&plan->parameters[i], given_value(stmt, i)))
            return false;
    }
    return true;
}

/* ---- Compiling one ---- */

/* Asks for the types that the values need in the places that `plan` found for them. */
static void make_request(struct search *search, const struct statement_plan *plan)
{
    for (size_t i = 0; i < search->stmt->parameter_count; i++) {
        const struct typed_value *given = given_value(search->stmt, i);
        struct bind_parameter *asked = &search->request[i];
        *asked = plan->parameters[i];
        asked->sample = NULL;
        search->optional_types[i] = no_type;
        if (given->value.is_null || asked->is_declared)
            continue;

        search->literals[i] = literal_of(asked, given);
        asked->sample = &search->literals[i];
        asked->own_type = literal_needed_type(asked, asked->sample);
        asked->refused_type = no_type;
        if (!literal_is_cut_by_guess(asked, asked->sample))
            search->optional_types[i] = asked->own_type;
    }
}

static bool try_request(struct search *search)
{
    struct statement_plan *plan = plan_compile(search->stmt, search->request);
    if (!plan)
        return false;
    plan_destroy(search->plan);
    search->plan = plan;
    return true;
}

/* Asks for the optional types in a range, or gives them up. Returns how many there are. */
static size_t set_optional_types(struct search *search, size_t first, size_t end, bool are_wanted)
{
    size_t count = 0;
    for (size_t i = first; i < end; i++) {
        struct type type = search->optional_types[i];
        if (type.id == TYPE_UNKNOWN)
            continue;
        search->request[i].own_type = are_wanted ? type : no_type;
        search->request[i].refused_type = are_wanted ? no_type : type;
        count++;
    }
    return count;
}

static bool forgive_refusal(struct error *error)
{
    if (!error_is(error, "42"))
        return false;
    error_clear(error);
    return true;
}

/* Finds, by halving, which of the optional types in a range the statement takes. */
static bool admit_optional_types(struct search *search, size_t first, size_t end)
{
    size_t count = set_optional_types(search, first, end, true);
    if (count == 0 || try_request(search))
        return true;
    set_optional_types(search, first, end, false);
    if (!forgive_refusal(&search->stmt->conn->error))
        return false;
    size_t middle = first + (end - first) / 2;
    return count == 1 ||
           (admit_optional_types(search, first, middle) && admit_optional_types(search, middle, end));
}

static bool compile_request(struct search *search)
{
    size_t count = search->stmt->parameter_count;
    if (try_request(search))
        return true;
    return set_optional_types(search, 0, count, false) > 0 && forgive_refusal(&search->stmt->conn->error) &&
           try_request(search) && admit_optional_types(search, 0, count);
}

static bool has_all_types(const struct search *search)
{
    for (size_t i = 0; i < search->stmt->parameter_count; i++) {
        const struct bind_parameter *place = &search->plan->parameters[i];
        const struct typed_value *given = given_value(search->stmt, i);
        if (given->value.is_null)
            continue;
        struct literal literal = literal_of(place, given);
        if (!literal_has_its_type(place, &literal))
            return false;
    }
    return true;
}

/* One parameter's type changes the guesses for others, as in n * ? / ?, so it may take several rounds. Each
 * gives some parameter a type that it then keeps. */
static struct statement_plan *compile_variant(pdk_stmt *stmt)
{
    size_t count = stmt->parameter_count;
    struct search search = {.stmt = stmt};
    search.request = ARENA_ARRAY(&stmt->arena, struct bind_parameter, count);
    search.literals = ARENA_ARRAY(&stmt->arena, struct literal, count);
    search.optional_types = ARENA_ARRAY(&stmt->arena, struct type, count);
    if (!search.request || !search.literals || !search.optional_types)
        return NULL;

    do {
        make_request(&search, search.plan ? search.plan : stmt->base_plan);
        if (!compile_request(&search)) {
            plan_destroy(search.plan);
            return NULL;
        }
    } while (!has_all_types(&search));
    return search.plan;
}

/* ---- Keeping them ---- */

static struct statement_plan *take_serving_variant(pdk_stmt *stmt)
{
    for (struct statement_plan **link = &stmt->base_plan->next_variant; *link;
         link = &(*link)->next_variant) {
        struct statement_plan *variant = *link;
        if (serves_values(stmt, variant)) {
            *link = variant->next_variant;
            return variant;
        }
    }
    return NULL;
}

static void drop_surplus_variants(pdk_stmt *stmt)
{
    struct statement_plan *last = stmt->base_plan;
    for (size_t kept = 0; kept < MAX_VARIANTS && last->next_variant; kept++)
        last = last->next_variant;
    plan_destroy(last->next_variant);
    last->next_variant = NULL;
}

static struct statement_plan *find_plan(pdk_stmt *stmt)
{
    struct statement_plan *base = stmt->base_plan;
    if (serves_values(stmt, base))
        return base;
    struct statement_plan *variant = take_serving_variant(stmt);
    if (!variant)
        variant = compile_variant(stmt);
    if (!variant)
        return NULL;
    variant->next_variant = base->next_variant;
    base->next_variant = variant;
    return variant;
}

void variant_use(pdk_stmt *stmt, struct statement_plan *plan)
{
    if (plan == stmt->plan)
        return;
    stmt->plan = plan;
    parameters_adopt_types(stmt);
}

bool variant_choose(pdk_stmt *stmt)
{
    struct statement_plan *plan = find_plan(stmt);
    if (!plan)
        return false;
    variant_use(stmt, plan);
    drop_surplus_variants(stmt);
    stmt->must_choose_variant = false;
    return true;
}

/* ---- Variants for other numbers of rows ---- */

static double misfit_of(const pdk_stmt *stmt, const struct statement_plan *plan)
{
    return plan->premises ? premises_misfit(plan->premises, stmt->session, stmt->arguments) : 1;
}

static bool takes_same_arguments(const pdk_stmt *stmt, const struct statement_plan *plan)
{
    for (size_t i = 0; i < stmt->parameter_count; i++) {
        if (!type_equal(plan->parameters[i].type, stmt->parameters[i].type))
            return false;
    }
    return serves_values(stmt, plan);
}

/* NULL if none is good enough. */
static struct statement_plan *find_best_fit(const pdk_stmt *stmt)
{
    struct statement_plan *best = NULL;
    double least_misfit = INFINITY;
    size_t count = 0;
    for (struct statement_plan *plan = stmt->base_plan; plan; plan = plan->next_variant, count++) {
        double misfit = takes_same_arguments(stmt, plan) ? misfit_of(stmt, plan) : INFINITY;
        if (misfit <= PREMISE_TOLERANCE)
            return plan;
        if (misfit < least_misfit) {
            least_misfit = misfit;
            best = plan;
        }
    }
    return count > MAX_VARIANTS && least_misfit <= TOLERANCE_WHEN_FULL ? best : NULL;
}

/* The current plan once more, with the arguments as samples. */
static struct statement_plan *add_fitted_variant(pdk_stmt *stmt)
{
    size_t count = stmt->parameter_count;
    struct bind_parameter *request =
        arena_copy(&stmt->arena, stmt->plan->parameters, count * sizeof *request);
    struct literal *samples = request ? ARENA_ARRAY(&stmt->arena, struct literal, count) : NULL;
    if (!samples)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        samples[i] = (struct literal){stmt->parameters[i].type, stmt->arguments[i]};
        request[i].sample = &samples[i];
    }
    struct statement_plan *variant = plan_compile(stmt, request);
    if (!variant)
        return NULL;
    variant->next_variant = stmt->base_plan->next_variant;
    stmt->base_plan->next_variant = variant;
    return variant;
}

static bool has_all_values(const pdk_stmt *stmt)
{
    for (size_t i = 0; i < stmt->parameter_count; i++) {
        if (stmt->parameters[i].state == PARAMETER_UNBOUND)
            return false;
    }
    return true;
}

bool variant_fit(pdk_stmt *stmt)
{
    if (stmt->plan->form == PLAN_EXPLAIN && !has_all_values(stmt))
        return true;
    if (!load_arguments(stmt, false))
        return false;
    if (misfit_of(stmt, stmt->plan) <= PREMISE_TOLERANCE)
        return true;

    struct statement_plan *plan = find_best_fit(stmt);
    if (!plan)
        plan = add_fitted_variant(stmt);
    if (!plan)
        return false;
    variant_use(stmt, plan);
    drop_surplus_variants(stmt);
    return true;
}
