#include "core/txn/effects.h"

#include <string.h>

#define MOST_EFFECT_BYTES ((size_t)1 << 30)

struct effect_header {
    uint16_t kind;
    uint16_t length;
};

bool effects_add(struct session *session, enum effect_kind kind, struct bytes first, struct bytes second)
{
    struct buffer *effects = &session->signal.effects;
    if (effects->length > MOST_EFFECT_BYTES)
        return error_raise(session->error, "54000", "a transaction's notifications cannot exceed 1 GB");

    struct effect_header header = {(uint16_t)kind, (uint16_t)(first.length + second.length)};
    char *room = buffer_room(effects, session->error, sizeof header + header.length);
    if (!room)
        return false;
    memcpy(room, &header, sizeof header);
    if (first.length > 0)
        memcpy(room + sizeof header, first.start, first.length);
    if (second.length > 0)
        memcpy(room + sizeof header + first.length, second.start, second.length);
    effects->length += sizeof header + header.length;
    session->txn.has_work = true;
    return true;
}

bool effects_next(const struct session *session, size_t *position, struct effect *effect)
{
    const struct buffer *effects = &session->signal.effects;
    if (*position >= effects->length)
        return false;
    struct effect_header header;
    memcpy(&header, effects->bytes + *position, sizeof header);
    const uint8_t *start = (const uint8_t *)effects->bytes + *position + sizeof header;
    *effect = (struct effect){header.kind, {start, header.length}};
    *position += sizeof header + header.length;
    return true;
}
