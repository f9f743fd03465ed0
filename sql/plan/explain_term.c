/* Terms as text, for EXPLAIN. It reads like SQL, but is not meant to be run. */
#include <string.h>

#include "core/base/stack.h"
#include "core/value/format.h"
#include "sql/plan/plan.h"
#include "sql/vti/function.h"

/* Longer lists are cut short. */
#define LIST_MAX_ITEMS 20

static bool is_infix(const struct term *term)
{
    return term->kind == TERM_ARITHMETIC || term->kind == TERM_NEGATE || term->kind == TERM_ANY ||
           (term->kind >= TERM_COMPARE && term->kind <= TERM_OR);
}

static bool is_connective(const struct term *term)
{
    return term->kind == TERM_AND || term->kind == TERM_OR;
}

static bool format_enclosed(struct error *error, const struct term *term, bool is_enclosed,
                            struct buffer *text)
{
    if (!is_enclosed)
        return term_format(error, term, text);
    return buffer_append_text(text, error, "(") && term_format(error, term, text) &&
           buffer_append_text(text, error, ")");
}

static bool format_operand(struct error *error, const struct term *term, size_t index, struct buffer *text)
{
    const struct term *operand = term->operands.items[index];
    bool binds_tighter = term->kind == TERM_COMPARE && operand->kind == TERM_ARITHMETIC;
    return format_enclosed(error, operand, is_infix(operand) && !binds_tighter, text);
}

bool term_list_format(struct error *error, const struct term_list *terms, const char *separator,
                      struct buffer *text)
{
    for (size_t i = 0; i < terms->count; i++) {
        if (i > 0 && !buffer_append_text(text, error, separator))
            return false;
        if (i == LIST_MAX_ITEMS)
            return buffer_format(text, error, "and %zu more", terms->count - i);
        if (!format_enclosed(error, terms->items[i], terms->count > 1 && is_connective(terms->items[i]),
                             text))
            return false;
    }
    return true;
}

static bool format_call(struct error *error, const char *name, const struct term_list *arguments,
                        struct buffer *text)
{
    return buffer_format(text, error, "%s(", name) && term_list_format(error, arguments, ", ", text) &&
           buffer_append_text(text, error, ")");
}

static bool format_binary(struct error *error, const struct term *term, const char *symbol,
                          struct buffer *text)
{
    return format_operand(error, term, 0, text) && buffer_format(text, error, " %s ", symbol) &&
           format_operand(error, term, 1, text);
}

const char *outcomes_symbol(unsigned outcomes)
{
    static const char *const symbols[] = {"", "<", "=", "<=", ">", "<>", ">=", ""};
    return symbols[outcomes];
}

static bool format_arithmetic(struct error *error, const struct term *term, struct buffer *text)
{
    static const char *const symbols[] = {
        [ARITHMETIC_ADD] = "+",    [ARITHMETIC_SUBTRACT] = "-", [ARITHMETIC_MULTIPLY] = "*",
        [ARITHMETIC_DIVIDE] = "/", [ARITHMETIC_MODULO] = "%",
    };
    return format_binary(error, term, symbols[term->bound->operation], text);
}

static bool format_column(struct error *error, const struct term *term, struct buffer *text)
{
    const struct slot *slot = term->slot;
    const char *name = slot->columns[term->position]->name;
    if (slot->name && !buffer_format(text, error, "%s.", slot->name))
        return false;
    if (name && name[0] != '\0')
        return buffer_append_text(text, error, name);
    return buffer_format(text, error, "#%zu", term->position + 1);
}

static bool format_case(struct error *error, const struct term *term, struct buffer *text)
{
    if (!buffer_append_text(text, error, "CASE"))
        return false;
    for (size_t i = 0; i < term->operands.count; i++) {
        const char *word = i % 2 == 0 ? " WHEN " : " THEN ";
        if (!buffer_append_text(text, error, i + 1 == term->operands.count ? " ELSE " : word) ||
            !term_format(error, term->operands.items[i], text))
            return false;
    }
    return buffer_append_text(text, error, " END");
}

static const char *context_name(enum expr_context context)
{
    static const char *const names[] = {
        [EXPR_CURRENT_DATE] = "CURRENT_DATE",
        [EXPR_CURRENT_TIME] = "CURRENT_TIME",
        [EXPR_CURRENT_TIMESTAMP] = "CURRENT_TIMESTAMP",
        [EXPR_CURRENT_USER] = "CURRENT_USER",
        [EXPR_CURRENT_SCHEMA] = "CURRENT SCHEMA",
        [EXPR_CURRENT_ISOLATION] = "CURRENT ISOLATION",
        [EXPR_IDENTITY_VAL_LOCAL] = "IDENTITY_VAL_LOCAL()",
    };
    return names[context];
}

static bool format_leaf(struct error *error, const struct term *term, struct buffer *text)
{
    switch (term->kind) {
    case TERM_CONSTANT:
        return value_format_literal(text, error, term->type, &term->constant);
    case TERM_PARAMETER:
        return buffer_format(text, error, "?%zu", term->parameter + 1);
    case TERM_ROW:
        return buffer_format(text, error, "the row of %s", term->slot->name);
    case TERM_TRANSITION:
        return buffer_format(text, error, "%s.#%u", term->bound->transition.is_new ? "NEW" : "OLD",
                             term->bound->transition.column->place.id);
    case TERM_CONTEXT:
        return buffer_append_text(text, error, context_name(term->bound->context));
    case TERM_NEXT_VALUE:
        return buffer_format(text, error, "NEXT VALUE FOR %s", term->bound->sequence->object.name);
    case TERM_LET_VALUE:
        return buffer_append_text(text, error, "it");
    case TERM_SUBQUERY:
        return buffer_format(text, error, "%s(subquery %u)", term->subquery->gathers_array ? "ARRAY" : "",
                             term->subquery->number);
    case TERM_EXISTS:
        return buffer_format(text, error, "EXISTS (subquery %u)", term->subquery->number);
    default:
        return format_column(error, term, text);
    }
}

static bool format_predicate(struct error *error, const struct term *term, struct buffer *text)
{
    const struct term_list *operands = &term->operands;
    switch (term->kind) {
    case TERM_COMPARE:
        return format_binary(error, term, outcomes_symbol(term->outcomes), text);
    case TERM_IS_DISTINCT:
        return format_binary(error, term, "IS DISTINCT FROM", text);
    case TERM_LIKE:
        return format_binary(error, term, "LIKE", text) &&
               (operands->count == 2 ||
                (buffer_append_text(text, error, " ESCAPE ") && format_operand(error, term, 2, text)));
    case TERM_IN_LIST:
        return format_operand(error, term, 0, text) &&
               format_call(error, " IN ", &(struct term_list){operands->items + 1, operands->count - 1},
                           text);
    case TERM_IN_ARRAY:
        return format_operand(error, term, 0, text) &&
               format_call(error, " = ANY ", &(struct term_list){operands->items + 1, 1}, text);
    case TERM_ANY:
        return format_operand(error, term, 0, text) &&
               buffer_format(text, error, " %s ANY (subquery %u)", outcomes_symbol(term->outcomes),
                             term->subquery->number);
    case TERM_IS_NULL:
    case TERM_IS_NOT_NULL:
        return format_operand(error, term, 0, text) &&
               buffer_append_text(text, error, term->kind == TERM_IS_NULL ? " IS NULL" : " IS NOT NULL");
    case TERM_NOT:
        return buffer_append_text(text, error, "NOT ") && format_operand(error, term, 0, text);
    default:
        return term_list_format(error, operands, term->kind == TERM_AND ? " AND " : " OR ", text);
    }
}

bool term_format(struct error *error, const struct term *term, struct buffer *text)
{
    if (!stack_check(error))
        return false;
    switch (term->kind) {
    case TERM_CAST:
        return buffer_append_text(text, error, "CAST(") &&
               term_format(error, term->operands.items[0], text) &&
               buffer_format(text, error, " AS %s)", type_name(term->type).text);
    case TERM_NEGATE:
        return buffer_append_text(text, error, "-") && format_operand(error, term, 0, text);
    case TERM_ARITHMETIC:
        return format_arithmetic(error, term, text);
    case TERM_FUNCTION:
        if (strcmp(term->bound->function->name, "||") == 0)
            return format_binary(error, term, "||", text);
        return format_call(error, term->bound->function->name, &term->operands, text);
    case TERM_USER_FUNCTION:
        return format_call(error, term->bound->user_function->name, &term->operands, text);
    case TERM_COALESCE:
        return format_call(error, "COALESCE", &term->operands, text);
    case TERM_CASE:
        return format_case(error, term, text);
    case TERM_LET:
    case TERM_ANY_ELEMENT:
        return buffer_append_text(text, error,
                                  term->kind == TERM_LET ? "(with it = " : "(with it = any of ") &&
               term_list_format(error, &term->operands, ": ", text) && buffer_append_text(text, error, ")");
    default:
        return is_infix(term) ? format_predicate(error, term, text) : format_leaf(error, term, text);
    }
}
