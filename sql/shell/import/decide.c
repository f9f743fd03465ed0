/* From the survey's evidence to each column's type and reading. A column's own values decide, then
 * those of the other columns; where neither does, the import is refused rather than guessed at. */
#include <string.h>

#include "sql/shell/import/import.h"
#include "sql/shell/output.h"

#define MAX_DECIMAL_DIGITS 31
#define NARROW_DECIMAL_DIGITS 18
#define MAX_VARCHAR_LENGTH 32672
#define MAX_CLOB_LENGTH 2147483647
#define UNDECIDED (-1)

static uint64_t larger(uint64_t left, uint64_t right)
{
    return left > right ? left : right;
}

/* The kind of type that all of a new column's values have; a number's size is settled later. */
static pdk_type_id infer_kind(const struct import_column *column)
{
    const struct evidence *evidence = &column->evidence;
    uint64_t values = evidence->values - evidence->null_markers;
    if (column->must_be_text || values == 0)
        return PDK_TYPE_VARCHAR;
    if (evidence->numbers == values && !evidence->has_codes)
        return PDK_TYPE_DECIMAL;
    /* A few days that do not exist are mistakes to report; when most do not, they are no dates. */
    if (evidence->dates == values && 2 * larger(evidence->in_order[0], evidence->in_order[1]) >= values)
        return evidence->has_time_of_day ? PDK_TYPE_TIMESTAMP : PDK_TYPE_DATE;
    if (evidence->times == values)
        return PDK_TYPE_TIME;
    return evidence->booleans == values ? PDK_TYPE_BOOLEAN : PDK_TYPE_VARCHAR;
}

static bool refuse(const struct import *import, const struct import_column *column, const char *sqlstate,
                   const struct example *example, const char *problem)
{
    return source_refuse(&import->source, sqlstate, example->line, "'%s' in column %s %s%s",
                         example->value.text, excerpt_of(column->name).text, problem,
                         import->creates_table ? ", or keep the column as it is with --text COLUMN" : "");
}

static int preferred_of(uint64_t first_count, uint64_t second_count)
{
    return first_count == second_count ? UNDECIDED : first_count < second_count;
}

static int preferred_mark(const struct import_column *column)
{
    const struct number_evidence *with_mark = column->evidence.with_mark;
    return is_number_type(column->type.id) ? preferred_of(with_mark[0].count, with_mark[1].count) : UNDECIDED;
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

static bool decide_mark(const struct import *import, struct import_column *column)
{
    const struct example *ambiguous = &column->evidence.ambiguous_number;
    int mark = import->mark != MARK_UNKNOWN ? (int)import->mark : preferred_mark(column);
    if (mark == UNDECIDED && ambiguous->line == 0)
        mark = MARK_POINT;
    if (mark == UNDECIDED)
        mark = preferred_in_file(import, preferred_mark);
    /* Where commas separate fields, a point is the decimal mark. */
    if (mark == UNDECIDED && import->source.csv.delimiter == ',' && strchr(ambiguous->value.text, '.'))
        mark = MARK_POINT;
    if (mark == UNDECIDED)
        return refuse(
            import, column, "22018", ambiguous,
            "may have a decimal mark or a thousands separator; say --decimal point or --decimal comma");
    column->mark = (enum decimal_mark)mark;
    return true;
}

static bool decide_order(const struct import *import, struct import_column *column)
{
    const struct evidence *evidence = &column->evidence;
    if (evidence->short_year.line > 0 && import->first_year == 0)
        return refuse(import, column, "22007", &evidence->short_year,
                      "has a year of two digits; say which years those are, as in --first-year 1950");

    int order = import->order != ORDER_UNKNOWN ? (int)import->order : preferred_order(column);
    if (order == UNDECIDED && evidence->ambiguous_date.line == 0)
        order = ORDER_DMY;
    if (order == UNDECIDED)
        order = preferred_in_file(import, preferred_order);
    if (order == UNDECIDED)
        return refuse(import, column, "22007", &evidence->ambiguous_date,
                      "may have the day or the month first; say --date-order dmy or --date-order mdy");
    column->order = (enum date_order)order;
    return true;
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
    if (numbers->has_exponent)
        return (pdk_type){.id = PDK_TYPE_DOUBLE};
    if (numbers->scale == 0 && !numbers->exceeds_bigint)
        return (pdk_type){.id = numbers->exceeds_integer ? PDK_TYPE_BIGINT : PDK_TYPE_INTEGER};
    if (digits > MAX_DECIMAL_DIGITS)
        return text_type(&column->evidence);
    uint32_t precision = digits <= NARROW_DECIMAL_DIGITS - 4 ? NARROW_DECIMAL_DIGITS : MAX_DECIMAL_DIGITS;
    return (pdk_type){PDK_TYPE_DECIMAL, precision, (uint32_t)numbers->scale};
}

/* A total under the rows, or a spreadsheet's error, would otherwise turn a whole column into text. */
static bool check_is_really_text(const struct import *import, const struct import_column *column)
{
    const struct evidence *evidence = &column->evidence;
    bool has_numbers = 3 * evidence->numbers > 2 * evidence->values && !evidence->has_codes;
    bool has_dates = 3 * larger(evidence->in_order[0], evidence->in_order[1]) > 2 * evidence->values;
    if (evidence->other.line == 0 || (!has_numbers && !has_dates))
        return true;
    return refuse(import, column, has_numbers ? "22018" : "22007", &evidence->other,
                  has_numbers ? "is not a number like most others; correct it, name it with --null TEXT"
                              : "is not a date like most others; correct it, name it with --null TEXT");
}

static bool decide_column(const struct import *import, struct import_column *column)
{
    if (is_text_type(column->type.id))
        return check_is_really_text(import, column);
    if (column->evidence.null_markers > 0)
        return refuse(import, column, "22018", &column->evidence.null_marker,
                      "may stand for a missing value; if so, name it with --null TEXT");
    if (is_number_type(column->type.id))
        return decide_mark(import, column);
    return !is_date_type(column->type.id) || decide_order(import, column);
}

bool import_decide(struct import *import)
{
    size_t width = import->source.width;
    for (size_t i = 0; import->creates_table && i < width; i++)
        import->columns[i].type.id = infer_kind(&import->columns[i]);
    for (size_t i = 0; i < width; i++) {
        if (!decide_column(import, &import->columns[i]))
            return false;
    }
    for (size_t i = 0; import->creates_table && i < width; i++) {
        struct import_column *column = &import->columns[i];
        if (column->type.id == PDK_TYPE_DECIMAL)
            column->type = number_type(column);
        else if (column->type.id == PDK_TYPE_VARCHAR)
            column->type = text_type(&column->evidence);
    }
    return true;
}
