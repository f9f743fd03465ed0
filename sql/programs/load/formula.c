/* Evaluating an expression. AND, OR and CASE evaluate no more than they need. */
#include "sql/programs/load/formula.h"

#include <stdlib.h>

void formula_destroy(struct formula *formula)
{
    if (!formula)
        return;
    for (size_t i = 0; i < formula->operand_count; i++)
        formula_destroy(formula->operands[i]);
    free(formula->operands);
    free(formula);
}

static bool evaluate_call(const struct formula *formula, const struct evaluation *with, struct scalar *result)
{
    struct scalar arguments[MAX_ARGUMENTS];
    for (size_t i = 0; i < formula->operand_count; i++) {
        if (!formula_evaluate(formula->operands[i], with, &arguments[i]))
            return false;
    }
    struct script_call call = {
        .arguments = arguments,
        .count = formula->operand_count,
        .random = with->random,
        .fault = with->fault,
    };
    bool succeeded = script_function_call(formula->function, &call);
    *result = call.result;
    return succeeded;
}

static bool evaluate_logic(const struct formula *formula, const struct evaluation *with,
                           struct scalar *result)
{
    bool deciding_value = formula->kind == FORMULA_OR;
    *result = BOOLEAN_SCALAR(!deciding_value);
    for (size_t i = 0; i < formula->operand_count; i++) {
        struct scalar operand;
        if (!formula_evaluate(formula->operands[i], with, &operand))
            return false;
        if (operand.type == SCALAR_NULL) {
            *result = operand;
            continue;
        }
        if (!scalar_make_boolean(&operand, with->fault))
            return false;
        if (operand.boolean == deciding_value) {
            *result = operand;
            break;
        }
    }
    return true;
}

static bool evaluate_is(const struct formula *formula, const struct evaluation *with, struct scalar *result)
{
    struct scalar operand;
    if (!formula_evaluate(formula->operands[0], with, &operand))
        return false;
    struct scalar wanted = formula->constant;
    *result = BOOLEAN_SCALAR(operand.type == wanted.type &&
                             (wanted.type == SCALAR_NULL || operand.boolean == wanted.boolean));
    return true;
}

static bool evaluate_case(const struct formula *formula, const struct evaluation *with, struct scalar *result)
{
    size_t otherwise = formula->operand_count - 1;
    for (size_t i = 0; i < otherwise; i += 2) {
        bool holds = false;
        if (!formula_test(formula->operands[i], with, &holds))
            return false;
        if (holds)
            return formula_evaluate(formula->operands[i + 1], with, result);
    }
    return formula_evaluate(formula->operands[otherwise], with, result);
}

bool formula_evaluate(const struct formula *formula, const struct evaluation *with, struct scalar *result)
{
    switch (formula->kind) {
    case FORMULA_VARIABLE:
        return variables_get(with->variables, formula->slot, result, with->fault);
    case FORMULA_CALL:
        return evaluate_call(formula, with, result);
    case FORMULA_AND:
    case FORMULA_OR:
        return evaluate_logic(formula, with, result);
    case FORMULA_IS:
        return evaluate_is(formula, with, result);
    case FORMULA_CASE:
        return evaluate_case(formula, with, result);
    default:
        *result = formula->constant;
        return true;
    }
}

bool formula_test(const struct formula *formula, const struct evaluation *with, bool *holds)
{
    struct scalar value;
    if (!formula_evaluate(formula, with, &value) || !scalar_make_boolean(&value, with->fault))
        return false;
    *holds = value.boolean;
    return true;
}
