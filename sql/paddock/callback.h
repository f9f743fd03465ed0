/* What the callbacks of modules and functions are handed. Include <paddock.h>, not this file.
 *
 * A callback runs inside a statement, on the thread that runs it. It may use other connections, but
 * preparing, executing or ending anything on its own fails with 38001. */
#ifndef PADDOCK_CALLBACK_H
#define PADDOCK_CALLBACK_H

PDK_BEGIN_API

/* The call in progress. Valid until the callback returns. */
typedef struct pdk_call pdk_call;

/* The `context` that the module or function was registered with. */
void *pdk_call_context(const pdk_call *call);

/* Says why the callback fails, and returns PDK_ERROR for it to return. A NULL `sqlstate` is 38000. */
pdk_status pdk_fail(pdk_call *call, const char *sqlstate, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Zeroed memory, aligned to 8 bytes, that Paddock frees: when the cursor has been closed, in a
 * module's cursor callbacks; after `finish`, in an aggregate; else when the callback returns. On
 * failure it is NULL and the error is set, so return PDK_ERROR. */
void *pdk_allocate(pdk_call *call, size_t size);

/* A list of typed values, counted from 0: arguments, a row or a result. */
typedef struct pdk_values pdk_values;

int pdk_values_count(const pdk_values *values);
pdk_type pdk_values_type(const pdk_values *values, int index);

/* These read as the pdk_column_ calls do, and pointers are valid until the callback returns. A bad
 * index or a failed conversion reads as zero and fails the statement once the callback returns. */
bool pdk_get_is_null(const pdk_values *values, int index);
bool pdk_get_bool(const pdk_values *values, int index);
int64_t pdk_get_int64(const pdk_values *values, int index);
double pdk_get_double(const pdk_values *values, int index);
bool pdk_get_datetime(const pdk_values *values, int index, pdk_datetime *out);
const char *pdk_get_text(const pdk_values *values, int index);
const void *pdk_get_bytes(const pdk_values *values, int index, size_t *length);

/* These copy and convert as the pdk_bind_ calls do. A value that is not set is NULL. A failure fails
 * the statement whatever the callback returns, so the status need not be looked at. */
pdk_status pdk_set_null(pdk_values *values, int index);
pdk_status pdk_set_bool(pdk_values *values, int index, bool value);
pdk_status pdk_set_int64(pdk_values *values, int index, int64_t value);
pdk_status pdk_set_double(pdk_values *values, int index, double value);
pdk_status pdk_set_text(pdk_values *values, int index, const char *utf8, size_t length);
pdk_status pdk_set_blob(pdk_values *values, int index, const void *bytes, size_t length);
pdk_status pdk_set_datetime(pdk_values *values, int index, pdk_type_id id, const pdk_datetime *value);

PDK_END_API

#endif
