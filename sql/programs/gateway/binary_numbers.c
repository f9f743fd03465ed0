/* The binary forms of numbers. */
#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sql/programs/gateway/binary.h"

/* ---- Integers ---- */

static void read_smallint(struct wire_reader *binary, struct text *text)
{
    text_append_integer(text, (int16_t)wire_read_16(binary));
}

static void read_integer(struct wire_reader *binary, struct text *text)
{
    text_append_integer(text, (int32_t)wire_read_32(binary));
}

static void read_oid(struct wire_reader *binary, struct text *text)
{
    text_append_integer(text, wire_read_32(binary));
}

static void read_bigint(struct wire_reader *binary, struct text *text)
{
    text_append_integer(text, (int64_t)wire_read_64(binary));
}

static void write_16(const char *text, size_t length, struct text *binary)
{
    (void)length;
    wire_put_16(binary, (uint16_t)strtoll(text, NULL, 10));
}

static void write_32(const char *text, size_t length, struct text *binary)
{
    (void)length;
    wire_put_32(binary, (uint32_t)strtoll(text, NULL, 10));
}

static void write_64(const char *text, size_t length, struct text *binary)
{
    (void)length;
    wire_put_64(binary, (uint64_t)strtoll(text, NULL, 10));
}

const struct binary_form smallint_form = {read_smallint, write_16};
const struct binary_form integer_form = {read_integer, write_32};
const struct binary_form oid_form = {read_oid, write_32};
const struct binary_form bigint_form = {read_bigint, write_64};

/* ---- Floating point ---- */

static void append_floating(struct text *text, double number, int digits)
{
    if (isnan(number))
        text_append_string(text, "NaN");
    else if (isinf(number))
        text_append_string(text, number < 0 ? "-Infinity" : "Infinity");
    else
        text_format(text, "%.*e", digits - 1, number);
}

static void read_real(struct wire_reader *binary, struct text *text)
{
    uint32_t bits = wire_read_32(binary);
    float number = 0;
    memcpy(&number, &bits, sizeof number);
    append_floating(text, number, FLT_DECIMAL_DIG);
}

static void read_double(struct wire_reader *binary, struct text *text)
{
    uint64_t bits = wire_read_64(binary);
    double number = 0;
    memcpy(&number, &bits, sizeof number);
    append_floating(text, number, DBL_DECIMAL_DIG);
}

void put_real(struct text *binary, float number)
{
    uint32_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    wire_put_32(binary, bits);
}

void put_double(struct text *binary, double number)
{
    uint64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    wire_put_64(binary, bits);
}

static void write_real(const char *text, size_t length, struct text *binary)
{
    (void)length;
    put_real(binary, strtof(text, NULL));
}

static void write_double(const char *text, size_t length, struct text *binary)
{
    (void)length;
    put_double(binary, strtod(text, NULL));
}

const struct binary_form real_form = {read_real, write_real};
const struct binary_form double_form = {read_double, write_double};

/* ---- Numeric: a count, a weight, a sign, a scale, and groups of four digits. The weight is the power of
 * 10,000 that the first group stands for, and groups of zeros at either end are left out. ---- */

#define GROUP_DIGITS 4
#define GROUP_BASE 10000
#define SIGN_PLUS 0x0000
#define SIGN_MINUS 0x4000
#define SIGN_NAN 0xc000
#define SIGN_INFINITY 0xd000
#define SIGN_MINUS_INFINITY 0xf000
/* Far beyond the library's 38 digits. Without a bound, a few bytes could stand for a vast text. */
#define MOST_GROUPS 20

struct numeric {
    const char *groups;
    int count;
    int weight;
};

static void append_group(struct wire_reader *binary, const struct numeric *number, int power,
                         struct text *text)
{
    int index = number->weight - power;
    unsigned group = 0;
    if (index >= 0 && index < number->count) {
        struct wire_reader reader =
            wire_reader_of(number->groups + index * sizeof(uint16_t), sizeof(uint16_t));
        group = wire_read_16(&reader);
    }
    binary->is_spoilt |= group >= GROUP_BASE;
    for (unsigned place = GROUP_BASE / 10; place > 0; place /= 10)
        text_append_character(text, (char)('0' + group / place % 10));
}

static const char *name_of_sign(unsigned sign)
{
    switch (sign) {
    case SIGN_PLUS:
        return "";
    case SIGN_MINUS:
        return "-";
    case SIGN_NAN:
        return "NaN";
    case SIGN_INFINITY:
        return "Infinity";
    case SIGN_MINUS_INFINITY:
        return "-Infinity";
    default:
        return NULL;
    }
}

static void read_numeric(struct wire_reader *binary, struct text *text)
{
    struct numeric number;
    number.count = wire_read_16(binary);
    number.weight = (int16_t)wire_read_16(binary);
    unsigned sign = wire_read_16(binary);
    int scale = wire_read_16(binary);
    number.groups = wire_read_bytes(binary, (size_t)number.count * sizeof(uint16_t));
    binary->is_spoilt |= !name_of_sign(sign);
    if (binary->is_spoilt)
        return;
    text_append_string(text, name_of_sign(sign));
    if (sign != SIGN_PLUS && sign != SIGN_MINUS)
        return;
    if (number.weight > MOST_GROUPS && number.count > 0) {
        text_format(text, "1e%d", number.weight * GROUP_DIGITS);
        return;
    }

    for (int power = number.weight > 0 && number.count > 0 ? number.weight : 0; power >= 0; power--)
        append_group(binary, &number, power, text);
    if (scale == 0)
        return;
    if (scale > MOST_GROUPS * GROUP_DIGITS)
        scale = MOST_GROUPS * GROUP_DIGITS;
    text_append_character(text, '.');
    size_t end = text->length + (size_t)scale;
    for (int power = -1; text->length < end; power--)
        append_group(binary, &number, power, text);
    text_truncate(text, end);
}

struct decimal {
    const char *point; /* or the end */
    int whole_digits;
    int scale;
};

/* The digit that stands for this power of ten. */
static int digit_at(const struct decimal *decimal, int power)
{
    if (power >= decimal->whole_digits || power < -decimal->scale)
        return 0;
    return decimal->point[power >= 0 ? -1 - power : -power] - '0';
}

static uint16_t group_at(const struct decimal *decimal, int power)
{
    int group = 0;
    for (int i = GROUP_DIGITS - 1; i >= 0; i--)
        group = group * 10 + digit_at(decimal, power * GROUP_DIGITS + i);
    return (uint16_t)group;
}

static void write_numeric(const char *text, size_t length, struct text *binary)
{
    (void)length;
    bool is_negative = text[0] == '-';
    const char *digits = text + is_negative;
    struct decimal decimal = {.point = strchrnul(digits, '.')};
    decimal.whole_digits = (int)(decimal.point - digits);
    decimal.scale = *decimal.point ? (int)strlen(decimal.point + 1) : 0;

    int first = decimal.whole_digits / GROUP_DIGITS;
    int last = -(decimal.scale / GROUP_DIGITS) - 1;
    while (first >= last && group_at(&decimal, first) == 0)
        first--;
    while (last <= first && group_at(&decimal, last) == 0)
        last++;
    wire_put_16(binary, (uint16_t)(first - last + 1));
    wire_put_16(binary, (uint16_t)(first >= last ? first : 0));
    wire_put_16(binary, is_negative ? SIGN_MINUS : SIGN_PLUS);
    wire_put_16(binary, (uint16_t)decimal.scale);
    for (int power = first; power >= last; power--)
        wire_put_16(binary, group_at(&decimal, power));
}

const struct binary_form numeric_form = {read_numeric, write_numeric};
