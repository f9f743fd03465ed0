/* Memory and growing text for the program, which simply ends when memory runs out: the library undoes
 * what a dead process left uncommitted. */
#ifndef SQL_PROGRAMS_SHELL_TEXT_H
#define SQL_PROGRAMS_SHELL_TEXT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* None returns NULL. Release with free(). */
void *require_memory(void *block) __attribute__((returns_nonnull));
void *allocate_zeroed(size_t count, size_t item_size) __attribute__((returns_nonnull));
void *resize_array(void *array, size_t count, size_t item_size) __attribute__((returns_nonnull));
char *copy_string(const char *string) __attribute__((returns_nonnull));

/* What a dialect does to a name without quotes. */
enum folding {
    FOLD_TO_UPPER,
    FOLD_TO_LOWER /* ASCII letters only */
};

/* Zeroed when empty. Whatever is appended is followed by a NUL. */
struct text {
    char *bytes;
    size_t length;
    size_t capacity;
};

void text_destroy(struct text *text);
void text_clear(struct text *text);
void text_truncate(struct text *text, size_t length);
const char *text_string(const struct text *text); /* "" if nothing was ever appended */
char *text_release(struct text *text);            /* hands over the string, and leaves `text` empty */

void text_append(struct text *text, const char *bytes, size_t length);
void text_append_string(struct text *text, const char *string);
void text_append_character(struct text *text, char character);
void text_append_integer(struct text *text, int64_t number);
void text_format(struct text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));
void text_format_list(struct text *text, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));
/* Between two `quote` characters, doubling those inside. */
void text_append_quoted(struct text *text, const char *string, char quote);
/* Folded as Derby's dialect folds a name. */
void text_append_upper(struct text *text, const char *bytes, size_t length);
void text_append_folded(struct text *text, const char *bytes, size_t length, enum folding folding);
/* With control characters spelled out, so that data cannot move the cursor or break a line. */
void text_append_printable(struct text *text, const char *bytes, size_t length);
/* With a replacement character for each byte that is not UTF-8. */
void text_append_as_utf8(struct text *text, const char *string);
bool text_is_utf8(const char *string);

/* The columns that UTF-8 takes on a terminal. */
size_t display_width(const char *bytes, size_t length);
/* How many bytes at the start fit into `width` columns. */
size_t display_prefix(const char *bytes, size_t length, size_t width);

static inline const char *plural(unsigned long long count)
{
    return count == 1 ? "" : "s";
}

#endif
