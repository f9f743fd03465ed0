/* Values between the protocol and the library: parameters in, and columns out, as text or binary. */
#ifndef SQL_PROGRAMS_GATEWAY_VALUES_H
#define SQL_PROGRAMS_GATEWAY_VALUES_H

#include "sql/programs/gateway/binary.h"

/* A parameter's type as the client knows it. */
struct wire_type {
    uint32_t oid;                   /* 0 if the client left it to us */
    pdk_type_id id;                 /* PDK_TYPE_UNKNOWN for a type that Paddock lacks */
    const struct binary_form *form; /* of an array's element; NULL for such a type */
};

struct wire_type wire_type_from_oid(uint32_t oid);
struct wire_type wire_type_of(pdk_type type);

/* Whether a client that expects values of the one can read those of the other. */
bool types_look_alike(pdk_type left, pdk_type right);

/* `scratch` is overwritten. */
bool value_bind(pdk_stmt *stmt, int number, const struct wire_type *type, bool is_binary,
                struct wire_reader value, struct text *scratch, struct failure *failure);

/* These append a column of the current row, which must not be NULL. */
bool value_append_text(pdk_stmt *stmt, int column, struct text *out, struct failure *failure);
bool value_append_binary(pdk_stmt *stmt, int column, struct text *out, struct failure *failure);

/* With its length in front, as in a DataRow. This one may be NULL. */
bool value_put(pdk_stmt *stmt, int column, bool is_binary, struct text *out, struct failure *failure);

#endif
