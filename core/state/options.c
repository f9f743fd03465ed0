#include "core/state/options.h"

#include <ctype.h>
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "core/base/memory.h"
#include "shm/layout.h"
#include "shm/memory_limit.h"

#define MEGABYTE ((uint64_t)1 << 20)
#define LONGEST_TIMEOUT ((uint64_t)INT32_MAX)
#define DEFAULT_LOCK_TIMEOUT 60000
#define DEFAULT_CHECKPOINT_SIZE (32 * MEGABYTE)

struct text {
    const char *start;
    int length;
};

struct setting {
    struct error *error;
    struct text key;
    struct text value;
};

static struct text trim(const char *start, const char *end)
{
    while (start < end && isspace((unsigned char)*start))
        start++;
    while (end > start && isspace((unsigned char)end[-1]))
        end--;
    return (struct text){start, end - start < INT_MAX ? (int)(end - start) : INT_MAX};
}

static bool is_word(struct text text, const char *word)
{
    return strlen(word) == (size_t)text.length && strncasecmp(text.start, word, strlen(word)) == 0;
}

static bool raise_bad_value(const struct setting *setting, const char *expected)
{
    return error_raise(setting->error, "XJ028", "option %.*s cannot be '%.*s'; it takes %s",
                       setting->key.length, setting->key.start, setting->value.length, setting->value.start,
                       expected);
}

/* `words` ends with NULL. */
static bool parse_choice(const struct setting *setting, const char *const *words, const char *expected,
                         int *choice)
{
    for (*choice = 0; words[*choice]; ++*choice) {
        if (is_word(setting->value, words[*choice]))
            return true;
    }
    return raise_bad_value(setting, expected);
}

/* Leaves what follows the digits in `text`. */
static bool take_digits(struct text *text, uint64_t *number)
{
    int count = 0;
    for (*number = 0; count < text->length && isdigit((unsigned char)text->start[count]); count++) {
        if (*number > LARGEST_REGION)
            return false;
        *number = *number * 10 + (uint64_t)(text->start[count] - '0');
    }
    *text = trim(text->start + count, text->start + text->length);
    return count > 0;
}

static bool parse_number(const struct setting *setting, uint64_t least, uint64_t most, const char *expected,
                         uint64_t *number)
{
    struct text rest = setting->value;
    if (take_digits(&rest, number) && rest.length == 0 && *number >= least && *number <= most)
        return true;
    return raise_bad_value(setting, expected);
}

static bool parse_size(const struct setting *setting, uint64_t least, const char *expected, uint64_t *size)
{
    static const char *const units[][3] = {
        {"", "B", "bytes"}, {"K", "KB", "KiB"}, {"M", "MB", "MiB"}, {"G", "GB", "GiB"}, {"T", "TB", "TiB"},
    };
    struct text unit = setting->value;
    uint64_t number = 0;
    bool has_number = take_digits(&unit, &number);
    for (unsigned power = 0; has_number && power < COUNT_OF(units); power++) {
        bool matches = is_word(unit, units[power][0]) || is_word(unit, units[power][1]) ||
                       is_word(unit, units[power][2]);
        if (matches && number <= LARGEST_REGION >> (10 * power) && number << (10 * power) >= least) {
            *size = number << (10 * power);
            return true;
        }
    }
    return raise_bad_value(setting, expected);
}

static bool parse_path(const struct setting *setting, char *path, size_t size)
{
    if (setting->value.length == 0 || (size_t)setting->value.length >= size)
        return raise_bad_value(setting, "the path of a directory");
    memcpy(path, setting->value.start, (size_t)setting->value.length);
    path[setting->value.length] = '\0';
    return true;
}

static bool parse_dialect(const struct setting *setting, const struct dialect **dialect)
{
    for (*dialect = dialects; *dialect < dialects + DIALECT_COUNT; ++*dialect) {
        if (is_word(setting->value, (*dialect)->name))
            return true;
    }
    return raise_bad_value(setting, "derby or postgres");
}

static bool parse_statement_memory(const struct setting *setting, uint64_t *size)
{
    *size = 0;
    return is_word(setting->value, "0") ||
           parse_size(setting, MEGABYTE, "a size from 1MB to 1TB, or 0 for no limit", size);
}

static bool apply_choice(const struct setting *setting, struct options *options, bool *is_known)
{
    static const char *const durabilities[] = {"full", "process", NULL};
    static const char *const isolations[] = {"read_committed", "snapshot", "serializable", NULL};
    static const char *const modes[] = {"ordered", "immediate", NULL};
    static const char *const truths[] = {"false", "true", NULL};
    int choice = 0;
    bool is_valid = true;
    if (is_word(setting->key, "durability")) {
        is_valid = parse_choice(setting, durabilities, "full or process", &choice);
        options->durability = (enum durability)choice;
    } else if (is_word(setting->key, "isolation")) {
        is_valid = parse_choice(setting, isolations, "read_committed, snapshot or serializable", &choice);
        options->isolation = (enum isolation)choice;
    } else if (is_word(setting->key, "invalidation")) {
        is_valid = parse_choice(setting, modes, "ordered or immediate", &choice);
        options->invalidation = (enum invalidation_mode)choice;
    } else if (is_word(setting->key, "create")) {
        is_valid = parse_choice(setting, truths, "true or false", &choice);
        options->create = choice != 0;
    } else if (is_word(setting->key, "read_only")) {
        is_valid = parse_choice(setting, truths, "true or false", &choice);
        options->read_only = choice != 0;
    } else if (is_word(setting->key, "file_access")) {
        is_valid = parse_choice(setting, truths, "true or false", &choice);
        options->file_access = choice != 0;
    } else if (is_word(setting->key, "resident")) {
        is_valid = parse_choice(setting, truths, "true or false", &choice);
        options->resident = choice != 0;
    } else {
        *is_known = false;
    }
    return is_valid;
}

static bool apply(const struct setting *setting, struct options *options)
{
    const char *milliseconds = "a number of milliseconds";
    if (is_word(setting->key, "lock_timeout"))
        return parse_number(setting, 0, LONGEST_TIMEOUT, milliseconds, &options->lock_timeout);
    if (is_word(setting->key, "statement_timeout"))
        return parse_number(setting, 0, LONGEST_TIMEOUT, milliseconds, &options->statement_timeout);
    if (is_word(setting->key, "max_connections"))
        return parse_number(setting, 1, MAX_CONNECTIONS, "a number from 1 to 2000",
                            &options->max_connections);
    if (is_word(setting->key, "max_size"))
        return parse_size(setting, SMALLEST_REGION, "a size from 4MB to 1TB", &options->max_size);
    if (is_word(setting->key, "checkpoint_size"))
        return parse_size(setting, 0, "a size such as 32MB", &options->checkpoint_size);
    if (is_word(setting->key, "dialect"))
        return parse_dialect(setting, &options->dialect);
    if (is_word(setting->key, "statement_memory"))
        return parse_statement_memory(setting, &options->statement_memory);
    if (is_word(setting->key, "shm_dir"))
        return parse_path(setting, options->shm_dir, sizeof options->shm_dir);

    bool is_known = true;
    bool is_valid = apply_choice(setting, options, &is_known);
    if (is_known)
        return is_valid;
    return error_raise(setting->error, "XJ028",
                       "unknown option '%.*s'; the options are dialect, durability, isolation, invalidation, "
                       "lock_timeout, statement_timeout, statement_memory, checkpoint_size, create, "
                       "read_only, file_access, max_size, max_connections, shm_dir and resident",
                       setting->key.length, setting->key.start);
}

bool options_parse(struct error *error, const char *text, struct options *options)
{
    *options = (struct options){
        .lock_timeout = DEFAULT_LOCK_TIMEOUT,
        .checkpoint_size = DEFAULT_CHECKPOINT_SIZE,
        .statement_memory = memory_limit_for_statement(),
        .create = true,
        .file_access = true,
    };
    while (text && *text) {
        const char *end = strchrnul(text, ';');
        const char *equals = memchr(text, '=', (size_t)(end - text));
        struct text whole = trim(text, end);
        if (!equals && whole.length > 0)
            return error_raise(error, "XJ028", "option '%.*s' has no value; write key=value", whole.length,
                               whole.start);
        if (equals && !apply(&(struct setting){error, trim(text, equals), trim(equals + 1, end)}, options))
            return false;
        text = *end ? end + 1 : end;
    }
    if (options->read_only)
        options->create = false;
    options->opened_statement_memory = options->statement_memory;
    return true;
}

bool options_check_file_access(struct error *error, const struct options *options)
{
    return options->file_access ||
           error_raise(error, "42501",
                       "SQL cannot read or write files on this connection (file_access=false)");
}

bool options_set_statement_memory(struct error *error, const char *text, struct options *options)
{
    const char *key = "statement_memory";
    uint64_t size = options->opened_statement_memory;
    if (text &&
        !parse_statement_memory(
            &(struct setting){error, trim(key, key + strlen(key)), trim(text, text + strlen(text))}, &size))
        return false;
    options->statement_memory = size;
    return true;
}
