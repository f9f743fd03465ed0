/* From headings to the names of new columns: never blank, never too long, and all different. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "sql/programs/shell/import/import.h"

#define WORD_SEPARATORS " \t\r\n-"
#define MAX_NAME_CHARACTERS 128
#define POSTGRES_MAX_NAME_BYTES 63

char *column_name_for(const char *heading)
{
    char *composed = (char *)utf8proc_NFC((const utf8proc_uint8_t *)heading);
    struct text name = {0};
    for (const char *rest = composed ? composed : heading; *rest;) {
        size_t length = strcspn(rest, WORD_SEPARATORS);
        text_append_upper(&name, rest, length);
        rest += length + strspn(rest + length, WORD_SEPARATORS);
        if (*rest)
            text_append_character(&name, '_');
    }
    free(composed);
    return text_release(&name);
}

bool names_match(const char *first, const char *second)
{
    char *names[] = {column_name_for(first), column_name_for(second)};
    const char *left = names[0];
    const char *right = names[1];
    for (;; left++, right++) {
        left += strspn(left, "_");
        right += strspn(right, "_");
        if (*left != *right || !*left)
            break;
    }
    bool match = *left == *right;
    free(names[0]);
    free(names[1]);
    return match;
}

static char *folded_name_for(const struct import *import, const char *heading)
{
    char *upper = column_name_for(heading);
    if (folding_of(import->conn) == FOLD_TO_UPPER)
        return upper;
    struct text lower = {0};
    for (const utf8proc_uint8_t *next = (const utf8proc_uint8_t *)upper; *next;) {
        utf8proc_int32_t character;
        utf8proc_uint8_t bytes[4];
        utf8proc_ssize_t length = utf8proc_iterate(next, -1, &character);
        if (length > 0)
            text_append(&lower, (const char *)bytes,
                        (size_t)utf8proc_encode_char(utf8proc_tolower(character), bytes));
        next += length > 0 ? length : 1;
    }
    free(upper);
    return text_release(&lower);
}

/* The length of as much of `stem` as leaves a name room for `spare` more. */
static size_t fitting_length(const struct import *import, const char *stem, size_t spare)
{
    size_t characters = MAX_NAME_CHARACTERS - spare;
    size_t length = character_prefix(stem, strlen(stem), characters);
    while (speaks_postgres(import->conn) && length + spare > POSTGRES_MAX_NAME_BYTES)
        length = character_prefix(stem, length, --characters);
    return length;
}

static char *fit_name(const struct import *import, const char *stem, const char *suffix)
{
    struct text name = {0};
    text_append(&name, stem, fitting_length(import, stem, strlen(suffix)));
    text_append_string(&name, suffix);
    return text_release(&name);
}

static bool is_taken(const struct import *import, const char *name)
{
    for (size_t i = 0; i < import->source.width; i++) {
        if (import->columns[i].name && strcmp(import->columns[i].name, name) == 0)
            return true;
    }
    return false;
}

/* The first of STEM, STEM_2, STEM_3 and so on that is free, trying no number below `first_number`. */
static char *free_name(const struct import *import, const char *stem, size_t first_number)
{
    char *name = fit_name(import, stem, "");
    for (size_t number = first_number; is_taken(import, name); number++) {
        char suffix[24];
        snprintf(suffix, sizeof(suffix), "_%zu", number);
        free(name);
        name = fit_name(import, stem, suffix);
    }
    return name;
}

static void keep_name_if_usable(struct import *import, size_t index, const char *wanted)
{
    struct import_column *column = &import->columns[index];
    if (!wanted[0])
        column->renaming = "has no heading";
    else if (fitting_length(import, wanted, 0) < strlen(wanted))
        column->renaming = "has a heading that is too long for a name";
    else if (is_taken(import, wanted))
        column->renaming = "repeats an earlier heading";
    else
        column->name = copy_string(wanted);
}

static char *invent_name(const struct import *import, char *const *wanted, size_t index)
{
    char positional[32];
    snprintf(positional, sizeof(positional), "%s%zu", speaks_postgres(import->conn) ? "column" : "COLUMN",
             index + 1);
    if (!wanted[index][0])
        return free_name(import, positional, 2);

    size_t occurrence = 1;
    for (size_t earlier = 0; earlier < index; earlier++)
        occurrence += strcmp(wanted[earlier], wanted[index]) == 0;
    return free_name(import, wanted[index], occurrence > 2 ? occurrence : 2);
}

void import_name_columns(struct import *import)
{
    size_t width = import->source.width;
    char **wanted = allocate_zeroed(width, sizeof(*wanted));

    /* Usable headings go first, so that no invented name takes one of theirs. */
    for (size_t i = 0; i < width; i++) {
        wanted[i] = folded_name_for(import, import->source.names[i]);
        keep_name_if_usable(import, i, wanted[i]);
    }
    for (size_t i = 0; i < width; i++) {
        if (!import->columns[i].name)
            import->columns[i].name = invent_name(import, wanted, i);
    }

    for (size_t i = 0; i < width; i++)
        free(wanted[i]);
    free(wanted);
}
