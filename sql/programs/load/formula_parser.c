/* Parsing an expression by precedence climbing. The first fault is kept and ends the text, so every
 * function gives a whole tree, and only formula_parse() has to look for failure. */
#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sql/programs/load/formula.h"

/* Bounds the depth of every recursion over a tree. */
#define MAX_TERMS 1000

enum precedence {
    BINDS_AS_OR,
    BINDS_AS_AND,
    BINDS_AS_NOT,
    BINDS_AS_IS,
    BINDS_AS_COMPARISON,
    BINDS_AS_BITS,
    BINDS_AS_SUM,
    BINDS_AS_PRODUCT,
    BINDS_AS_SIGN
};

/* One that starts another comes after it. */
static const struct infix {
    const char *spelling;
    enum precedence precedence;
} infixes[] = {
    {"or", BINDS_AS_OR},         {"and", BINDS_AS_AND},       {"<<", BINDS_AS_BITS},
    {">>", BINDS_AS_BITS},       {"<=", BINDS_AS_COMPARISON}, {">=", BINDS_AS_COMPARISON},
    {"<>", BINDS_AS_COMPARISON}, {"!=", BINDS_AS_COMPARISON}, {"<", BINDS_AS_COMPARISON},
    {">", BINDS_AS_COMPARISON},  {"=", BINDS_AS_COMPARISON},  {"|", BINDS_AS_BITS},
    {"#", BINDS_AS_BITS},        {"&", BINDS_AS_BITS},        {"+", BINDS_AS_SUM},
    {"-", BINDS_AS_SUM},         {"*", BINDS_AS_PRODUCT},     {"/", BINDS_AS_PRODUCT},
    {"%", BINDS_AS_PRODUCT},     {"is", BINDS_AS_IS},         {"isnull", BINDS_AS_IS},
    {"notnull", BINDS_AS_IS},
};

struct formula_parser {
    const char *next; /* never at a blank */
    struct variables *variables;
    size_t terms;
    bool has_failed;
    struct fault *fault;
};

static struct formula *parse_above(struct formula_parser *parser, enum precedence weakest);

/* True if this is the first fault, which the caller then raises. */
static bool give_up(struct formula_parser *parser)
{
    bool is_first = !parser->has_failed;
    parser->has_failed = true;
    parser->next = "";
    return is_first;
}

static void expected(struct formula_parser *parser, const char *what)
{
    const char *found = parser->next;
    if (!give_up(parser))
        return;
    if (*found)
        fault_raise(parser->fault, SYNTAX_ERROR, "expected %s before '%.*s'", what,
                    (int)display_prefix(found, strlen(found), 30), found);
    else
        fault_raise(parser->fault, SYNTAX_ERROR, "expected %s at the end of the line", what);
}

static void count_term(struct formula_parser *parser)
{
    if (++parser->terms > MAX_TERMS && give_up(parser))
        fault_raise(parser->fault, "54001", "an expression has at most %d terms", MAX_TERMS);
}

static void advance(struct formula_parser *parser, size_t length)
{
    parser->next += length;
    while (isspace((unsigned char)*parser->next))
        parser->next++;
}

static bool is_at(const struct formula_parser *parser, const char *token)
{
    size_t length = strlen(token);
    return strncasecmp(parser->next, token, length) == 0 &&
           (!isalpha((unsigned char)*token) || variable_name_length(parser->next) == length);
}

static bool accept(struct formula_parser *parser, const char *token)
{
    if (!is_at(parser, token))
        return false;
    advance(parser, strlen(token));
    return true;
}

static void require(struct formula_parser *parser, const char *token)
{
    if (!accept(parser, token))
        expected(parser, token);
}

static struct formula *new_formula(enum formula_kind kind)
{
    struct formula *formula = allocate_zeroed(1, sizeof *formula);
    formula->kind = kind;
    return formula;
}

static struct formula *new_constant(struct scalar value)
{
    struct formula *formula = new_formula(FORMULA_CONSTANT);
    formula->constant = value;
    return formula;
}

static struct formula *new_variable(struct formula_parser *parser, const char *name, size_t length)
{
    struct formula *formula = new_formula(FORMULA_VARIABLE);
    formula->slot = variables_declare(parser->variables, name, length);
    return formula;
}

static struct formula *new_call(const char *name, size_t length)
{
    struct formula *formula = new_formula(FORMULA_CALL);
    formula->function = script_function_named(name, length);
    return formula;
}

static struct formula *add_operand(struct formula *formula, struct formula *operand)
{
    formula->operands = resize_array(formula->operands, formula->operand_count + 1, sizeof operand);
    formula->operands[formula->operand_count++] = operand;
    return formula;
}

static struct formula *new_operator(const char *spelling, struct formula *operand)
{
    return add_operand(new_call(spelling, strlen(spelling)), operand);
}

static bool is_at_number(const char *text)
{
    text += *text == '-';
    return isdigit((unsigned char)text[*text == '.']);
}

static struct formula *parse_number(struct formula_parser *parser)
{
    const char *start = parser->next;
    char *end = NULL;
    errno = 0;
    struct scalar value = INTEGER_SCALAR(strtoll(start, &end, 10));
    bool is_in_range = errno == 0;
    if (end == start || *end == '.' || tolower((unsigned char)*end) == 'e') {
        value = DOUBLE_SCALAR(strtod(start, &end));
        is_in_range = isfinite(value.real);
    }
    advance(parser, (size_t)(end - start));
    if (!is_in_range && give_up(parser))
        fault_raise(parser->fault, "22003", "%.*s is too large", (int)(end - start), start);
    return new_constant(value);
}

static bool accept_named_constant(struct formula_parser *parser, struct scalar *value)
{
    *value = is_at(parser, "null") ? NULL_SCALAR : BOOLEAN_SCALAR(is_at(parser, "true"));
    return accept(parser, "null") || accept(parser, "true") || accept(parser, "false");
}

static struct formula *parse_case(struct formula_parser *parser)
{
    struct formula *formula = new_formula(FORMULA_CASE);
    require(parser, "WHEN");
    do {
        add_operand(formula, parse_above(parser, BINDS_AS_OR));
        require(parser, "THEN");
        add_operand(formula, parse_above(parser, BINDS_AS_OR));
    } while (accept(parser, "WHEN"));
    add_operand(formula,
                accept(parser, "ELSE") ? parse_above(parser, BINDS_AS_OR) : new_constant(NULL_SCALAR));
    require(parser, "END");
    return formula;
}

static struct formula *parse_call(struct formula_parser *parser, size_t name_length)
{
    const char *name = parser->next;
    struct formula *call = new_call(name, name_length);
    const struct script_function *function = call->function;
    advance(parser, name_length);
    if (!function) {
        bool has_arguments = is_at(parser, "(");
        if (give_up(parser))
            fault_raise(parser->fault, "42Y03", "there is no function '%.*s'%s", (int)name_length, name,
                        has_arguments ? "" : "; a variable starts with a colon");
        return call;
    }

    require(parser, "(");
    if (!accept(parser, ")")) {
        do
            add_operand(call, parse_above(parser, BINDS_AS_OR));
        while (accept(parser, ","));
        require(parser, ")");
    }
    size_t count = call->operand_count;
    if ((count < function->min_arguments || count > function->max_arguments) && give_up(parser))
        fault_raise(parser->fault, "42Y03", "%s does not take %zu argument%s", function->name, count,
                    plural(count));
    if (function->has_default_seed && count < function->max_arguments)
        add_operand(call, new_variable(parser, "default_seed", strlen("default_seed")));
    return call;
}

static struct formula *parse_term(struct formula_parser *parser)
{
    count_term(parser);
    struct scalar constant;
    if (is_at_number(parser->next))
        return parse_number(parser);
    if (accept_named_constant(parser, &constant))
        return new_constant(constant);
    if (accept(parser, "not"))
        return new_operator("not", parse_above(parser, BINDS_AS_NOT));
    if (accept(parser, "~"))
        return new_operator("~", parse_above(parser, BINDS_AS_SUM));
    if (accept(parser, "-"))
        return new_operator("-", parse_above(parser, BINDS_AS_SIGN));
    if (accept(parser, "+"))
        return parse_above(parser, BINDS_AS_SIGN);
    if (accept(parser, "case"))
        return parse_case(parser);
    if (accept(parser, "(")) {
        struct formula *inner = parse_above(parser, BINDS_AS_OR);
        require(parser, ")");
        return inner;
    }

    bool is_variable = *parser->next == ':';
    const char *name = parser->next + is_variable;
    size_t length = variable_name_length(name);
    if (length == 0) {
        expected(parser, "a value");
        return new_constant(NULL_SCALAR);
    }
    if (!is_variable)
        return parse_call(parser, length);
    advance(parser, 1 + length);
    return new_variable(parser, name, length);
}

static struct formula *parse_is(struct formula_parser *parser, const char *spelling, struct formula *operand)
{
    struct formula *test = add_operand(new_formula(FORMULA_IS), operand);
    test->constant = NULL_SCALAR;
    bool is_negated = strcmp(spelling, "notnull") == 0;
    if (strcmp(spelling, "is") == 0) {
        is_negated = accept(parser, "not");
        if (!accept_named_constant(parser, &test->constant))
            expected(parser, "NULL, TRUE or FALSE");
    }
    return is_negated ? new_operator("not", test) : test;
}

static struct formula *parse_infix(struct formula_parser *parser, const struct infix *infix,
                                   struct formula *left)
{
    advance(parser, strlen(infix->spelling));
    count_term(parser);
    if (infix->precedence == BINDS_AS_IS)
        return parse_is(parser, infix->spelling, left);

    struct formula *formula = NULL;
    if (infix->precedence <= BINDS_AS_AND)
        formula = add_operand(new_formula(infix->precedence == BINDS_AS_OR ? FORMULA_OR : FORMULA_AND), left);
    else
        formula = new_operator(infix->spelling, left);
    return add_operand(formula, parse_above(parser, infix->precedence + 1));
}

static const struct infix *next_infix(const struct formula_parser *parser)
{
    for (size_t i = 0; i < COUNT_OF(infixes); i++) {
        if (is_at(parser, infixes[i].spelling))
            return &infixes[i];
    }
    return NULL;
}

static struct formula *parse_above(struct formula_parser *parser, enum precedence weakest)
{
    struct formula *formula = parse_term(parser);
    for (const struct infix *infix; (infix = next_infix(parser)) && infix->precedence >= weakest;)
        formula = parse_infix(parser, infix, formula);
    return formula;
}

struct formula *formula_parse(const char *text, struct variables *variables, struct fault *fault)
{
    struct formula_parser parser = {.next = text, .variables = variables, .fault = fault};
    advance(&parser, 0);
    struct formula *formula = parse_above(&parser, BINDS_AS_OR);
    if (*parser.next)
        expected(&parser, "an operator");
    if (!parser.has_failed)
        return formula;
    formula_destroy(formula);
    return NULL;
}
