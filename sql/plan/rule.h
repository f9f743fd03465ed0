/* A switch for each of the planner's rules, and a record of those that were applied. Both belong to the
 * session, and a switch affects what is compiled afterwards. */
#ifndef SQL_PLAN_RULE_H
#define SQL_PLAN_RULE_H

#include <assert.h>

#include "core/session.h"
#include "sql/plan/planner.h"

enum rule {
#define RULE(constant, name) constant,
#include "sql/plan/rules.def"
#undef RULE
    RULE_COUNT
};

static_assert(RULE_COUNT <= 64, "a set of rules is one word");

static inline uint64_t rule_bit(enum rule rule)
{
    return (uint64_t)1 << rule;
}

static inline const char *rule_name(enum rule rule)
{
    static const char *const names[] = {
#define RULE(constant, name) name,
#include "sql/plan/rules.def"
#undef RULE
    };
    return names[rule];
}

/* For a rule that competes by cost: ask this before offering it, and note it if it wins. */
static inline bool rule_is_on(const struct planner *planner, enum rule rule)
{
    return !(planner->session->rules_off & rule_bit(rule));
}

static inline void rule_note(const struct planner *planner, enum rule rule)
{
    planner->session->rules_applied |= rule_bit(rule);
}

/* Both at once, as the last of a rule's conditions. */
static inline bool rule_try(const struct planner *planner, enum rule rule)
{
    if (!rule_is_on(planner, rule))
        return false;
    rule_note(planner, rule);
    return true;
}

#endif
