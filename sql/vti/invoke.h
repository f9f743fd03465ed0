/* How sql/vti surrounds a callback. */
#ifndef SQL_VTI_INVOKE_H
#define SQL_VTI_INVOKE_H

#include "sql/vti/call.h"

/* A call with memory of its own, for a callback that belongs to no cursor. It must not move. */
struct lone_call {
    pdk_call call;
    struct arena arena;
};

pdk_call *lone_call_begin(struct lone_call *lone, struct vti_site site, const pdk_module *module);
void lone_call_end(struct lone_call *lone);

bool call_explain_failure(pdk_call *call, const char *kind, const char *name, bool is_builtin);

/* Judges what a callback returned, and readies the call for the next one. */
static inline bool module_call_succeeded(pdk_call *call, pdk_status status, bool is_builtin)
{
    if (status != PDK_ERROR && !call->has_failed)
        return true;
    return call_explain_failure(call, "module", call->module->name, is_builtin);
}

/* Values that a callback only reads. */
static inline pdk_values values_to_read(pdk_call *call, const struct type *types, const struct value *items,
                                        size_t count)
{
    return (pdk_values){
        .call = call, .types = types, .items = (struct value *)items, .count = count, .is_read_only = true};
}

#endif
