/* What a type is made of. Only core/value calls these operations; types.def says how to add a type.
 * No operation is given a NULL value. */
#ifndef CORE_VALUE_TYPE_CLASS_H
#define CORE_VALUE_TYPE_CLASS_H

#include "core/base/buffer.h"
#include "core/value/compare.h"
#include "core/value/convert.h"

/* Where SQL allows a cast. Each level includes those before it. */
enum cast_level {
    CAST_INTERNAL,   /* nowhere: it serves parameters, results and files */
    CAST_EXPLICIT,   /* in CAST */
    CAST_ASSIGNMENT, /* in storing */
    CAST_COMPARISON, /* in comparing */
    CAST_IMPLICIT,   /* among the branches of a CASE or UNION */
};

/* `out` is not `value`. The result may point into the value's bytes, or into the arena. */
typedef bool (*cast_function)(const struct value_context *context, enum conversion conversion,
                              struct type from, const struct value *value, struct type to, struct value *out);

struct cast {
    cast_function apply; /* NULL for none */
    enum cast_level level;
};

/* Values that compare equal must have equal hashes, prefixes and keys. */
struct value_order {
    value_comparator compare;
    value_hasher hash;
    /* As key_append(), without marker or direction: memcmp gives the order, and no key starts another. */
    bool (*append_key)(uint8_t *key, size_t *length, struct type type, const struct value *value);
    /* Optional; see value_sort_prefix(). */
    uint64_t (*sort_prefix)(struct type type, const struct value *value);
};

struct type_class {
    const char *name;
    struct type bare;      /* the sizes that it has when nothing follows its name */
    uint32_t max_length;   /* text and binary */
    uint8_t digits;        /* numbers of one size */
    uint32_t text_length;  /* the most characters in a value's text form */
    bool is_unordered;     /* see type_is_long() */
    bool is_preferred;     /* see type_is_preferred() */
    bool sizes_are_limits; /* the bare type holds the values of all sizes */
    const struct value_order
        *order; /* for FORM_OWN and FORM_UNPADDED; an unordered type takes another form */

    /* Reads valid UTF-8, and fits the result to the sizes of `to`. */
    cast_function parse;
    /* The text is followed by a NUL. */
    bool (*format)(const struct value_context *context, struct type type, const struct value *value,
                   struct value *text);
    /* Optional: appends SQL for the value with this text form, if not CAST('text' AS type). */
    bool (*write_literal)(struct buffer *buffer, struct error *error, struct type type,
                          const struct value *text);
    /* Whether what was read from a file is a value of the type. */
    bool (*holds)(struct type type, const struct value *value);

    /* Optional. The target's class is asked first and then the source's, so a new type brings its casts in
     * both directions. If neither has one, a type converts to itself, and by CAST to and from text. */
    struct cast (*find_cast)(struct type from, struct type to);
    /* Optional; see conversion_varies(). It is asked about casts in both directions. */
    bool (*cast_varies)(struct type from, const struct value *value, struct type to);
    /* Optional: whether converting to this type leaves every value alone. Without it, only if the two are
     * equal. */
    bool (*takes_unchanged)(enum conversion conversion, struct type from, struct type to);
    /* Optional: the type that holds both, if not simply `own`. Text gives way to any other type, and
     * otherwise the type with the higher number is the one asked. */
    struct type (*combine)(struct type own, struct type other);

    /* For types with sizes; each is optional. `declare` is given the bare type in `out`. */
    bool (*declare)(struct error *error, uint64_t size, uint64_t scale, struct type *out);
    bool (*has_sound_sizes)(struct type type);
    void (*write_name)(struct type type, struct type_name *out);
    uint32_t (*measure_text)(struct type type); /* in place of `text_length` */
};

#define TYPE(id, number, family, layout, form, class) extern const struct type_class class;
#include "core/value/types.def"
#undef TYPE
extern const struct type_class array_class;

extern const struct type_class *const type_classes[UINT8_MAX + 1] __attribute__((visibility("hidden")));

static inline const struct type_class *type_class_of(struct type type)
{
    return type_classes[type.id];
}

static inline bool class_has_order(struct type type)
{
    return type_form(type) == FORM_OWN || type_form(type) == FORM_UNPADDED;
}

/* The cast between two known types. Where there is none, it is cast_refuse() at CAST_INTERNAL. */
struct cast cast_find(struct type from, struct type to);

/* Parts for classes. */

bool cast_unchanged(const struct value_context *context, enum conversion conversion, struct type from,
                    const struct value *value, struct type to, struct value *out);
/* Raises 42846. */
bool cast_refuse(const struct value_context *context, enum conversion conversion, struct type from,
                 const struct value *value, struct type to, struct value *out);
/* By way of the source's `format`. */
bool cast_to_text(const struct value_context *context, enum conversion conversion, struct type from,
                  const struct value *value, struct type to, struct value *out);

/* For a type whose every pattern of bits is a value. */
bool any_bits_hold(struct type type, const struct value *value);

/* The order of plain bytes, where a string comes before all that start with it. */
extern const struct value_order unpadded_order;

/* Cuts text or binary to the length of `to`, or pads it. */
bool string_resize(const struct value_context *context, enum conversion conversion, struct type from,
                   const struct value *value, struct type to, struct value *out);
bool text_copy_out(const struct value_context *context, struct type type, const struct value *value,
                   struct value *text);
bool text_holds(struct type type, const struct value *value);
bool literal_write_quoted(struct buffer *buffer, struct error *error, struct type type,
                          const struct value *text);

/* The text form as it is. */
bool literal_write_bare(struct buffer *buffer, struct error *error, struct type type,
                        const struct value *text);

/* Without the spaces and control characters at either end. */
struct value text_trimmed(struct value text);
/* Raises 22018 and is false. */
bool error_invalid_text(struct error *error, const struct value *text, struct type to);

/* Makes `text` a new run of `size` bytes, for `format` to fill and measure. */
static inline char *text_allocate(const struct value_context *context, size_t size, struct value *text)
{
    char *bytes = arena_allocate(context->arena, size);
    *text = (struct value){.bytes = bytes};
    return bytes;
}

#endif
