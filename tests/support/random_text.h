/* Random choices, and the pieces of text that all kinds of random queries are made of. */
#ifndef TESTS_SUPPORT_RANDOM_TEXT_H
#define TESTS_SUPPORT_RANDOM_TEXT_H

#include <stdarg.h>
#include <stdio.h>

#include "tests/support/random_query.h"

#define ONE_OF(query, ...)                                                                                   \
    ((const char *[]){__VA_ARGS__}[below(query, sizeof((const char *[]){__VA_ARGS__}) / sizeof(char *))])

static inline int below(struct random_query *query, size_t limit)
{
    query->seed = query->seed * 6364136223846793005U + 1442695040888963407U;
    return (int)((query->seed >> 33) % limit);
}

static inline bool one_in(struct random_query *query, size_t count)
{
    return below(query, count) == 0;
}

__attribute__((format(printf, 2, 3))) static inline void put(struct random_query *query, const char *format,
                                                             ...)
{
    size_t room = sizeof query->text - query->length;
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(query->text + query->length, room, format, arguments);
    va_end(arguments);
    query->length += length < room ? length : room - 1;
}

static inline void write_number(struct random_query *query)
{
    put(query, "%d", below(query, 16) - 3);
}

static inline void write_number_or_parameter(struct random_query *query)
{
    if (one_in(query, 2))
        put(query, RANDOM_PARAMETER_MARK);
    write_number(query);
}

static inline void write_comparison(struct random_query *query)
{
    put(query, " %s ", ONE_OF(query, "=", "=", "<", "<=", ">", ">=", "<>"));
}

static inline void write_direction(struct random_query *query)
{
    put(query, " %s",
        ONE_OF(query, "ASC NULLS LAST", "ASC NULLS LAST", "DESC NULLS FIRST", "ASC NULLS FIRST",
               "DESC NULLS LAST"));
}

static inline void write_order(struct random_query *query, int column_count, bool has_limit)
{
    int first = below(query, (size_t)column_count);
    for (int i = 0; i < column_count; i++) {
        put(query, "%s%d", i == 0 ? " ORDER BY " : ", ", (first + i) % column_count + 1);
        write_direction(query);
    }
    if (has_limit)
        put(query, " LIMIT %s%d OFFSET %d", one_in(query, 3) ? RANDOM_PARAMETER_MARK : "", below(query, 20),
            one_in(query, 2) ? 0 : below(query, 12));
}

#endif
