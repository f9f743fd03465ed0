/* What the files of JSON functions share. */
#ifndef SQL_FUNCTION_JSON_H
#define SQL_FUNCTION_JSON_H

#include "core/value/array.h"
#include "core/value/json.h"
#include "sql/function/builtin.h"

#define TEXT_ARRAY ARRAY_OF(TYPE_TEXT)

/* Reads a step of a path as a position in an array. False if it is not an integer. */
bool json_step_as_position(const struct value *step, int64_t *position);

/* Raises 22023 unless the document is of that kind. */
bool json_expect(struct error *error, const char *function, const struct value *json, enum json_kind kind);

/* A resolver. The text of a time depends on the time zone, and that of an enum on its labels. */
bool json_note_if_stable(struct error *error, const struct function_argument *arguments,
                         struct function_call *call);

#endif
