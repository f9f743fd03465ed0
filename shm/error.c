#include "shm/error.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#define LOST_DESCRIPTOR "the program has closed a descriptor of this connection; open the database again"

void error_clear(struct error *error)
{
    memcpy(error->sqlstate, "00000", sizeof error->sqlstate);
    error->restart = false;
    error->message[0] = '\0';
    error->fields.length = 0;
}

/* A message cut to fit must not end in half a UTF-8 character. */
static void drop_cut_character(char *message, size_t size)
{
    size_t length = strlen(message);
    if (length < size - 1)
        return;
    while (length > 0 && ((unsigned char)message[length - 1] & 0xC0) == 0x80)
        length--;
    if (length > 0 && (unsigned char)message[length - 1] >= 0xC0)
        length--;
    message[length] = '\0';
}

/* Formats aside first, because an argument may be the message that is being replaced. */
static void set_message(struct error *error, const char *detail, const char *format, va_list arguments)
{
    char text[ERROR_MESSAGE_SIZE];
    int length = vsnprintf(text, sizeof text, format, arguments);
    if (length < 0)
        text[0] = '\0';
    else if (*detail && (size_t)length < sizeof text)
        (void)snprintf(text + length, sizeof text - (size_t)length, ": %s", detail);
    drop_cut_character(text, sizeof text);
    memcpy(error->message, text, strlen(text) + 1);
}

static void set_state(struct error *error, const char *sqlstate)
{
    memmove(error->sqlstate, sqlstate, sizeof error->sqlstate - 1);
    error->sqlstate[sizeof error->sqlstate - 1] = '\0';
    error->restart = false;
    error->fields.length = 0;
}

void error_set(struct error *error, const char *sqlstate, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_message(error, "", format, arguments);
    va_end(arguments);
    set_state(error, sqlstate);
}

static const char *sqlstate_of_errno(int number)
{
    switch (number) {
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
        return "53100";
    case ENOMEM:
        return "53200";
    case EACCES:
    case EPERM:
    case EROFS:
        return "42501";
    case EBADFD:
        return "08006";
    default:
        return "58030";
    }
}

void error_set_errno(struct error *error, const char *format, ...)
{
    int number = errno;
    char cause[128];
    va_list arguments;
    va_start(arguments, format);
    set_message(error, number == EBADFD ? LOST_DESCRIPTOR : strerror_r(number, cause, sizeof cause), format,
                arguments);
    va_end(arguments);
    set_state(error, sqlstate_of_errno(number));
}

void error_add_context(struct error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_message(error, error->message, format, arguments);
    va_end(arguments);
}

void error_set_field(struct error *error, enum error_field field, const char *text)
{
    struct error_fields *fields = &error->fields;
    if (fields->length == 0)
        memset(fields->starts, 0, sizeof fields->starts);
    size_t room = sizeof fields->texts - fields->length;
    if (room == 0)
        return;
    char *copy = fields->texts + fields->length;
    (void)snprintf(copy, room, "%s", text);
    drop_cut_character(copy, room);
    fields->starts[field] = (uint16_t)(fields->length + 1);
    fields->length += (uint16_t)(strlen(copy) + 1);
}

const char *error_get_field(const struct error *error, enum error_field field)
{
    const struct error_fields *fields = &error->fields;
    return fields->length > 0 && fields->starts[field] > 0 ? fields->texts + fields->starts[field] - 1 : NULL;
}

bool error_is(const struct error *error, const char *prefix)
{
    return strncmp(error->sqlstate, prefix, strlen(prefix)) == 0;
}
