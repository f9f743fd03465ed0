/* The domains that the functions on doubles and on numerics share. Each raises PostgreSQL's error. */
#ifndef SQL_FUNCTION_MATH_DOMAIN_H
#define SQL_FUNCTION_MATH_DOMAIN_H

#include "shm/error.h"

static inline bool check_square_root(struct error *error, long double number)
{
    return !(number < 0) || error_raise(error, "2201F", "a negative number has no square root");
}

static inline bool check_logarithm(struct error *error, long double number)
{
    return !(number <= 0) || error_raise(error, "2201E", "only a positive number has a logarithm");
}

static inline bool check_power(struct error *error, long double base, bool is_negative_power,
                               bool is_fractional_power)
{
    if (base == 0 && is_negative_power)
        return error_raise(error, "2201F", "zero cannot be raised to a negative power");
    return !(base < 0 && is_fractional_power) ||
           error_raise(error, "2201F", "a negative number can be raised only to a whole power");
}

#endif
