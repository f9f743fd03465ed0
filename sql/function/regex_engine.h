/* PostgreSQL's regular expressions, run by PCRE2. All memory comes from arenas, whose error is raised. */
#ifndef SQL_FUNCTION_REGEX_ENGINE_H
#define SQL_FUNCTION_REGEX_ENGINE_H

#include "core/base/arena.h"
#include "core/value/value.h"

#define REGEX_MAX_STEPS 5000000 /* of backtracking, for a match at one place; 54000 */

struct session;
struct regex;

/* Keeps the pattern that a call compiled last, if it is small or no longer than `usual_length`. */
struct regex_cache;
struct regex_cache *regex_cache_create(struct arena *arena, size_t usual_length);

/* Raises 2201B for a bad pattern, and 22023 for a bad flag. `flags` may be a null pointer. With `is_global`
 * NULL, the flag g is refused. The result lasts until the arena is rewound or the cache is used again. */
const struct regex *regex_compile(struct arena *arena, struct regex_cache *cache, const struct value *pattern,
                                  const struct value *flags, bool *is_global);

/* A walk over the matches in a text, which do not overlap. */
struct regex_search {
    const struct regex *regex;
    struct session *session; /* whose interrupts end it */
    struct arena *arena;
    struct value text;
    size_t next; /* the offset to search from */

    bool has_match;
    struct value *groups; /* the whole match, and then its groups: NULL for one that took no part */
    size_t group_count;   /* without the whole match */
};

/* Finds the next match, if there is one. */
bool regex_next(struct regex_search *search);
/* A text array of the groups of the current match, or of the whole match if there are none. */
bool regex_list_groups(const struct regex_search *search, struct value *out);
/* Sets only `has_match`, which is quicker, and has an answer for patterns that backtrack without end. */
bool regex_test(struct regex_search *search);

#endif
