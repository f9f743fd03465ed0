#include "core/value/times.h"

#include "core/value/decimal.h"
#include "core/value/utf8.h"

int64_t statement_start(const struct value_settings *settings)
{
    if (!settings->statement_start)
        return moment_now();
    if (*settings->statement_start == 0)
        *settings->statement_start = moment_now();
    return *settings->statement_start;
}

int64_t transaction_start(const struct value_settings *settings)
{
    return settings->transaction_start != 0 ? settings->transaction_start : statement_start(settings);
}

bool error_moment_out_of_range(struct error *error)
{
    return error_raise(error, "22008", "the date would be outside the years 1 to 9999");
}

bool error_interval_out_of_range(struct error *error)
{
    return error_raise(error, "22008", "the interval would be out of range");
}

bool moment_result(struct error *error, struct type type, int64_t moment, struct value *out)
{
    const int64_t year_2000 = SECONDS_TO_2000 * MICROS_PER_SECOND;
    if (type.precision > 0 && moment_is_in_range(moment))
        moment = (int64_t)time_round(type, moment - year_2000) + year_2000;
    *out = (struct value){.integer = moment};
    return moment_is_in_range(moment) || error_moment_out_of_range(error);
}

bool date_result(struct error *error, int64_t day, struct value *out)
{
    *out = (struct value){.integer = day};
    return day_is_in_range(day) || error_moment_out_of_range(error);
}

bool time_status_check(struct error *error, enum time_status status, const struct value *text, struct type to)
{
    if (status == TIME_OK || status == TIME_RAISED)
        return status == TIME_OK;
    int length = utf8_excerpt(text->bytes, text->length);
    switch (status) {
    case TIME_BAD_FIELD:
        return error_raise(error, to.id == TYPE_INTERVAL ? "22015" : "22008",
                           "a field of '%.*s' is out of range", length, text->bytes);
    case TIME_BAD_OFFSET:
        return error_raise(error, "22009", "the time zone's offset in '%.*s' is out of range", length,
                           text->bytes);
    case TIME_UNKNOWN_ZONE:
        return error_raise(error, "22023", "'%.*s' names an unknown time zone", length, text->bytes);
    case TIME_INFINITE:
        return error_raise(error, "0A000",
                           "infinite dates and timestamps are not supported; the years are 1 to 9999");
    default:
        return error_raise(error, "22007", "'%.*s' is not a valid %s", length, text->bytes,
                           type_id_name(to.id));
    }
}

/* More digits than there are limit nothing. */
bool time_declare(struct error *error, uint64_t digits, uint64_t scale, struct type *out)
{
    out->precision = TIME_DIGITS;
    out->scale = digits < TIME_DIGITS ? (uint8_t)digits : TIME_DIGITS;
    return scale == 0 ||
           error_raise(error, "22023", "%s takes one number, its precision", type_id_name(out->id));
}

bool time_has_sound_digits(struct type type)
{
    return type.precision == 0 || (type.precision == TIME_DIGITS && type.scale <= TIME_DIGITS);
}

bool time_takes_unchanged(enum conversion conversion, struct type from, struct type to)
{
    return from.id == to.id &&
           (conversion == CONVERT_COMPARE || type_equal(from, to) || type_equal(to, type_of(to.id)));
}

__int128 time_round(struct type type, int64_t micros)
{
    if (type.precision == 0 || type.scale >= TIME_DIGITS)
        return micros;
    int64_t unit = (int64_t)decimal_power_of_ten(TIME_DIGITS - type.scale);
    __int128 away = (__int128)micros + (micros < 0 ? -unit : unit) / 2;
    return away - away % unit;
}
