/* The stored fields of each descriptor, as tables that one encoder and one decoder follow. */
#ifndef CORE_CATALOG_FIELDS_H
#define CORE_CATALOG_FIELDS_H

#include "core/catalog/object.h"

enum field_form {
    FIELD_NUMBER,  /* an integer, enum or bool, at its own width */
    FIELD_TEXT,    /* a string or NULL */
    FIELD_STRUCT,  /* a nested struct */
    FIELD_ARRAY,   /* a pointer and a count */
    FIELD_MISSING, /* the `missing` value of the struct record_column that holds this field */
};

struct field {
    enum field_form form;
    bool is_required; /* not zero, NULL or empty */
    size_t offset;
    size_t size;                       /* FIELD_NUMBER */
    uint64_t maximum;                  /* FIELD_NUMBER; 0 for none */
    bool (*is_valid)(int64_t number);  /* FIELD_NUMBER; may be NULL */
    size_t count_offset;               /* FIELD_ARRAY */
    const struct field_table *members; /* FIELD_STRUCT and FIELD_ARRAY */
};

/* A field's tag is its place in `fields` plus one. */
struct field_table {
    const struct field *fields;
    size_t field_count;
    size_t struct_size;
};

/* NULL for a number that is no kind. */
const struct field_table *fields_of_kind(enum object_kind kind);

#endif
