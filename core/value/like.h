/* LIKE. A pattern is compiled once, and matching takes at most text length times pattern length.
 * Trailing spaces count, as in Derby. */
#ifndef CORE_VALUE_LIKE_H
#define CORE_VALUE_LIKE_H

#include "core/base/arena.h"
#include "core/value/value.h"

struct like_pattern {
    const char *bytes; /* the pattern without escapes; wildcards are bytes that UTF-8 never uses */
    size_t length;
    size_t prefix_length; /* every match starts with this many of `bytes` */
};

/* `escape` is a null pointer without ESCAPE. Raises 22019 unless it is one character, 22501 if it is
 * SQL NULL, and 22025 if the pattern has it before anything but %, _ or itself. Where the dialect escapes
 * freely, it may be empty or come before anything, and SQL NULL leaves out->bytes NULL. */
bool like_compile(struct arena *arena, const struct value *pattern, const struct value *escape,
                  struct like_pattern *out);

bool like_match(const struct like_pattern *pattern, const char *text, size_t length);

/* Bounds for an index search: every match is >= low and < high. Rows in between must still be
 * matched. Both are NULL when the pattern has no fixed prefix. They are fit only for comparisons
 * and keys, not being valid text. */
bool like_bounds(struct arena *arena, const struct like_pattern *pattern, struct value *low,
                 struct value *high);

#endif
