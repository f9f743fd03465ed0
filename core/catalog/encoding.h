/* The stored form of a descriptor: a run of fields, each
 *
 *     u8 tag | u32 length | payload
 *
 * by ascending tag, in little-endian order. A field that is zero, NULL or empty is left out, and an
 * unknown tag is skipped. An array is a run of items, each a field with tag 0 that holds a struct. */
#ifndef CORE_CATALOG_ENCODING_H
#define CORE_CATALOG_ENCODING_H

#include "core/base/buffer.h"
#include "core/catalog/object.h"

/* Appends all but the object's id, kind, schema id, owner id and name, which its row holds. */
bool descriptor_encode(struct error *error, const struct catalog_object *object, struct buffer *out);

/* `header` supplies what descriptor_encode() leaves out. Raises XX001 for damaged bytes. */
struct catalog_object *descriptor_decode(struct arena *arena, const struct catalog_object *header,
                                         struct bytes encoded);

#endif
