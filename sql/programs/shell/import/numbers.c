/* The spellings of numbers and booleans. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sql/programs/shell/import/spelling.h"

#define DIGITS "0123456789"
#define MAX_EXPONENT_DIGITS 3
#define SHORTEST_PHONE_NUMBER 7

struct number_scan {
    const char *next;
    char *out;
};

static bool take(struct number_scan *scan, const char *wanted)
{
    if (*scan->next != *wanted || strncmp(scan->next, wanted, strlen(wanted)) != 0)
        return false;
    scan->next += strlen(wanted);
    return true;
}

static int copy_digits(struct number_scan *scan)
{
    int count = 0;
    for (; *scan->next >= '0' && *scan->next <= '9'; count++)
        *scan->out++ = *scan->next++;
    return count;
}

/* Returns the separator, or NULL if none comes next. */
static const char *take_group_separator(struct number_scan *scan, enum decimal_mark mark)
{
    const char *const separators[] = {
        mark == MARK_POINT ? "," : ".", " ", "'", "\u00a0", "\u202f", "\u2009", "\u2019"};
    for (size_t i = 0; *scan->next && i < COUNT_OF(separators); i++) {
        if (take(scan, separators[i]))
            return separators[i];
    }
    return NULL;
}

/* Returns the number of digits, or -1 if they are grouped wrongly. */
static int copy_whole_part(struct number_scan *scan, enum decimal_mark mark)
{
    bool starts_with_zero = *scan->next == '0';
    int count = copy_digits(scan);
    const char *separator = take_group_separator(scan, mark);
    if (!separator)
        return count;
    if (count < 1 || count > 3 || starts_with_zero)
        return -1;
    do {
        if (copy_digits(scan) != 3)
            return -1;
        count += 3;
    } while (take(scan, separator));
    return count;
}

static void measure(const char *digits, int whole_digits, int exponent, struct number *number)
{
    int zeros = (int)strspn(digits, "0");
    number->whole_digits = whole_digits > zeros ? whole_digits - zeros : 0;

    /* Counts back from the last digit to the last that is not zero. */
    int needed = number->scale;
    const char *digit = digits + strspn(digits, DIGITS ".");
    while (digit > digits && (digit[-1] == '0' || digit[-1] == '.'))
        needed -= *--digit == '0';
    number->needed_scale = digit > digits && needed > exponent ? needed - exponent : 0;
}

/* Returns false if the exponent is malformed. One without a sign may be part of a code such as 12E3. */
static bool copy_exponent(struct number_scan *scan, int *exponent, bool *is_signed)
{
    *scan->out++ = 'E';
    const char *start = scan->out;
    *is_signed = *scan->next == '+' || *scan->next == '-';
    if (*is_signed)
        *scan->out++ = *scan->next++;
    int count = copy_digits(scan);
    *scan->out = '\0';
    *exponent = (int)strtol(start, NULL, 10);
    return count >= 1 && count <= MAX_EXPONENT_DIGITS;
}

/* Accountants write a negative amount as (1.50) or as 1.50-. Returns what must follow the digits. */
static const char *take_sign(struct number_scan *scan)
{
    size_t length = strlen(scan->next);
    const char *closing = "";
    if (take(scan, "+"))
        return closing;
    if (take(scan, "("))
        closing = ")";
    else if (length > 1 && scan->next[length - 1] == '-')
        closing = "-";
    if (closing[0] || take(scan, "-") || take(scan, "\u2212"))
        *scan->out++ = '-';
    return closing;
}

bool read_number(const char *text, enum decimal_mark mark, struct number *out)
{
    if (strlen(text) >= NUMBER_TEXT_SIZE - 1)
        return false;
    struct number_scan scan = {text, out->text};
    const char *closing = take_sign(&scan);

    const char *digits = scan.out;
    int whole_digits = copy_whole_part(&scan, mark);
    bool has_mark = take(&scan, mark == MARK_POINT ? "." : ",");
    if (has_mark)
        *scan.out++ = '.';
    out->scale = has_mark ? copy_digits(&scan) : 0;
    *scan.out = '\0';
    if (whole_digits < 0 || whole_digits + out->scale == 0)
        return false;

    int exponent = 0;
    bool has_exponent_sign = false;
    out->has_exponent = take(&scan, "e") || take(&scan, "E");
    if ((out->has_exponent && !copy_exponent(&scan, &exponent, &has_exponent_sign)) ||
        strcmp(scan.next, closing) != 0)
        return false;

    measure(digits, whole_digits, exponent, out);
    bool is_odd_without_mark = (text[0] == '+' && whole_digits >= SHORTEST_PHONE_NUMBER) ||
                               (out->has_exponent && !has_exponent_sign) ||
                               (closing[0] && !strpbrk(text, ".,"));
    out->is_like_code = (whole_digits > 1 && digits[0] == '0') || (!has_mark && is_odd_without_mark);
    return true;
}

static bool is_one_of(const char *text, const char *const *words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if ((text[0] | 0x20) == (words[i][0] | 0x20) && strcasecmp(text, words[i]) == 0)
            return true;
    }
    return false;
}

bool read_boolean(const char *text, bool is_lenient, bool *out)
{
    static const char *const true_words[] = {"true", "yes", "t", "y", "1"};
    static const char *const false_words[] = {"false", "no", "f", "n", "0"};
    size_t count = is_lenient ? COUNT_OF(true_words) : 1;
    *out = is_one_of(text, true_words, count);
    return *out || is_one_of(text, false_words, count);
}

bool is_null_marker(const char *text)
{
    static const char *const markers[] = {"NULL", "\\N", "NA", "N/A", "#N/A", "NaN", "None", "-"};
    return is_one_of(text, markers, COUNT_OF(markers));
}
