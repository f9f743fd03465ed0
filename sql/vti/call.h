/* The inside of what callbacks are handed, for built-in modules.
 *
 * A built-in module is a `const pdk_module` like any other, listed in sql/modules/builtins.def. It may also
 * reach the engine through its pdk_call, raise errors on call->conn->error before returning PDK_ERROR, and
 * store into row->items directly: values of the column's exact type, whose bytes stay valid until its
 * next `next` or `close`. Nothing is then copied or converted. */
#ifndef SQL_VTI_CALL_H
#define SQL_VTI_CALL_H

#include "sql/vti/vti.h"

struct pdk_call {
    pdk_conn *conn;
    struct txn_statement *statement; /* NULL in functions and in the transaction callbacks */
    struct arena *arena;             /* pdk_allocate()'s */
    struct arena *scratch;           /* for the bytes of values: lasts until the next row */
    void *context;

    const pdk_module *module;    /* NULL in functions */
    struct vti_table *declaring; /* in `columns` only */
    uint64_t change_number;
    bool has_failed; /* a pdk_ call that the callback made has raised an error */
};

struct pdk_values {
    pdk_call *call;
    const struct type *types;
    struct value *items; /* a row starts as all NULL */
    size_t count;
    bool is_read_only;
};

/* pdk_declare_column() with the engine's own type. */
bool vti_declare_column(pdk_call *call, const char *name, struct type type);
/* Says that an equality filter on the column declared last makes a scan as cheap as an index search. */
void vti_declare_key(pdk_call *call);

static inline pdk_status status_of(bool succeeded)
{
    return succeeded ? PDK_OK : PDK_ERROR;
}

#endif
