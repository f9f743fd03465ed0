/* From the survey's evidence to each column's type and reading. A column's own values decide, then
 * those of the other columns. Nothing is guessed: a value that leaves the reading open, or that the type
 * would change, keeps a new column text, and is refused by an existing one. */
#include <string.h>

#include "sql/programs/shell/import/import.h"
#include "sql/programs/shell/output.h"

#define NARROW_DECIMAL_DIGITS 18
#define MAX_VARCHAR_LENGTH 32672
#define MAX_CLOB_LENGTH 2147483647
#define UNDECIDED (-1)

/* The settling of one column. */
struct decision {
    struct import *import;
    struct import_column *column;
    int file_mark; /* what all the columns suggest, or UNDECIDED */
    int file_order;
    bool is_obstructed;
};

static uint64_t larger(uint64_t left, uint64_t right)
{
    return left > right ? left : right;
}

/* The kind of type that most of a new column's values have; a number's size is settled later. */
static pdk_type_id infer_kind(const struct import_column *column)
{
    const struct evidence *evidence = &column->evidence;
    uint64_t half = (evidence->values - evidence->null_markers) / 2;
    if (column->must_be_text)
        return PDK_TYPE_VARCHAR;
    if (evidence->numbers > half)
        return PDK_TYPE_DECIMAL;
    if (larger(evidence->in_order[0], evidence->in_order[1]) > half)
        return evidence->has_time_of_day ? PDK_TYPE_TIMESTAMP : PDK_TYPE_DATE;
    if (evidence->times > half)
        return PDK_TYPE_TIME;
    return evidence->booleans > half ? PDK_TYPE_BOOLEAN : PDK_TYPE_VARCHAR;
}

/* If there is such a value, says how it stands in the way of the column's type. */
static void object_to(struct decision *decision, const struct example *example, const char *sqlstate,
                      const char *problem)
{
    struct import *import = decision->import;
    if (example->line == 0)
        return;
    struct excerpt name = excerpt_of(decision->column->name);
    if (import->creates_table)
        text_format(&import->notes, "NOTE: %s: line %llu: column %s stays text: '%s' %s\n",
                    import->source.name, (unsigned long long)example->line, name.text, example->value.text,
                    problem);
    else
        source_refuse(&import->source, sqlstate, example->line, "'%s' in column %s %s", example->value.text,
                      name.text, problem);
    decision->is_obstructed = true;
}

static int preferred_of(uint64_t first_count, uint64_t second_count)
{
    return first_count == second_count ? UNDECIDED : first_count < second_count;
}

static int preferred_mark(const struct import_column *column)
{
    const struct number_evidence *with_mark = column->evidence.with_mark;
    if (!is_number_type(column->type.id))
        return UNDECIDED;
    return preferred_of(with_mark[0].count, with_mark[1].count);
}

static int preferred_order(const struct import_column *column)
{
    const uint64_t *in_order = column->evidence.in_order;
    return is_date_type(column->type.id) ? preferred_of(in_order[0], in_order[1]) : UNDECIDED;
}

/* What the columns that have a preference agree on. */
static int preferred_in_file(const struct import *import, int (*preferred)(const struct import_column *))
{
    bool is_wanted[2] = {false, false};
    for (size_t i = 0; i < import->source.width; i++) {
        int preference = preferred(&import->columns[i]);
        if (preference != UNDECIDED)
            is_wanted[preference] = true;
    }
    return preferred_of(is_wanted[0], is_wanted[1]);
}

static void decide_mark(struct decision *decision)
{
    const struct import *import = decision->import;
    struct import_column *column = decision->column;
    const struct example *ambiguous = &column->evidence.ambiguous_number;
    int mark = import->mark != MARK_UNKNOWN ? (int)import->mark : preferred_mark(column);
    if (mark == UNDECIDED && ambiguous->line == 0)
        mark = MARK_POINT;
    if (mark == UNDECIDED)
        mark = decision->file_mark;
    /* Where commas separate fields, a point is the decimal mark. */
    if (mark == UNDECIDED && import->source.csv.delimiter == ',' && strchr(ambiguous->value.text, '.'))
        mark = MARK_POINT;
    column->mark = mark == UNDECIDED ? MARK_UNKNOWN : (enum decimal_mark)mark;
    if (mark == UNDECIDED)
        object_to(decision, ambiguous, "22018",
                  "may have a decimal mark or a thousands separator; say --decimal point or --decimal comma");
}

static void decide_order(struct decision *decision)
{
    const struct import *import = decision->import;
    struct import_column *column = decision->column;
    const struct evidence *evidence = &column->evidence;
    if (import->first_year == 0)
        object_to(decision, &evidence->short_year, "22007",
                  "has a year of two digits; say which years those are, as in --first-year 1950");

    int order = import->order != ORDER_UNKNOWN ? (int)import->order : preferred_order(column);
    if (order == UNDECIDED && evidence->ambiguous_date.line == 0)
        order = ORDER_DMY;
    if (order == UNDECIDED)
        order = decision->file_order;
    column->order = order == UNDECIDED ? ORDER_UNKNOWN : (enum date_order)order;
    if (order == UNDECIDED)
        object_to(decision, &evidence->ambiguous_date, "22007",
                  "may have the day or the month first; say --date-order dmy or --date-order mdy");
}

static pdk_type text_type(const struct evidence *evidence)
{
    if (evidence->longest > MAX_VARCHAR_LENGTH)
        return (pdk_type){PDK_TYPE_CLOB, MAX_CLOB_LENGTH, 0};
    return (pdk_type){PDK_TYPE_VARCHAR, MAX_VARCHAR_LENGTH, 0};
}

/* Wider than the values need, so that the next file fits too. */
static pdk_type number_type(const struct import_column *column)
{
    const struct number_evidence *numbers = &column->evidence.with_mark[column->mark];
    int digits = numbers->whole_digits + numbers->scale;
    if (numbers->has_exponent || digits > IMPORT_MAX_DECIMAL_DIGITS)
        return (pdk_type){.id = PDK_TYPE_DOUBLE};
    if (numbers->scale == 0 && !numbers->exceeds_bigint)
        return (pdk_type){.id = numbers->exceeds_integer ? PDK_TYPE_BIGINT : PDK_TYPE_INTEGER};
    uint32_t precision =
        digits <= NARROW_DECIMAL_DIGITS - 4 ? NARROW_DECIMAL_DIGITS : IMPORT_MAX_DECIMAL_DIGITS;
    return (pdk_type){PDK_TYPE_DECIMAL, precision, (uint32_t)numbers->scale};
}

static void check_new_numbers(struct decision *decision)
{
    const struct import_column *column = decision->column;
    object_to(decision, &column->evidence.unlike[KIND_NUMBER], "22018",
              "is not a number like most others; correct it, or name it with --null TEXT");
    if (column->mark == MARK_UNKNOWN)
        return;

    const struct number_evidence *numbers = &column->evidence.with_mark[column->mark];
    object_to(decision, &numbers->misfit, "22018",
              column->mark == MARK_POINT
                  ? "is not a number with a decimal point; correct it, or see --decimal"
                  : "is not a number with a decimal comma; correct it, or see --decimal");
    if (numbers->has_exponent || (numbers->widest.line > 0 && decision->import->may_round))
        object_to(
            decision, &numbers->rounded, "22003",
            decision->import->may_round
                ? "is too large for a DOUBLE; correct it, or name it with --null TEXT"
                : "would change in a DOUBLE, which the column's exponents call for; --round allows that");
    else
        object_to(decision, &numbers->widest, "22003",
                  "takes the column past the 31 digits of a DECIMAL; --round makes it a DOUBLE");
}

static void check_new_dates(struct decision *decision)
{
    const struct import_column *column = decision->column;
    object_to(decision, &column->evidence.unlike[KIND_DATE], "22007",
              "is not a date like most others; correct it, or name it with --null TEXT");
    /* With an order that was given, both counts are of that order. */
    if (column->order != ORDER_UNKNOWN)
        object_to(decision, &column->evidence.impossible[column->order == ORDER_MDY], "22008",
                  "is not a day of the calendar, read like the other dates; correct it, or see --date-order");
}

static void decide_reading(struct decision *decision)
{
    const struct import_column *column = decision->column;
    object_to(decision, &column->evidence.null_marker, "22018",
              "may stand for a missing value; if so, name it with --null TEXT");
    if (is_number_type(column->type.id))
        decide_mark(decision);
    else if (is_date_type(column->type.id))
        decide_order(decision);
}

/* An existing column needs none of this, since loading refuses a value that does not fit. */
static void check_new_values(struct decision *decision)
{
    const struct import_column *column = decision->column;
    if (is_number_type(column->type.id))
        check_new_numbers(decision);
    else if (is_date_type(column->type.id))
        check_new_dates(decision);
    else if (column->type.id == PDK_TYPE_TIME)
        object_to(decision, &column->evidence.unlike[KIND_TIME], "22007",
                  "is not a time in whole seconds like most others; correct it, or name it with --null TEXT");
    else
        object_to(decision, &column->evidence.unlike[KIND_BOOLEAN], "22018",
                  "is not true or false like most others; correct it, or name it with --null TEXT");
}

static void decide_new_column(struct decision *decision)
{
    struct import_column *column = decision->column;
    if (!is_text_type(column->type.id)) {
        decide_reading(decision);
        check_new_values(decision);
    }
    if (decision->is_obstructed || is_text_type(column->type.id))
        column->type = text_type(&column->evidence);
    else if (is_number_type(column->type.id))
        column->type = number_type(column);
}

/* Codes are set aside at once, so that they have no say in how the file's numbers are read. */
static void propose_type(struct import *import, struct import_column *column)
{
    struct decision decision = {.import = import, .column = column};
    column->type.id = infer_kind(column);
    if (is_number_type(column->type.id))
        object_to(&decision, &column->evidence.code, "22018",
                  "looks like a code, which a number would change; for numbers, create the table first");
    if (decision.is_obstructed)
        column->type.id = PDK_TYPE_VARCHAR;
}

bool import_decide(struct import *import)
{
    size_t width = import->source.width;
    for (size_t i = 0; import->creates_table && i < width; i++)
        propose_type(import, &import->columns[i]);

    int file_mark = preferred_in_file(import, preferred_mark);
    int file_order = preferred_in_file(import, preferred_order);
    for (size_t i = 0; i < width; i++) {
        struct decision decision = {import, &import->columns[i], file_mark, file_order, false};
        if (import->creates_table) {
            decide_new_column(&decision);
            continue;
        }
        decide_reading(&decision);
        if (decision.is_obstructed)
            return false;
    }
    return true;
}
