/* The pass that looks at every value, and notes for each column which readings it allows. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "sql/shell/import/import.h"
#include "sql/shell/output.h"
#include "sql/shell/progress.h"

#define INTEGER_SAFE_DIGITS 9
#define VALUES_TO_KNOW_TEXT 100
/* Stands in for --first-year, which is asked for later if it is needed. Its century has every leap day. */
#define ASSUMED_FIRST_YEAR 2000

bool import_take_value(struct import *import, const pdk_csv_field *field)
{
    if (field->is_null)
        return false;
    field_trim(field, &import->value);
    const char *null_text = import->source.csv.null_text;
    return import->value.length > 0 && !(null_text && strcmp(import->value.bytes, null_text) == 0);
}

static void note_example(const struct import *import, struct example *example)
{
    if (example->line == 0)
        *example = (struct example){import->source.line, excerpt_of(import->value.bytes)};
}

static void note_number(const struct number *number, struct number_evidence *evidence)
{
    evidence->count++;
    evidence->has_exponent |= number->has_exponent;
    if (number->whole_digits > evidence->whole_digits)
        evidence->whole_digits = number->whole_digits;
    if (number->scale > evidence->scale)
        evidence->scale = number->scale;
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
    for (int mark = MARK_POINT; mark <= MARK_COMMA; mark++) {
        is_valid[mark] = read_number(text, mark, &readings[mark]);
        if (is_valid[mark]) {
            note_number(&readings[mark], &evidence->with_mark[mark]);
            evidence->has_codes |= readings[mark].is_like_code;
        }
    }
    if (is_valid[MARK_POINT] && is_valid[MARK_COMMA] && strpbrk(text, ".,"))
        note_example(import, &evidence->ambiguous_number);
    evidence->numbers += is_valid[MARK_POINT] || is_valid[MARK_COMMA];
    return is_valid[MARK_POINT] || is_valid[MARK_COMMA];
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
    pdk_datetime day_first;
    pdk_datetime month_first;
    bool has_day_first =
        resolve_date(&date, is_given ? import->order : ORDER_DMY, ASSUMED_FIRST_YEAR, &day_first);
    bool has_month_first =
        resolve_date(&date, is_given ? import->order : ORDER_MDY, ASSUMED_FIRST_YEAR, &month_first);
    evidence->in_order[ORDER_DMY] += has_day_first;
    evidence->in_order[ORDER_MDY] += has_month_first;
    if (has_day_first && has_month_first && day_first.day != month_first.day && !date.has_dots)
        note_example(import, &evidence->ambiguous_date);
    return true;
}

static bool survey_word(const struct import *import, struct evidence *evidence)
{
    const char *text = import->value.bytes;
    pdk_datetime time;
    bool truth;
    if (read_time(text, &time) && time.nanosecond == 0) {
        evidence->times++;
    } else if (read_boolean(text, false, &truth)) {
        evidence->booleans++;
    } else if (is_null_marker(text)) {
        evidence->null_markers++;
        note_example(import, &evidence->null_marker);
    } else {
        return false;
    }
    return true;
}

static uint64_t count_typed(const struct evidence *evidence)
{
    return evidence->numbers + evidence->dates + evidence->times + evidence->booleans +
           evidence->null_markers;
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

    const char *text = import->value.bytes;
    if (strlen(text) < import->value.length ||
        !(survey_number(import, evidence) || survey_date(import, evidence) || survey_word(import, evidence)))
        note_example(import, &evidence->other);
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
