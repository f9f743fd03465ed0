/* Reading intervals: '1 day 2 hours ago', SQL's '1-2 3 4:05:06', and ISO 8601's 'P1Y2M3DT4H5M6S'. */
#include <math.h>
#include <string.h>

#include "core/base/ascii.h"
#include "core/time/calendar.h"
#include "core/time/interval.h"

#define UNIT_BIT(unit) (1U << (unit))
#define SECOND_BITS (UNIT_BIT(UNIT_SECOND) | UNIT_BIT(UNIT_MILLISECOND) | UNIT_BIT(UNIT_MICROSECOND))
#define CLOCK_BITS (SECOND_BITS | UNIT_BIT(UNIT_MINUTE) | UNIT_BIT(UNIT_HOUR))

/* Wide enough that no text overflows it. */
struct sum {
    __int128 months, days, micros;
};

/* An exact half goes toward zero. */
static void add_fraction(struct sum *sum, double micros)
{
    double rest = micros - trunc(micros);
    sum->micros += (int64_t)micros + (rest > 0.5) - (rest < -0.5);
}

static void add_fraction_of_days(struct sum *sum, double days)
{
    sum->days += (int)days;
    add_fraction(sum, (days - trunc(days)) * MICROS_PER_DAY);
}

static void add_amount(struct sum *sum, struct time_number number, enum time_unit unit)
{
    if (unit < UNIT_DAY) {
        sum->micros += (__int128)number.whole * unit_micros(unit);
        add_fraction(sum, number.fraction * (double)unit_micros(unit));
    } else if (unit < UNIT_MONTH) {
        int days = unit == UNIT_WEEK ? DAYS_PER_WEEK : 1;
        sum->days += (__int128)number.whole * days;
        add_fraction_of_days(sum, number.fraction * days);
    } else if (unit == UNIT_MONTH) {
        sum->months += number.whole;
        add_fraction_of_days(sum, number.fraction * DAYS_PER_MONTH);
    } else {
        sum->months +=
            (__int128)number.whole * unit_months(unit) + llrint(number.fraction * unit_months(unit));
    }
}

/* ---- Words and clock times ----
 * The tokens are read from the right, where a unit comes before its number. */

struct reader {
    struct interval_fields fields;
    struct sum sum;
    enum time_unit unit; /* of the next number */
    unsigned seen;       /* a bit for each unit, which may be given once */
    bool is_ago;
};

static enum time_status note_units(struct reader *reader, unsigned bits)
{
    bool is_repeated = reader->seen & bits;
    reader->seen |= bits;
    return is_repeated ? TIME_BAD_FORMAT : TIME_OK;
}

static enum time_status read_clock(struct reader *reader, const char *text)
{
    bool ends_in_seconds = reader->fields.first == UNIT_MINUTE && reader->fields.last == UNIT_SECOND;
    int64_t micros = 0;
    enum time_status status = scan_clock(text + !ascii_is_digit(text[0]), ends_in_seconds, &micros);
    if (status != TIME_OK)
        return ascii_is_digit(text[0]) ? status : TIME_BAD_FORMAT;
    reader->sum.micros += text[0] == '-' ? -micros : micros;
    reader->unit = UNIT_DAY;
    return note_units(reader, CLOCK_BITS);
}

/* `rest` is what follows the hyphen in 1-2. */
static enum time_status read_years_and_months(struct reader *reader, int64_t years, bool is_negative,
                                              const char *rest)
{
    int64_t months = 0;
    if (*rest && (scan_integer(&rest, &months) != TIME_OK || months >= MONTHS_PER_YEAR))
        return TIME_BAD_FIELD;
    reader->sum.months += (__int128)years * MONTHS_PER_YEAR + (is_negative ? -months : months);
    reader->unit = UNIT_MONTH;
    return *rest ? TIME_BAD_FORMAT : note_units(reader, UNIT_BIT(UNIT_MONTH));
}

static enum time_status read_amount(struct reader *reader, const char *text)
{
    const char *rest = text;
    struct time_number number;
    enum time_status status = scan_amount(&rest, &number);
    if (status != TIME_OK)
        return status;
    if (*rest == '-' && !strchr(text, '.'))
        return read_years_and_months(reader, number.whole, text[0] == '-', rest + 1);
    enum time_unit unit = reader->unit;
    if (*rest || unit == UNIT_QUARTER)
        return TIME_BAD_FORMAT;

    add_amount(&reader->sum, number, unit);
    if (unit == UNIT_HOUR)
        reader->unit = UNIT_DAY;
    return note_units(reader, unit == UNIT_SECOND && number.fraction != 0 ? SECOND_BITS : UNIT_BIT(unit));
}

static enum time_status read_token(struct reader *reader, const struct time_token *token)
{
    if (token->kind != TIME_TOKEN_WORD)
        return strchr(token->text, ':') && !ascii_is_letter(token->text[0])
                   ? read_clock(reader, token->text)
                   : read_amount(reader, token->text);
    if (strcmp(token->text, "ago") == 0) {
        reader->is_ago = true;
        return TIME_OK;
    }
    reader->unit = unit_named(token->text, strlen(token->text));
    return reader->unit != UNIT_NONE && reader->unit <= UNIT_MILLENNIUM ? TIME_OK : TIME_BAD_FORMAT;
}

static bool always_stands_alone(const char *word)
{
    (void)word;
    return true;
}

static enum time_status read_words(const char *text, size_t length, struct interval_fields fields,
                                   struct sum *out)
{
    struct time_tokens tokens;
    if (!scan_tokens(text, length, always_stands_alone, &tokens))
        return TIME_BAD_FORMAT;
    struct reader reader = {.fields = fields, .unit = fields.last != UNIT_NONE ? fields.last : UNIT_SECOND};
    for (size_t i = tokens.count; i > 0; i--) {
        enum time_status status = read_token(&reader, &tokens.items[i - 1]);
        if (status != TIME_OK)
            return status;
    }
    struct sum sum = reader.sum;
    *out = reader.is_ago ? (struct sum){-sum.months, -sum.days, -sum.micros} : sum;
    return reader.seen ? TIME_OK : TIME_BAD_FORMAT;
}

/* ---- ISO 8601 ---- */

/* The half before the T, or the one after it. */
struct iso_half {
    const char *letters;
    enum time_unit units[4]; /* one for each letter; without letters the first three come in order */
    char separator;
    int packed_width;
};

static const struct iso_half iso_date = {"YMDW", {UNIT_YEAR, UNIT_MONTH, UNIT_DAY, UNIT_WEEK}, '-', 8};
static const struct iso_half iso_time = {"HMS", {UNIT_HOUR, UNIT_MINUTE, UNIT_SECOND}, ':', 6};

/* 0001-02-03 or 04:05:06, perhaps cut short, or the same without separators. */
static enum time_status read_iso_positions(const char *text, const struct iso_half *half, struct sum *sum)
{
    for (size_t position = 0; position < 3; position++) {
        int width = (int)strspn(text + (*text == '-'), "0123456789");
        struct time_number number;
        enum time_status status = scan_amount(&text, &number);
        if (status != TIME_OK)
            return status;
        if (position == 0 && !*text && width == half->packed_width) {
            add_amount(sum, (struct time_number){number.whole / 10000, 0}, half->units[0]);
            add_amount(sum, (struct time_number){number.whole / 100 % 100, 0}, half->units[1]);
            add_amount(sum, (struct time_number){number.whole % 100, number.fraction}, half->units[2]);
            return TIME_OK;
        }
        add_amount(sum, number, half->units[position]);
        if (*text != half->separator)
            return *text ? TIME_BAD_FORMAT : TIME_OK;
        text++;
    }
    return TIME_BAD_FORMAT;
}

static enum time_status read_iso_half(const char *text, const struct iso_half *half, struct sum *sum)
{
    if (*text && !strpbrk(text, half->letters))
        return read_iso_positions(text, half, sum);
    for (; *text; text++) {
        struct time_number number;
        enum time_status status = scan_amount(&text, &number);
        if (status != TIME_OK)
            return status;
        const char *letter = *text ? strchr(half->letters, *text) : NULL;
        if (!letter)
            return TIME_BAD_FORMAT;
        add_amount(sum, number, half->units[letter - half->letters]);
    }
    return TIME_OK;
}

/* `text` follows the P. */
static enum time_status read_iso(const char *text, size_t length, struct sum *sum)
{
    char date[TIME_MAX_TOKEN_BYTES] = {0};
    if (length >= sizeof date || memchr(text, '\0', length))
        return TIME_BAD_FORMAT;
    memcpy(date, text, length);
    char *time = strchr(date, 'T');
    if (time)
        *time++ = '\0';
    enum time_status status = read_iso_half(date, &iso_date, sum);
    return status == TIME_OK && time ? read_iso_half(time, &iso_time, sum) : status;
}

enum time_status interval_parse(const char *text, size_t length, struct interval_fields fields,
                                struct interval *out)
{
    struct sum sum = {0};
    enum time_status status = length > 1 && text[0] == 'P' ? read_iso(text + 1, length - 1, &sum)
                                                           : read_words(text, length, fields, &sum);
    if (status != TIME_OK)
        return status;
    return interval_make(sum.months, sum.days, sum.micros, out) ? TIME_OK : TIME_BAD_FIELD;
}
