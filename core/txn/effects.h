/* What a transaction has done besides writing: a private list, oldest first, that a rollback cuts short. */
#ifndef CORE_TXN_EFFECTS_H
#define CORE_TXN_EFFECTS_H

#include "core/state/session.h"

enum effect_kind {
    EFFECT_LOCK,     /* an advisory lock's entry */
    EFFECT_NOTIFY,   /* the channel, a NUL and the payload */
    EFFECT_LISTEN,   /* the channel */
    EFFECT_UNLISTEN, /* the channel, or nothing for all */
};

struct effect {
    enum effect_kind kind;
    struct bytes bytes;
};

/* The effect's bytes are `first` and then `second`. */
bool effects_add(struct session *session, enum effect_kind kind, struct bytes first, struct bytes second);

/* Reads the effect at `*position`, and moves that on. False at the end. */
bool effects_next(const struct session *session, size_t *position, struct effect *effect);

static inline bool effects_exist(const struct session *session)
{
    return session->signal.effects.length > 0;
}

#endif
