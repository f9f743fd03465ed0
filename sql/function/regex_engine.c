/* PCRE2 takes the first match that it finds at a place. PostgreSQL takes the longest, or the shortest if the
 * first quantifier is lazy. Where a pattern leaves a choice, PCRE2's matcher without backtracking finds that
 * length, and a callout at the pattern's end then turns down every other. */
#include "sql/function/regex_engine.h"

#include <string.h>

#define PCRE2_CODE_UNIT_WIDTH 8
#include <pcre2.h>

#include "core/state/session.h"
#include "core/value/array.h"
#include "core/value/compare.h"
#include "core/value/utf8.h"
#include "sql/function/regex_syntax.h"

#define CACHE_SIZE 2048
#define CACHE_BYTES_PER_CHARACTER 16
#define MAX_HEAP_KILOBYTES 65536
#define WORKSPACE_COUNT 4096

struct regex {
    pcre2_code *code;
    uint32_t group_count;
    enum regex_length preferred_length;
};

struct regex_cache {
    struct regex regex; /* no code while it is empty */
    struct value pattern;
    uint32_t options;

    struct arena *arena; /* while compiling; otherwise PCRE2 is given the start of `room` */
    size_t size;
    char room[];
};

/* ---- Compiling ---- */

struct regex_cache *regex_cache_create(struct arena *arena, size_t usual_length)
{
    size_t size = CACHE_SIZE + usual_length * CACHE_BYTES_PER_CHARACTER;
    struct regex_cache *cache = arena_allocate(arena, sizeof *cache + size);
    if (cache)
        *cache = (struct regex_cache){.size = size};
    return cache;
}

static void *allocate_for_cache(size_t size, void *context)
{
    struct regex_cache *cache = context;
    return cache->arena ? arena_allocate(cache->arena, size) : cache->room;
}

static void *allocate_in_arena(size_t size, void *arena)
{
    return arena_allocate(arena, size);
}

static void leave_to_arena(void *block, void *context)
{
    (void)block;
    (void)context;
}

static bool read_flags(struct error *error, const struct value *flags, uint32_t *options, bool *is_global)
{
    static const struct {
        char flag;
        uint32_t set;
        uint32_t cleared;
    } meanings[] = {
        {'i', PCRE2_CASELESS, 0},
        {'c', 0, PCRE2_CASELESS},
        {'n', PCRE2_MULTILINE, PCRE2_DOTALL},
        {'m', PCRE2_MULTILINE, PCRE2_DOTALL},
        {'s', PCRE2_DOTALL, PCRE2_MULTILINE},
        {'p', 0, PCRE2_DOTALL | PCRE2_MULTILINE},
        {'w', PCRE2_DOTALL | PCRE2_MULTILINE, 0},
        {'x', PCRE2_EXTENDED, 0},
        {'t', 0, PCRE2_EXTENDED},
    };
    for (size_t i = 0; flags && i < flags->length; i++) {
        size_t found = 0;
        while (found < COUNT_OF(meanings) && meanings[found].flag != flags->bytes[i])
            found++;
        if (found < COUNT_OF(meanings))
            *options = (*options | meanings[found].set) & ~meanings[found].cleared;
        else if (flags->bytes[i] == 'g' && is_global)
            *is_global = true;
        else
            return error_raise(error, "22023", "this function does not take the flags '%.*s'",
                               utf8_excerpt(flags->bytes, flags->length), flags->bytes);
    }
    return true;
}

static bool refuse(struct error *error, const char *sqlstate, const char *what, int code)
{
    if (code == PCRE2_ERROR_NOMEMORY || code == PCRE2_ERROR_HEAP_FAILED)
        return error_out_of_memory(error);
    PCRE2_UCHAR cause[128] = {0};
    pcre2_get_error_message(code, cause, sizeof cause);
    return error_raise(error, sqlstate, "the regular expression %s: %s", what, (const char *)cause);
}

static bool compile(struct regex_cache *cache, const struct value *pattern, uint32_t options,
                    struct regex *regex)
{
    struct arena *arena = cache->arena;
    struct value translated;
    if (!regex_translate(arena, pattern, (options & PCRE2_EXTENDED) != 0, &translated,
                         &regex->preferred_length))
        return false;
    pcre2_general_context *memory = pcre2_general_context_create(allocate_for_cache, leave_to_arena, cache);
    pcre2_compile_context *context = memory ? pcre2_compile_context_create(memory) : NULL;
    if (!context)
        return false;
    if (regex->preferred_length != LENGTH_AS_FOUND)
        options |= PCRE2_NO_AUTO_POSSESS;

    int code = 0;
    size_t offset = 0;
    regex->code =
        pcre2_compile((PCRE2_SPTR)translated.bytes, translated.length, options, &code, &offset, context);
    if (!regex->code)
        return refuse(arena->error, "2201B", "is not valid", code);
    pcre2_pattern_info(regex->code, PCRE2_INFO_CAPTURECOUNT, &regex->group_count);
    return true;
}

static void keep(struct regex_cache *cache, const struct regex *regex, const struct value *pattern,
                 uint32_t options)
{
    size_t size = 0;
    pcre2_pattern_info(regex->code, PCRE2_INFO_SIZE, &size);
    if (size + pattern->length > cache->size)
        return;
    cache->regex = *regex;
    cache->regex.code = pcre2_code_copy(regex->code);
    cache->options = options;
    cache->pattern = (struct value){.bytes = cache->room + size, .length = pattern->length};
    if (pattern->length > 0)
        memcpy(cache->room + size, pattern->bytes, pattern->length);
}

const struct regex *regex_compile(struct arena *arena, struct regex_cache *cache, const struct value *pattern,
                                  const struct value *flags, bool *is_global)
{
    uint32_t options = PCRE2_UTF | PCRE2_UCP | PCRE2_DOTALL | PCRE2_DOLLAR_ENDONLY | PCRE2_ALT_CIRCUMFLEX |
                       PCRE2_NEVER_BACKSLASH_C;
    if (!read_flags(arena->error, flags, &options, is_global))
        return NULL;
    if (cache->regex.code && cache->options == options &&
        value_identical(type_of(TYPE_TEXT), pattern, &cache->pattern))
        return &cache->regex;

    struct regex *regex = ARENA_NEW(arena, struct regex);
    cache->arena = arena;
    bool is_compiled = regex && compile(cache, pattern, options, regex);
    cache->arena = NULL;
    if (!is_compiled)
        return NULL;
    keep(cache, regex, pattern, options);
    return regex;
}

/* ---- Matching ---- */

struct matcher {
    struct regex_search *search;
    pcre2_match_context *context;
    pcre2_match_data *data;
    size_t required_end; /* or PCRE2_UNSET */
};

static int answer_callout(pcre2_callout_block *callout, void *context)
{
    const struct matcher *matcher = context;
    if (callout->callout_number == CALLOUT_AT_START)
        return session_check_interrupt(matcher->search->session) ? 0 : PCRE2_ERROR_CALLOUT;
    return matcher->required_end != PCRE2_UNSET && callout->current_position != matcher->required_end;
}

static bool matcher_create(struct matcher *matcher, struct regex_search *search)
{
    *matcher = (struct matcher){.search = search, .required_end = PCRE2_UNSET};
    pcre2_general_context *memory =
        pcre2_general_context_create(allocate_in_arena, leave_to_arena, search->arena);
    matcher->context = memory ? pcre2_match_context_create(memory) : NULL;
    matcher->data = matcher->context ? pcre2_match_data_create(search->regex->group_count + 1, memory) : NULL;
    if (!matcher->data)
        return false;
    pcre2_set_match_limit(matcher->context, REGEX_MAX_STEPS);
    pcre2_set_heap_limit(matcher->context, MAX_HEAP_KILOBYTES);
    pcre2_set_callout(matcher->context, answer_callout, matcher);
    return true;
}

static PCRE2_SPTR subject_of(const struct regex_search *search)
{
    return (PCRE2_SPTR)(search->text.length > 0 ? search->text.bytes : "");
}

/* These return PCRE2's code, which is not negative for a match. */

static int match_by_backtracking(struct matcher *matcher, size_t start, uint32_t options)
{
    const struct regex_search *search = matcher->search;
    return pcre2_match(search->regex->code, subject_of(search), search->text.length, start,
                       options | PCRE2_NO_UTF_CHECK, matcher->data, matcher->context);
}

static int match_all_ways(struct matcher *matcher, size_t start, uint32_t options)
{
    const struct regex_search *search = matcher->search;
    int *workspace = arena_allocate(search->arena, WORKSPACE_COUNT * sizeof *workspace);
    if (!workspace)
        return PCRE2_ERROR_NOMEMORY;
    return pcre2_dfa_match(search->regex->code, subject_of(search), search->text.length, start,
                           options | PCRE2_NO_UTF_CHECK, matcher->data, matcher->context, workspace,
                           WORKSPACE_COUNT);
}

static int match_preferred_length(struct matcher *matcher)
{
    const struct regex_search *search = matcher->search;
    const size_t *offsets = pcre2_get_ovector_pointer(matcher->data);
    int code = match_by_backtracking(matcher, search->next, 0);
    if (code < 0 || search->regex->preferred_length == LENGTH_AS_FOUND)
        return code;

    size_t start = offsets[0];
    uint32_t shortest = search->regex->preferred_length == LENGTH_SHORTEST ? PCRE2_DFA_SHORTEST : 0;
    code = match_all_ways(matcher, start, PCRE2_ANCHORED | shortest);
    if (code == PCRE2_ERROR_CALLOUT || code == PCRE2_ERROR_NOMEMORY)
        return code;
    /* It cannot follow a back reference, and then the first match has to do. */
    if (code >= 0)
        matcher->required_end = offsets[1];
    return match_by_backtracking(matcher, start, PCRE2_ANCHORED);
}

static bool take_outcome(struct regex_search *search, int code)
{
    search->has_match = code >= 0;
    if (code >= 0 || code == PCRE2_ERROR_NOMATCH)
        return true;
    return code != PCRE2_ERROR_CALLOUT && refuse(search->arena->error, "54000", "takes too much work", code);
}

static void take_groups(struct regex_search *search, const size_t *offsets, size_t set_count)
{
    const char *subject = (const char *)subject_of(search);
    for (size_t i = 0; i <= search->group_count; i++) {
        if (i < set_count && offsets[2 * i] != PCRE2_UNSET)
            search->groups[i] = (struct value){.bytes = subject + offsets[2 * i],
                                               .length = offsets[2 * i + 1] - offsets[2 * i]};
        else
            search->groups[i] = (struct value){.is_null = true};
    }
    search->next = offsets[1];
    if (offsets[0] == offsets[1])
        search->next += offsets[1] < search->text.length ? utf8_character_length(subject[offsets[1]]) : 1;
}

bool regex_next(struct regex_search *search)
{
    search->has_match = false;
    search->group_count = search->regex->group_count;
    if (!search->groups)
        search->groups = ARENA_ARRAY(search->arena, struct value, search->group_count + 1);
    if (!search->groups || search->next > search->text.length)
        return search->groups != NULL;

    struct arena_mark mark = arena_mark(search->arena);
    struct matcher matcher;
    int code = matcher_create(&matcher, search) ? match_preferred_length(&matcher) : PCRE2_ERROR_NOMEMORY;
    if (code >= 0)
        take_groups(search, pcre2_get_ovector_pointer(matcher.data), (size_t)code);
    arena_rewind(search->arena, mark);
    return take_outcome(search, code);
}

bool regex_list_groups(const struct regex_search *search, struct value *out)
{
    struct array_builder groups = array_start(search->arena, type_array_of(type_of(TYPE_TEXT)));
    for (size_t i = search->group_count > 0; i <= search->group_count; i++)
        array_add(&groups, &search->groups[i]);
    return array_finish(&groups, out);
}

bool regex_test(struct regex_search *search)
{
    struct arena_mark mark = arena_mark(search->arena);
    struct matcher matcher;
    int code =
        matcher_create(&matcher, search) ? match_by_backtracking(&matcher, 0, 0) : PCRE2_ERROR_NOMEMORY;
    if (code == PCRE2_ERROR_MATCHLIMIT || code == PCRE2_ERROR_HEAPLIMIT)
        code = match_all_ways(&matcher, 0, PCRE2_DFA_SHORTEST);
    arena_rewind(search->arena, mark);
    return take_outcome(search, code);
}
