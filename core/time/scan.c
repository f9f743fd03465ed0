#include "core/time/scan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/ascii.h"
#include "core/time/calendar.h"

#define MAX_FRACTION_DIGITS 40

/* ---- Tokens ---- */

struct scanner {
    const char *next, *end;
    char *out, *out_end;
};

static char peek(const struct scanner *scanner)
{
    return scanner->next < scanner->end && scanner->out < scanner->out_end ? *scanner->next : '\0';
}

static bool is_among(char character, const char *set)
{
    return character && strchr(set, character);
}

static void take(struct scanner *scanner)
{
    *scanner->out++ = ascii_lower(*scanner->next++);
    *scanner->out = '\0';
}

static bool is_alphanumeric(char character)
{
    return ascii_is_digit(character) || ascii_is_letter(character);
}

static void take_run(struct scanner *scanner, bool (*is_wanted)(char), const char *others)
{
    while (is_wanted(peek(scanner)) || is_among(peek(scanner), others))
        take(scanner);
}

static enum time_token_kind take_digits(struct scanner *scanner)
{
    take_run(scanner, ascii_is_digit, "");
    const char separator[] = {peek(scanner), '\0'};
    if (separator[0] == ':') {
        take_run(scanner, ascii_is_digit, ":.");
        return TIME_TOKEN_CLOCK;
    }
    if (!is_among(separator[0], "-/."))
        return TIME_TOKEN_NUMBER;

    take(scanner);
    if (!ascii_is_digit(peek(scanner))) {
        take_run(scanner, is_alphanumeric, separator);
        return TIME_TOKEN_JOINED;
    }
    take_run(scanner, ascii_is_digit, "");
    if (peek(scanner) != separator[0])
        return separator[0] == '.' ? TIME_TOKEN_NUMBER : TIME_TOKEN_JOINED;
    take_run(scanner, ascii_is_digit, separator);
    return TIME_TOKEN_JOINED;
}

static enum time_token_kind take_word(struct scanner *scanner, bool (*stands_alone)(const char *word))
{
    const char *word = scanner->out;
    take_run(scanner, ascii_is_letter, "");
    char next = peek(scanner);
    if (!is_among(next, "-/.") && (!(next == '+' || ascii_is_digit(next)) || stands_alone(word)))
        return TIME_TOKEN_WORD;
    take_run(scanner, is_alphanumeric, "+-/_.:");
    return TIME_TOKEN_JOINED;
}

static enum time_token_kind take_signed(struct scanner *scanner)
{
    take(scanner);
    while (ascii_is_space(peek(scanner)))
        scanner->next++;
    if (!ascii_is_digit(peek(scanner))) {
        take_run(scanner, ascii_is_letter, "");
        return TIME_TOKEN_WORD;
    }
    take_run(scanner, ascii_is_digit, ":.-");
    return TIME_TOKEN_SIGNED;
}

static enum time_token_kind take_token(struct scanner *scanner, bool (*stands_alone)(const char *word))
{
    char first = peek(scanner);
    if (ascii_is_digit(first))
        return take_digits(scanner);
    if (ascii_is_letter(first))
        return take_word(scanner, stands_alone);
    if (first != '.')
        return take_signed(scanner);
    take(scanner);
    take_run(scanner, ascii_is_digit, "");
    return TIME_TOKEN_NUMBER;
}

bool scan_tokens(const char *text, size_t length, bool (*stands_alone)(const char *word),
                 struct time_tokens *out)
{
    struct scanner scanner = {text, text + length, out->bytes, out->bytes + sizeof out->bytes - 1};
    out->count = 0;
    while (scanner.next < scanner.end) {
        char first = peek(&scanner);
        if (is_alphanumeric(first) || is_among(first, "+-.")) {
            if (out->count == TIME_MAX_TOKENS)
                return false;
            struct time_token *token = &out->items[out->count++];
            token->text = scanner.out;
            token->kind = take_token(&scanner, stands_alone);
            scanner.out++;
        } else if (ascii_is_space(first) || (first > ' ' && first <= '~')) {
            scanner.next++;
        } else {
            return false;
        }
    }
    return true;
}

/* ---- Numbers ---- */

static enum time_status scan_digits(const char **text, int sign, int64_t *out)
{
    if (!ascii_is_digit(**text))
        return TIME_BAD_FORMAT;
    for (*out = 0; ascii_is_digit(**text); (*text)++) {
        if (__builtin_mul_overflow(*out, 10, out) || __builtin_add_overflow(*out, sign * (**text - '0'), out))
            return TIME_BAD_FIELD;
    }
    return TIME_OK;
}

enum time_status scan_integer(const char **text, int64_t *out)
{
    return scan_digits(text, 1, out);
}

/* The C library is shown an exponent instead of the point, whose spelling is the locale's. */
double scan_fraction(const char **text)
{
    if (**text != '.')
        return 0;
    char numeral[MAX_FRACTION_DIGITS + sizeof "0e-00"] = "0";
    size_t count = 0;
    for ((*text)++; ascii_is_digit(**text); (*text)++) {
        if (count < MAX_FRACTION_DIGITS)
            numeral[++count] = **text;
    }
    write_digits(stpcpy(numeral + count + 1, "e-"), count, 1);
    return strtod(numeral, NULL);
}

enum time_status scan_amount(const char **text, struct time_number *out)
{
    int sign = **text == '-' ? -1 : 1;
    if (**text == '-' || **text == '+')
        (*text)++;
    out->whole = 0;
    enum time_status status = **text == '.' ? TIME_OK : scan_digits(text, sign, &out->whole);
    out->fraction = sign * scan_fraction(text);
    return status;
}

/* Up to three numbers with colons between them. A missing one is 0. */
static enum time_status scan_sexagesimal(const char **text, int64_t parts[3], size_t *count)
{
    enum time_status status = scan_integer(text, &parts[0]);
    for (*count = 1; status == TIME_OK && *count < 3 && **text == ':'; (*count)++) {
        (*text)++;
        if (ascii_is_digit(**text))
            status = scan_integer(text, &parts[*count]);
    }
    return status;
}

enum time_status scan_clock(const char *text, bool ends_in_seconds, int64_t *micros)
{
    int64_t parts[4] = {0};
    size_t count = 0;
    enum time_status status = scan_sexagesimal(&text, parts + 1, &count);
    if (status != TIME_OK)
        return status;
    const int64_t *clock = count == 2 && (ends_in_seconds || *text == '.') ? parts : parts + 1;
    int64_t fraction = llrint(scan_fraction(&text) * MICROS_PER_SECOND);
    if (*text || count < 2)
        return TIME_BAD_FORMAT;
    if (clock[1] > 59 || clock[2] > 60 || __builtin_mul_overflow(clock[0], MICROS_PER_HOUR, micros) ||
        __builtin_add_overflow(*micros, (clock[1] * 60 + clock[2]) * MICROS_PER_SECOND + fraction, micros))
        return TIME_BAD_FIELD;
    return TIME_OK;
}

enum time_status scan_offset(const char *text, int32_t *seconds_east)
{
    char sign = *text++;
    const char *digits = text;
    int64_t parts[3] = {0};
    size_t count = 0;
    enum time_status status =
        sign == '+' || sign == '-' ? scan_sexagesimal(&text, parts, &count) : TIME_BAD_FORMAT;
    if (status != TIME_OK)
        return status == TIME_BAD_FIELD ? TIME_BAD_OFFSET : status;
    if (count == 1 && !*text && text - digits > 2) {
        parts[1] = parts[0] % 100;
        parts[0] /= 100;
    }
    if (parts[0] > WRITTEN_OFFSET_MAX_HOURS || parts[1] > 59 || parts[2] > 59)
        return TIME_BAD_OFFSET;
    int32_t seconds = (int32_t)((parts[0] * 60 + parts[1]) * 60 + parts[2]);
    *seconds_east = sign == '-' ? -seconds : seconds;
    return *text ? TIME_BAD_FORMAT : TIME_OK;
}

/* ---- Writing ---- */

char *write_digits(char *out, uint64_t number, int width)
{
    int count = 1;
    for (uint64_t rest = number; rest >= 10; rest /= 10)
        count++;
    char *end = out + (count > width ? count : width);
    *end = '\0';
    for (char *digit = end; digit > out; number /= 10)
        *--digit = (char)('0' + number % 10);
    return end;
}

char *write_clock(char *out, uint64_t micros)
{
    out = write_digits(out, micros / MICROS_PER_HOUR, 2);
    out = write_digits(stpcpy(out, ":"), micros / MICROS_PER_MINUTE % 60, 2);
    out = write_digits(stpcpy(out, ":"), micros / MICROS_PER_SECOND % 60, 2);
    if (micros % MICROS_PER_SECOND == 0)
        return out;
    out = write_digits(stpcpy(out, "."), micros % MICROS_PER_SECOND, 6);
    while (out[-1] == '0')
        *--out = '\0';
    return out;
}
