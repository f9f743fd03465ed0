#include "sql/programs/gateway/signal_functions.h"

static pdk_status cancel_backend(pdk_call *call, const pdk_values *arguments, pdk_values *result)
{
    struct roster_entry *client =
        roster_find_client(pdk_call_context(call), (pid_t)pdk_get_int64(arguments, 0));
    if (client)
        client->is_cancelled = true;
    return pdk_set_bool(result, 0, client != NULL);
}

static pdk_status terminate_backend(pdk_call *call, const pdk_values *arguments, pdk_values *result)
{
    pid_t pid = (pid_t)pdk_get_int64(arguments, 0);
    return pdk_set_bool(result, 0, roster_ask_to_end_client(pdk_call_context(call), pid));
}

bool signal_functions_register(struct roster *roster, struct failure *failure)
{
    pdk_function cancel = {.size = sizeof cancel,
                           .name = "pg_cancel_backend",
                           .context = roster,
                           .argument_count = 1,
                           .argument_types = &(pdk_type){.id = PDK_TYPE_INTEGER},
                           .result_type = {.id = PDK_TYPE_BOOLEAN},
                           .is_null_on_null_input = true,
                           .call = cancel_backend};
    pdk_function terminate = cancel;
    terminate.name = "pg_terminate_backend";
    terminate.call = terminate_backend;
    const char *why = NULL;
    return (pdk_register_function(&cancel, &why) == PDK_OK &&
            pdk_register_function(&terminate, &why) == PDK_OK) ||
           failure_raise(failure, "58000", "cannot register the gateway's functions: %s", why);
}
