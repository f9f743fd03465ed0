#include "sql/programs/replicate/diagnosis.h"

#include <string.h>

#include "sql/programs/shell/text.h"

#define CAUSE_COLUMNS 400 /* leaves room for the advice */

bool failure_explain(struct failure *failure, const char *action, const char *subject, const char *advice)
{
    if (!failure->sqlstate[0] || failure_is_passing(failure))
        return false;
    struct failure cause = *failure;
    int shown = (int)display_prefix(cause.message, strlen(cause.message), CAUSE_COLUMNS);
    return failure_raise(failure, cause.sqlstate, "cannot %s %s in PostgreSQL: %.*s%s%s", action, subject,
                         shown, cause.message, advice ? "\n" : "", advice ? advice : "");
}

bool failure_is(const struct failure *failure, const char *sqlstate_prefix)
{
    return strncmp(failure->sqlstate, sqlstate_prefix, strlen(sqlstate_prefix)) == 0;
}

bool failure_is_passing(const struct failure *failure)
{
    static const char *const passing[] = {"08", "40", "53100", "53300", "55P03", "57", "XCL52"};
    for (size_t i = 0; i < COUNT_OF(passing); i++) {
        if (failure_is(failure, passing[i]))
            return true;
    }
    return false;
}
