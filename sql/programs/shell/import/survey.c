/* The pass that looks at every value, and notes for each column which readings it allows. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "sql/programs/shell/import/import.h"
#include "sql/programs/shell/output.h"
#include "sql/programs/shell/progress.h"

#define INTEGER_SAFE_DIGITS 9
#define VALUES_TO_KNOW_TEXT 100
/* Stands in for a missing --first-year. Its century has every leap day. */
#define ASSUMED_FIRST_YEAR 2000

bool import_is_null_text(const struct import *import, const char *text, size_t length)
{
    for (size_t i = 0; i < import->null_text_count; i++) {
        if (strlen(import->null_texts[i]) == length && memcmp(text, import->null_texts[i], length) == 0)
            return true;
    }
    return false;
}

bool import_take_value(struct import *import, const pdk_csv_field *field)
{
    if (field->is_null)
        return false;
    field_trim(field, &import->value);
    return import->value.length > 0 &&
           !import_is_null_text(import, import->value.bytes, import->value.length);
}

static void note_example(const struct import *import, struct example *example)
{
    if (example->line == 0)
        *example = (struct example){import->source.line, excerpt_of(import->value.bytes)};
}

static void note_number(const struct import *import, const struct number *number,
                        struct number_evidence *evidence)
{
    evidence->count++;
    evidence->has_exponent |= number->has_exponent;
    if (number->whole_digits > evidence->whole_digits)
        evidence->whole_digits = number->whole_digits;
    if (number->scale > evidence->scale)
        evidence->scale = number->scale;
    if (evidence->whole_digits + evidence->scale > IMPORT_MAX_DECIMAL_DIGITS)
        note_example(import, &evidence->widest);
    if (evidence->rounded.line == 0 && !number_fits_float(number, PDK_TYPE_DOUBLE, import->may_round))
        note_example(import, &evidence->rounded);
    if (number->whole_digits > INTEGER_SAFE_DIGITS) {
        errno = 0;
        long long whole = strtoll(number->text, NULL, 10);
        evidence->exceeds_bigint |= errno == ERANGE;
        evidence->exceeds_integer |= whole != (int32_t)whole;
    }
}

static bool survey_number(const struct import *import, struct evidence *evidence)
{
    const char *text = import->value.bytes;
    struct number readings[2];
    bool is_valid[2];
    for (int mark = MARK_POINT; mark <= MARK_COMMA; mark++)
        is_valid[mark] = read_number(text, mark, &readings[mark]);
    if (!is_valid[MARK_POINT] && !is_valid[MARK_COMMA])
        return false;

    evidence->numbers++;
    for (int mark = MARK_POINT; mark <= MARK_COMMA; mark++) {
        if (is_valid[mark])
            note_number(import, &readings[mark], &evidence->with_mark[mark]);
        else
            note_example(import, &evidence->with_mark[mark].misfit);
        if (is_valid[mark] && readings[mark].is_like_code)
            note_example(import, &evidence->code);
    }
    if (is_valid[MARK_POINT] && is_valid[MARK_COMMA] && strpbrk(text, ".,"))
        note_example(import, &evidence->ambiguous_number);
    return true;
}

static bool survey_date(const struct import *import, struct evidence *evidence)
{
    struct written_date date;
    if (!read_date(import->value.bytes, false, &date))
        return false;
    evidence->dates++;
    evidence->has_time_of_day |= date.has_time;
    if (date.has_short_year)
        note_example(import, &evidence->short_year);

    /* An order that was given is the only one tried. */
    bool is_given = import->order != ORDER_UNKNOWN;
    int first_year = import->first_year != 0 ? import->first_year : ASSUMED_FIRST_YEAR;
    pdk_datetime readings[2];
    bool exists[2];
    for (int order = ORDER_DMY; order <= ORDER_MDY; order++) {
        enum date_order tried = is_given ? import->order : (enum date_order)order;
        exists[order] = resolve_date(&date, tried, first_year, &readings[order]);
        evidence->in_order[order] += exists[order];
        if (!exists[order])
            note_example(import, &evidence->impossible[order]);
    }
    if (exists[ORDER_DMY] && exists[ORDER_MDY] && readings[ORDER_DMY].day != readings[ORDER_MDY].day &&
        !date.has_dots)
        note_example(import, &evidence->ambiguous_date);
    return true;
}

static enum value_kind survey_kind(const struct import *import, struct evidence *evidence)
{
    const char *text = import->value.bytes;
    if (survey_number(import, evidence))
        return KIND_NUMBER;
    if (survey_date(import, evidence))
        return KIND_DATE;

    pdk_datetime time;
    if (read_time(text, &time) && time.nanosecond == 0) {
        evidence->times++;
        return KIND_TIME;
    }
    bool truth;
    if (read_boolean(text, false, &truth)) {
        evidence->booleans++;
        return KIND_BOOLEAN;
    }
    return KIND_TEXT;
}

static uint64_t count_typed(const struct evidence *evidence)
{
    return evidence->numbers + evidence->dates + evidence->times + evidence->booleans +
           evidence->null_markers;
}

bool import_is_special_float(const struct import *import, const struct import_column *column,
                             const char *text)
{
    return (column->type.id == PDK_TYPE_REAL || column->type.id == PDK_TYPE_DOUBLE) &&
           (strcmp(text, "NaN") == 0 || strcmp(text + (text[0] == '-'), "Infinity") == 0) &&
           speaks_postgres(import->conn);
}

static void survey_value(const struct import *import, struct import_column *column)
{
    struct evidence *evidence = &column->evidence;
    bool is_new = column->type.id == PDK_TYPE_UNKNOWN;
    bool is_known_text = column->must_be_text || (evidence->values >= VALUES_TO_KNOW_TEXT &&
                                                  4 * count_typed(evidence) < evidence->values);
    evidence->values++;
    if (is_new ? is_known_text : !is_number_type(column->type.id) && !is_date_type(column->type.id))
        return;
    if (import_is_special_float(import, column, import->value.bytes))
        return;

    bool has_zero_byte = strlen(import->value.bytes) < import->value.length;
    enum value_kind kind = has_zero_byte ? KIND_TEXT : survey_kind(import, evidence);
    if (kind == KIND_TEXT && !has_zero_byte && is_null_marker(import->value.bytes)) {
        evidence->null_markers++;
        note_example(import, &evidence->null_marker);
        return;
    }
    for (enum value_kind other = 0; other < KIND_TEXT; other++) {
        if (other != kind)
            note_example(import, &evidence->unlike[other]);
    }
}

static void survey_row(struct import *import)
{
    for (size_t i = 0; i < import->source.width; i++) {
        const pdk_csv_field *field = &import->source.fields[i];
        struct import_column *column = &import->columns[i];
        import->quotes_every_field &= field->is_quoted;
        if (field->length > column->evidence.longest)
            column->evidence.longest = field->length;
        if (import_take_value(import, field))
            survey_value(import, column);
    }
}

bool import_survey(struct import *import)
{
    struct source *source = &import->source;
    if (!source_start_rows(source))
        return false;
    import->quotes_every_field = source->has_quoted_header;

    struct progress progress = progress_start("checking", source->fd);
    pdk_status status;
    while ((status = source_next_row(source)) == PDK_ROW) {
        survey_row(import);
        progress_count_row(&progress);
    }
    progress_clear();
    return status == PDK_DONE;
}
