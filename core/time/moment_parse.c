/* Reading dates and times in PostgreSQL's many spellings. What a token means depends on the parts that came
 * before it, and no part may come twice. Where digits leave it open, the month comes before the day. */
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/ascii.h"
#include "core/base/memory.h"
#include "core/time/moment.h"

enum part {
    PART_YEAR = 1 << 0,
    PART_MONTH = 1 << 1,
    PART_DAY = 1 << 2,
    PART_TIME = 1 << 3,
    PART_ZONE = 1 << 4,
    PART_WEEKDAY = 1 << 5,
    PART_MERIDIEM = 1 << 6,
    PART_ERA = 1 << 7,
    PARTS_OF_DATE = PART_YEAR | PART_MONTH | PART_DAY,
};

enum word_kind {
    WORD_UNKNOWN,
    WORD_MONTH,
    WORD_WEEKDAY,
    WORD_MERIDIEM,
    WORD_ERA,
    WORD_FILLER,
    WORD_TIME_FOLLOWS,
    WORD_JULIAN_FOLLOWS,
    WORD_EPOCH,
    WORD_MIDNIGHT,
    WORD_INFINITY,
    WORD_NOW,
    WORD_DAYS_FROM_NOW,
};

struct word {
    const char *text;
    enum word_kind kind;
    int number;
};

/* Beside the names of months and weekdays, and their first three letters. */
static const struct word words[] = {
    /* clang-format off */
    {"t", WORD_TIME_FOLLOWS, 0}, {"am", WORD_MERIDIEM, 0}, {"pm", WORD_MERIDIEM, 12},
    {"ad", WORD_ERA, false}, {"bc", WORD_ERA, true}, {"at", WORD_FILLER, 0}, {"on", WORD_FILLER, 0},
    {"sept", WORD_MONTH, 9}, {"tues", WORD_WEEKDAY, 0}, {"weds", WORD_WEEKDAY, 0},
    {"thur", WORD_WEEKDAY, 0}, {"thurs", WORD_WEEKDAY, 0},
    {"j", WORD_JULIAN_FOLLOWS, 0}, {"jd", WORD_JULIAN_FOLLOWS, 0}, {"julian", WORD_JULIAN_FOLLOWS, 0},
    {"epoch", WORD_EPOCH, 0}, {"allballs", WORD_MIDNIGHT, 0},
    {"infinity", WORD_INFINITY, 0}, {"-infinity", WORD_INFINITY, 0},
    {"now", WORD_NOW, 0}, {"today", WORD_DAYS_FROM_NOW, 0},
    {"tomorrow", WORD_DAYS_FROM_NOW, 1}, {"yesterday", WORD_DAYS_FROM_NOW, -1},
    /* clang-format on */
};

struct reader {
    const struct moment_source *source;
    unsigned parts; /* those that were given */
    struct calendar_date date;
    int day_of_year;
    int64_t time;
    int64_t written_hour; /* a fraction that is rounded up can carry `time` into the next */
    int meridiem;         /* the hour at which the half of the day starts */
    struct time_zone zone;
    bool has_short_year, has_month_name, is_before_christ;
    enum word_kind announced; /* by the token before */
};

static bool spells(const char *text, size_t length, const char *name)
{
    return length == 3 ? ascii_starts_with(name, length, text) : ascii_names_match(text, name);
}

static struct word find_word(const char *text)
{
    for (size_t i = 0; i < COUNT_OF(words); i++) {
        if (text[0] == words[i].text[0] && strcmp(text, words[i].text) == 0)
            return words[i];
    }
    size_t length = strlen(text);
    for (int month = 0; month < MONTHS_PER_YEAR; month++) {
        if (spells(text, length, month_names[month]))
            return (struct word){text, WORD_MONTH, month + 1};
    }
    for (int day = 0; day < DAYS_PER_WEEK; day++) {
        if (spells(text, length, weekday_names[day]))
            return (struct word){text, WORD_WEEKDAY, day};
    }
    return (struct word){text, WORD_UNKNOWN, 0};
}

static bool is_known_word(const char *text)
{
    return find_word(text).kind != WORD_UNKNOWN;
}

static bool has(const struct reader *reader, unsigned parts)
{
    return (reader->parts & parts) == parts;
}

static enum time_status note(struct reader *reader, unsigned parts)
{
    bool is_repeated = reader->parts & parts;
    reader->parts |= parts;
    return is_repeated ? TIME_BAD_FORMAT : TIME_OK;
}

/* ---- Numbers ---- */

static enum time_status set_year(struct reader *reader, int year, size_t digits)
{
    reader->date.year = year;
    reader->has_short_year = digits <= 2;
    return note(reader, PART_YEAR);
}

static enum time_status set_month(struct reader *reader, int month)
{
    reader->date.month = month;
    return note(reader, PART_MONTH);
}

static enum time_status set_day(struct reader *reader, int day)
{
    reader->date.day = day;
    return note(reader, PART_DAY);
}

/* 19990108, or 040506 and 0405. Only a time may have a fraction. */
static enum time_status read_packed(struct reader *reader, const char *text, bool may_be_date)
{
    const char *rest = text;
    int64_t number = 0;
    enum time_status status = scan_integer(&rest, &number);
    if (status != TIME_OK)
        return status;
    size_t digits = (size_t)(rest - text);
    if (may_be_date && !*rest && digits >= 6 && !has(reader, PARTS_OF_DATE)) {
        if (number / 10000 > INT_MAX)
            return TIME_BAD_FIELD;
        reader->date =
            (struct calendar_date){(int)(number / 10000), (int)(number / 100 % 100), (int)(number % 100)};
        reader->has_short_year = digits == 6;
        return note(reader, PARTS_OF_DATE);
    }

    int64_t fraction = llrint(scan_fraction(&rest) * MICROS_PER_SECOND);
    if (*rest || (digits != 6 && digits != 4))
        return TIME_BAD_FORMAT;
    if (digits == 4)
        number *= 100;
    if (number / 100 % 100 > 59 || number % 100 > 60)
        return TIME_BAD_FIELD;
    reader->written_hour = number / 10000;
    reader->time = number / 10000 * MICROS_PER_HOUR + number / 100 % 100 * MICROS_PER_MINUTE +
                   number % 100 * MICROS_PER_SECOND + fraction;
    return note(reader, PART_TIME);
}

/* The next part of the date. */
static enum time_status read_date_number(struct reader *reader, const char *text)
{
    const char *rest = text;
    int64_t wide = 0;
    enum time_status status = scan_integer(&rest, &wide);
    if (status != TIME_OK || *rest)
        return status != TIME_OK ? status : TIME_BAD_FORMAT;
    if (wide > INT_MAX)
        return TIME_BAD_FIELD;
    int number = (int)wide;
    size_t digits = (size_t)(rest - text);

    switch (reader->parts & PARTS_OF_DATE) {
    case 0:
        return digits >= 3 ? set_year(reader, number, digits) : set_month(reader, number);
    case PART_YEAR:
        if (digits != 3 || number < 1 || number > 366)
            return set_month(reader, number);
        reader->day_of_year = number;
        return note(reader, PART_MONTH | PART_DAY);
    case PART_MONTH:
        return reader->has_month_name && digits >= 3 ? set_year(reader, number, digits)
                                                     : set_day(reader, number);
    case PART_YEAR | PART_MONTH:
        return set_day(reader, number);
    case PART_MONTH | PART_DAY:
        return set_year(reader, number, digits);
    default:
        return read_packed(reader, text, false);
    }
}

static enum time_status read_julian(struct reader *reader, const char *text)
{
    struct time_number number;
    enum time_status status = scan_amount(&text, &number);
    if (status != TIME_OK || number.whole > INT_MAX)
        return TIME_BAD_FIELD;
    reader->date = calendar_date_of(number.whole - JULIAN_DAY_OF_1970);
    if (number.fraction == 0)
        return note(reader, PARTS_OF_DATE);
    reader->time = (int64_t)(number.fraction * MICROS_PER_DAY);
    return note(reader, PARTS_OF_DATE | PART_TIME);
}

/* ---- Dates in one token ---- */

/* Copies the next run of digits or of letters, and moves past it. */
static bool next_piece(const char **text, char piece[TIME_MAX_TOKEN_BYTES])
{
    while (**text && !ascii_is_digit(**text) && !ascii_is_letter(**text))
        (*text)++;
    bool (*is_alike)(char) = ascii_is_digit(**text) ? ascii_is_digit : ascii_is_letter;
    size_t length = 0;
    while (is_alike(**text))
        piece[length++] = *(*text)++;
    piece[length] = '\0';
    return length > 0;
}

/* A month's name goes first, since it settles what the numbers are. */
static enum time_status read_joined_date(struct reader *reader, const char *text)
{
    char piece[TIME_MAX_TOKEN_BYTES];
    enum time_status status = TIME_OK;
    for (const char *rest = text; status == TIME_OK && next_piece(&rest, piece);) {
        if (ascii_is_digit(piece[0]))
            continue;
        struct word word = find_word(piece);
        reader->has_month_name = true;
        status = word.kind == WORD_MONTH ? set_month(reader, word.number) : TIME_BAD_FORMAT;
    }
    for (const char *rest = text; status == TIME_OK && next_piece(&rest, piece);) {
        if (ascii_is_digit(piece[0]))
            status = has(reader, PARTS_OF_DATE) ? TIME_BAD_FORMAT : read_date_number(reader, piece);
    }
    return status == TIME_OK && (reader->parts & ~PART_ZONE) != PARTS_OF_DATE ? TIME_BAD_FORMAT : status;
}

/* ---- Zones ---- */

static enum time_status read_offset(struct reader *reader, const char *text)
{
    int32_t seconds = 0;
    enum time_status status = scan_offset(text, &seconds);
    if (status != TIME_OK)
        return status;
    zone_of_offset(seconds, &reader->zone);
    return note(reader, PART_ZONE);
}

static enum time_status read_zone_name(struct reader *reader, const char *text, enum time_status if_unknown)
{
    bool is_found = zone_of_abbreviation(text, &reader->zone);
    if (!is_found && !zone_look_up(reader->source->error, text, strlen(text), &reader->zone, &is_found))
        return TIME_RAISED;
    return is_found ? note(reader, PART_ZONE) : if_unknown;
}

/* 040506-08 */
static enum time_status read_packed_with_offset(struct reader *reader, char *text)
{
    char *sign = strchr(text, '-');
    enum time_status status = sign && !has(reader, PART_TIME) ? read_offset(reader, sign) : TIME_BAD_FORMAT;
    if (status != TIME_OK)
        return status;
    *sign = '\0';
    return read_packed(reader, text, false);
}

/* ---- Words ---- */

static enum time_status read_month_name(struct reader *reader, int month)
{
    /* In "8 January" the number was taken for the month. */
    if (has(reader, PART_MONTH) && !has(reader, PART_DAY) && !reader->has_month_name &&
        reader->date.month >= 1 && reader->date.month <= 31) {
        reader->date.day = reader->date.month;
        reader->parts ^= PART_MONTH | PART_DAY;
    }
    reader->has_month_name = true;
    return set_month(reader, month);
}

static enum time_status set_instant(struct reader *reader, const struct time_zone *zone, int64_t instant)
{
    int64_t local = zone_to_local(zone, instant);
    reader->date = calendar_date_of(moment_day(local));
    reader->time = moment_time(local);
    zone_of_offset(zone_offset_at(zone, instant)->seconds, &reader->zone);
    return note(reader, PARTS_OF_DATE | PART_TIME | PART_ZONE);
}

static enum time_status read_word(struct reader *reader, const char *text)
{
    const struct moment_source *source = reader->source;
    struct word word = find_word(text);
    switch (word.kind) {
    case WORD_MERIDIEM:
        reader->meridiem = word.number;
        return note(reader, PART_MERIDIEM);
    case WORD_ERA:
        reader->is_before_christ = word.number;
        return note(reader, PART_ERA);
    case WORD_FILLER:
        return TIME_OK;
    case WORD_TIME_FOLLOWS:
    case WORD_JULIAN_FOLLOWS:
        reader->announced = word.kind;
        return TIME_OK;
    case WORD_MIDNIGHT:
        reader->zone = utc_zone;
        return note(reader, PART_TIME | PART_ZONE);
    case WORD_NOW:
        return set_instant(reader, source->zone, source->now);
    case WORD_UNKNOWN:
        return read_zone_name(reader, text, TIME_BAD_FORMAT);
    default:
        break;
    }
    if (source->is_time_of_day)
        return TIME_BAD_FORMAT;
    switch (word.kind) {
    case WORD_MONTH:
        return read_month_name(reader, word.number);
    case WORD_WEEKDAY:
        return note(reader, PART_WEEKDAY);
    case WORD_EPOCH:
        return set_instant(reader, &utc_zone, 0);
    case WORD_DAYS_FROM_NOW:
        reader->date = calendar_date_of(moment_day(zone_to_local(source->zone, source->now)) + word.number);
        return note(reader, PARTS_OF_DATE);
    default:
        return TIME_INFINITE;
    }
}

/* ---- The whole ---- */

static enum time_status read_number(struct reader *reader, const char *text, bool may_be_date)
{
    bool has_point = strchr(text, '.');
    if (!may_be_date)
        return read_packed(reader, text, false);
    if (has_point && !(reader->parts & PARTS_OF_DATE))
        return read_joined_date(reader, text);
    if (has_point || (strlen(text) >= 6 && (!(reader->parts & PARTS_OF_DATE) || !has(reader, PART_TIME))))
        return read_packed(reader, text, true);
    return read_date_number(reader, text);
}

static enum time_status read_token(struct reader *reader, const struct time_tokens *tokens, size_t position)
{
    const struct time_token *token = &tokens->items[position];
    enum word_kind announced = reader->announced;
    reader->announced = WORD_UNKNOWN;
    if (announced == WORD_JULIAN_FOLLOWS)
        return token->kind == TIME_TOKEN_NUMBER ? read_julian(reader, token->text) : TIME_BAD_FORMAT;
    bool may_be_date = announced != WORD_TIME_FOLLOWS;
    if (!may_be_date && !ascii_is_digit(token->text[0]))
        return TIME_BAD_FORMAT;
    if (reader->source->is_time_of_day)
        may_be_date = position == 0 && tokens->count > 1 && token->kind == TIME_TOKEN_JOINED &&
                      (tokens->items[1].kind == TIME_TOKEN_CLOCK ||
                       tokens->items[tokens->count - 1].kind == TIME_TOKEN_JOINED);

    switch (token->kind) {
    case TIME_TOKEN_NUMBER:
        return read_number(reader, token->text, may_be_date);
    case TIME_TOKEN_SIGNED:
        return read_offset(reader, token->text);
    case TIME_TOKEN_CLOCK: {
        enum time_status status = scan_clock(token->text, false, &reader->time);
        reader->written_hour = strtoll(token->text, NULL, 10);
        return status == TIME_OK ? note(reader, PART_TIME) : status;
    }
    case TIME_TOKEN_WORD:
        return read_word(reader, token->text);
    default:
        if (may_be_date && !has(reader, PART_MONTH | PART_DAY))
            return read_joined_date(reader, token->text);
        return ascii_is_digit(token->text[0]) ? read_packed_with_offset(reader, token->text)
                                              : read_zone_name(reader, token->text, TIME_UNKNOWN_ZONE);
    }
}

static enum time_status finish_date(const struct reader *reader, int64_t *day)
{
    struct calendar_date date = reader->date;
    if (has(reader, PART_YEAR) && date.year <= 0 && (reader->is_before_christ || !reader->has_short_year))
        return TIME_BAD_FIELD;
    if (reader->is_before_christ)
        date.year = 1 - date.year;
    else if (reader->has_short_year)
        date.year += date.year < 70 ? 2000 : 1900;

    if (reader->day_of_year > 0) {
        *day = calendar_day((struct calendar_date){date.year, 1, reader->day_of_year});
        return TIME_OK;
    }
    if ((has(reader, PART_MONTH) && (date.month < 1 || date.month > MONTHS_PER_YEAR)) ||
        (has(reader, PART_DAY) && (date.day < 1 || date.day > 31)))
        return TIME_BAD_FIELD;
    if (!has(reader, PARTS_OF_DATE))
        return TIME_BAD_FORMAT;
    if (!calendar_has(date))
        return TIME_BAD_FIELD;
    *day = calendar_day(date);
    return TIME_OK;
}

static enum time_status finish(const struct reader *reader, struct moment_reading *out)
{
    const struct time_zone *zone = has(reader, PART_ZONE) ? &reader->zone : reader->source->zone;
    *out = (struct moment_reading){.time = reader->time, .has_zone = has(reader, PART_ZONE)};
    if (out->time > MICROS_PER_DAY || (has(reader, PART_MERIDIEM) && reader->written_hour > 12))
        return TIME_BAD_FIELD;
    if (has(reader, PART_MERIDIEM))
        out->time += (reader->meridiem - (reader->written_hour == 12 ? 12 : 0)) * MICROS_PER_HOUR;

    if (reader->announced != WORD_UNKNOWN || (reader->source->is_time_of_day && !has(reader, PART_TIME)))
        return TIME_BAD_FORMAT;
    if (reader->source->is_time_of_day && !(reader->parts & PARTS_OF_DATE))
        return !has(reader, PART_ZONE) || zone_is_fixed(zone) ? TIME_OK : TIME_BAD_FORMAT;

    enum time_status status = finish_date(reader, &out->day);
    int64_t local = 0;
    if (status != TIME_OK || !moment_of_day(out->day, out->time, &local))
        return status != TIME_OK ? status : TIME_BAD_FIELD;
    out->instant = zone_to_instant(zone, local);
    return TIME_OK;
}

enum time_status moment_parse(const struct moment_source *source, const char *text, size_t length,
                              struct moment_reading *out)
{
    struct time_tokens tokens;
    if (!scan_tokens(text, length, is_known_word, &tokens))
        return TIME_BAD_FORMAT;
    struct reader reader = {.source = source};
    for (size_t i = 0; i < tokens.count; i++) {
        enum time_status status = read_token(&reader, &tokens, i);
        if (status != TIME_OK)
            return status;
    }
    return finish(&reader, out);
}

bool moment_text_is_relative(const char *text, size_t length)
{
    for (size_t start = 0; start < length; start++) {
        for (size_t i = 0; ascii_is_letter(text[start]) && i < COUNT_OF(words); i++) {
            if (words[i].kind >= WORD_NOW && ascii_starts_with(text + start, length - start, words[i].text))
                return true;
        }
    }
    return false;
}
