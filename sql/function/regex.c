/* PostgreSQL's functions and operators with regular expressions. The text comes first, and then the pattern.
 */
#include <string.h>

#include "core/base/buffer.h"
#include "core/value/array.h"
#include "core/value/utf8.h"
#include "sql/function/builtin.h"
#include "sql/function/generator.h"
#include "sql/function/regex_engine.h"

enum test_variant {
    IS_NEGATED = 1,
    IGNORES_CASE = 2,
};

static bool create_cache(struct error *error, const struct function_argument *arguments,
                         struct function_call *call)
{
    (void)error;
    const struct value *pattern = arguments[1].constant;
    call->state = regex_cache_create(call->plan_arena, pattern && !pattern->is_null ? pattern->length : 0);
    return call->state != NULL;
}

static const struct value *given_argument(const struct function_call *call, const struct value *arguments,
                                          size_t position)
{
    return position < call->argument_count ? &arguments[position] : NULL;
}

static bool start_search(struct arena *arena, const struct function_call *call, const struct value *arguments,
                         const struct value *flags, bool *is_global, struct regex_search *search)
{
    *search = (struct regex_search){.session = call->session, .arena = arena, .text = arguments[0]};
    search->regex = regex_compile(arena, call->state, &arguments[1], flags, is_global);
    return search->regex != NULL;
}

/* An integer argument that is `least` if it is left out, and may be no lower. */
static bool read_count(struct error *error, const struct value *given, const char *name, int64_t least,
                       int64_t *count)
{
    *count = given ? given->integer : least;
    return *count >= least || error_raise(error, "22023", "the %s cannot be less than %d", name, (int)least);
}

static bool skip_to_start(struct regex_search *search, const struct value *given)
{
    int64_t start = 0;
    if (!read_count(search->arena->error, given, "start", 1, &start))
        return false;
    search->next = utf8_skip(search->text.bytes, search->text.length, (size_t)start - 1);
    if (search->next == search->text.length &&
        (size_t)start - 1 > utf8_count(search->text.bytes, search->text.length))
        search->next++;
    return true;
}

static bool find_numbered_match(struct regex_search *search, int64_t number)
{
    do {
        if (!regex_next(search))
            return false;
    } while (search->has_match && --number > 0);
    return true;
}

static size_t offset_of(const struct regex_search *search, const struct value *group)
{
    return search->text.length > 0 ? (size_t)(group->bytes - search->text.bytes) : 0;
}

/* The variant is a set of enum test_variant. */
static bool test(struct arena *arena, const struct function_call *call, const struct value *arguments,
                 struct value *out)
{
    static const struct value ignore_case = {.bytes = "i", .length = 1};
    const struct value *flags =
        call->function->variant & IGNORES_CASE ? &ignore_case : given_argument(call, arguments, 2);
    struct regex_search search;
    if (!start_search(arena, call, arguments, flags, NULL, &search) || !regex_test(&search))
        return false;
    *out = (struct value){.integer = search.has_match != ((call->function->variant & IS_NEGATED) != 0)};
    return true;
}

/* (text, pattern, start, flags) */
static bool count_matches(struct arena *arena, const struct function_call *call,
                          const struct value *arguments, struct value *out)
{
    struct regex_search search;
    if (!start_search(arena, call, arguments, given_argument(call, arguments, 3), NULL, &search) ||
        !skip_to_start(&search, given_argument(call, arguments, 2)))
        return false;
    for (*out = (struct value){0}; regex_next(&search); out->integer++) {
        if (!search.has_match)
            return true;
    }
    return false;
}

/* (text, pattern, start, number, ...), with the flags and then a group's number from `flags_position` on. */
static bool find_group(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       size_t flags_position, struct value *out)
{
    struct regex_search search;
    int64_t number = 0;
    int64_t group = 0;
    if (!read_count(arena->error, given_argument(call, arguments, 3), "number of the match", 1, &number) ||
        !read_count(arena->error, given_argument(call, arguments, flags_position + 1), "number of the group",
                    0, &group) ||
        !start_search(arena, call, arguments, given_argument(call, arguments, flags_position), NULL,
                      &search) ||
        !skip_to_start(&search, given_argument(call, arguments, 2)) || !find_numbered_match(&search, number))
        return false;
    if (group == 1 && search.group_count == 0)
        group = 0;
    *out = search.has_match && (size_t)group <= search.group_count ? search.groups[group]
                                                                   : (struct value){.is_null = true};
    return true;
}

static bool matched_text(struct arena *arena, const struct function_call *call, const struct value *arguments,
                         struct value *out)
{
    return find_group(arena, call, arguments, 4, out);
}

/* The fifth argument is 1 for the position after the match. */
static bool matched_position(struct arena *arena, const struct function_call *call,
                             const struct value *arguments, struct value *out)
{
    struct value group;
    int64_t wants_end = call->argument_count > 4 ? arguments[4].integer : 0;
    if (wants_end != 0 && wants_end != 1)
        return error_raise(arena->error, "22023", "the fifth argument of regexp_instr must be 0 or 1");
    if (!find_group(arena, call, arguments, 5, &group))
        return false;
    *out = (struct value){.integer = !group.is_null};
    if (!group.is_null && arguments[0].length > 0)
        out->integer += (int64_t)utf8_count(arguments[0].bytes, (size_t)(group.bytes - arguments[0].bytes) +
                                                                    (wants_end ? group.length : 0));
    return true;
}

static bool first_group(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    struct regex_search search;
    if (!start_search(arena, call, arguments, NULL, NULL, &search) || !regex_next(&search))
        return false;
    *out = search.has_match ? search.groups[search.group_count > 0] : (struct value){.is_null = true};
    return true;
}

/* ---- Arrays ---- */

static bool list_groups(struct arena *arena, const struct function_call *call, const struct value *arguments,
                        struct value *out)
{
    struct regex_search search;
    *out = (struct value){.is_null = true};
    return start_search(arena, call, arguments, given_argument(call, arguments, 2), NULL, &search) &&
           regex_next(&search) && (!search.has_match || regex_list_groups(&search, out));
}

static void add_text_between(struct array_builder *parts, const struct value *text, size_t start, size_t end)
{
    array_add(parts, &(struct value){.bytes = end > start ? text->bytes + start : "", .length = end - start});
}

/* An empty match splits nothing at either end of the text, or straight after another match. */
static bool split(struct arena *arena, const struct function_call *call, const struct value *arguments,
                  struct value *out)
{
    struct regex_search search;
    if (!start_search(arena, call, arguments, given_argument(call, arguments, 2), NULL, &search))
        return false;
    struct array_builder parts = array_start(arena, type_array_of(type_of(TYPE_TEXT)));
    size_t part_start = 0;
    for (;;) {
        if (!regex_next(&search))
            return false;
        if (!search.has_match)
            break;
        size_t start = offset_of(&search, &search.groups[0]);
        size_t end = start + search.groups[0].length;
        if (start < search.text.length && end > part_start) {
            add_text_between(&parts, &search.text, part_start, start);
            part_start = end;
        }
    }
    add_text_between(&parts, &search.text, part_start, search.text.length);
    return array_finish(&parts, out);
}

/* ---- Rows, which are all found before the first is given ---- */

struct found_rows {
    struct value *values;
    size_t count;
    size_t given_count;
};

static bool find_matches(struct arena *arena, const struct function_call *call, const struct value *arguments,
                         void *state)
{
    struct found_rows *found = state;
    struct regex_search search;
    bool is_global = false;
    if (!start_search(arena, call, arguments, given_argument(call, arguments, 2), &is_global, &search))
        return false;
    do {
        if (!regex_next(&search))
            return false;
        if (!search.has_match)
            break;
        struct value *groups = ARENA_APPEND(arena, found->values, found->count);
        if (!groups || !regex_list_groups(&search, groups))
            return false;
    } while (is_global);
    return true;
}

static bool find_parts(struct arena *arena, const struct function_call *call, const struct value *arguments,
                       void *state)
{
    struct found_rows *found = state;
    struct value whole;
    if (!split(arena, call, arguments, &whole))
        return false;
    struct array parts = array_open(type_array_of(call->result), &whole);
    found->count = parts.count;
    found->values = ARENA_ARRAY(arena, struct value, parts.count);
    for (size_t i = 0; found->values && i < parts.count; i++)
        found->values[i] = array_element(&parts, i);
    return found->values != NULL;
}

static bool next_found(struct arena *arena, const struct function_call *call, void *state, struct value *row,
                       bool *has_row)
{
    (void)arena;
    (void)call;
    struct found_rows *found = state;
    *has_row = found->given_count < found->count;
    if (*has_row)
        *row = found->values[found->given_count++];
    return true;
}

static const struct generator match_rows = {
    .state_size = sizeof(struct found_rows), .open = find_matches, .next = next_found};
static const struct generator part_rows = {
    .state_size = sizeof(struct found_rows), .open = find_parts, .next = next_found};

/* ---- Replacing ---- */

static bool append_text_between(struct buffer *result, const struct regex_search *search, size_t start,
                                size_t end)
{
    return start == end ||
           result_append(result, search->arena->error, search->text.bytes + start, end - start);
}

/* \1 to \9 stand for groups, and \& for the whole match. */
static bool append_replacement(struct buffer *result, const struct regex_search *search,
                               const struct value *replacement)
{
    for (size_t i = 0; i < replacement->length; i++) {
        struct value part = {.bytes = replacement->bytes + i, .length = 1};
        char escaped = (char)(part.bytes[0] == '\\' && i + 1 < replacement->length ? part.bytes[1] : '\0');
        if (escaped == '&' || (escaped >= '1' && escaped <= '9')) {
            size_t group = escaped == '&' ? 0 : (size_t)(escaped - '0');
            part = group <= search->group_count ? search->groups[group] : (struct value){0};
            i++;
        } else if (escaped == '\\') {
            i++;
        }
        if (!result_append(result, search->arena->error, part.bytes, part.length))
            return false;
    }
    return true;
}

/* Replaces the match with that number, or with 0 every one. */
static bool replace_matches(struct buffer *result, struct regex_search *search,
                            const struct value *replacement, int64_t number)
{
    size_t copied = 0;
    do {
        if (!find_numbered_match(search, number))
            return false;
        if (!search->has_match)
            break;
        size_t start = offset_of(search, &search->groups[0]);
        if (!append_text_between(result, search, copied, start) ||
            !append_replacement(result, search, replacement))
            return false;
        copied = start + search->groups[0].length;
    } while (number == 0);
    return append_text_between(result, search, copied, search->text.length);
}

/* (text, pattern, replacement, start, number, flags), or with the flags in place of the start. The variant
 * is their position. */
static bool replace(struct arena *arena, const struct function_call *call, const struct value *arguments,
                    struct value *out)
{
    size_t flags_position = (size_t)call->function->variant;
    const struct value *start = flags_position > 3 ? given_argument(call, arguments, 3) : NULL;
    const struct value *given_number = given_argument(call, arguments, 4);
    struct regex_search search;
    bool is_global = false;
    int64_t number = 0;
    if (!read_count(arena->error, given_number, "number of the match", 0, &number) ||
        !start_search(arena, call, arguments, given_argument(call, arguments, flags_position), &is_global,
                      &search) ||
        !skip_to_start(&search, start))
        return false;
    if (!given_number && !is_global)
        number = 1;
    struct buffer result = {0};
    return result_from_buffer(arena, &result, replace_matches(&result, &search, &arguments[2], number), out);
}

#define TAKES(...) .resolve = create_cache, .takes = {TYPE_TEXT, __VA_ARGS__}
#define ON_PADDED .resolve = create_cache, .takes = {TYPE_BPCHAR, TYPE_TEXT}
#define TEST .gives = TYPE_BOOLEAN, .evaluate = test

const struct builtin_function regex_overloads[] = {
    {"~", TAKES(TYPE_TEXT), TEST},
    {"~*", TAKES(TYPE_TEXT), TEST, .variant = IGNORES_CASE},
    {"!~", TAKES(TYPE_TEXT), TEST, .variant = IS_NEGATED},
    {"!~*", TAKES(TYPE_TEXT), TEST, .variant = IS_NEGATED | IGNORES_CASE},
    /* A char is matched with its padding. */
    {"~", ON_PADDED, TEST},
    {"~*", ON_PADDED, TEST, .variant = IGNORES_CASE},
    {"!~", ON_PADDED, TEST, .variant = IS_NEGATED},
    {"!~*", ON_PADDED, TEST, .variant = IS_NEGATED | IGNORES_CASE},
    {"regexp_like", TAKES(TYPE_TEXT, TYPE_TEXT), .optional = 1, TEST},
    {"regexp_count", TAKES(TYPE_TEXT, TYPE_INTEGER, TYPE_TEXT), .optional = 2, .gives = TYPE_INTEGER,
     .evaluate = count_matches},
    {"regexp_substr", TAKES(TYPE_TEXT, TYPE_INTEGER, TYPE_INTEGER, TYPE_TEXT, TYPE_INTEGER), .optional = 4,
     .gives = TYPE_TEXT, .evaluate = matched_text},
    {"regexp_instr", TAKES(TYPE_TEXT, TYPE_INTEGER, TYPE_INTEGER, TYPE_INTEGER, TYPE_TEXT, TYPE_INTEGER),
     .optional = 5, .gives = TYPE_INTEGER, .evaluate = matched_position},
    {"regexp_match", TAKES(TYPE_TEXT, TYPE_TEXT), .optional = 1, .gives = ARRAY_OF(TYPE_TEXT),
     .evaluate = list_groups},
    {"regexp_split_to_array", TAKES(TYPE_TEXT, TYPE_TEXT), .optional = 1, .gives = ARRAY_OF(TYPE_TEXT),
     .evaluate = split},
    {"regexp_matches", TAKES(TYPE_TEXT, TYPE_TEXT), .optional = 1, .gives = ARRAY_OF(TYPE_TEXT),
     .generator = &match_rows},
    {"regexp_split_to_table", TAKES(TYPE_TEXT, TYPE_TEXT), .optional = 1, .gives = TYPE_TEXT,
     .generator = &part_rows},
    {"substring", TAKES(TYPE_TEXT), .gives = TYPE_TEXT, .evaluate = first_group},
    {"regexp_replace", TAKES(TYPE_TEXT, TYPE_TEXT, TYPE_TEXT), .optional = 1, .gives = TYPE_TEXT,
     .evaluate = replace, .variant = 3},
    {"regexp_replace", TAKES(TYPE_TEXT, TYPE_TEXT, TYPE_INTEGER, TYPE_INTEGER, TYPE_TEXT), .optional = 2,
     .gives = TYPE_TEXT, .evaluate = replace, .variant = 5},
    {0},
};
