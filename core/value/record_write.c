#include "core/value/record_write.h"

#include "core/value/record_tags.h"

/* Tags are slower to read than places, so they must save this much, and a third of the record. */
#define LEAST_SPARSE_SAVING 48U

#define SMALLEST_LOAN 256U
/* A lender is kept whole, so at least this part of it must be of use. */
#define LENDER_WASTE_RATIO 3U
/* A borrower's own bytes are copied by every update. When they are more than this part of the record, all
 * is copied once instead, into a record that can lend it. */
#define RECOPY_RATIO 16U

static uint32_t base_length(const struct record_shape *shape)
{
    return shape->base.first_end + shape->base.variable_count * WORD_SIZE;
}

/* Covers the bits of dropped columns too, since no column's bit is above its id. */
static uint32_t sparse_base_length(const struct record_shape *shape)
{
    uint32_t length = shape->next_column_id / 8 + 1;
    return length < shape->base.first_end ? length : shape->base.first_end;
}

/* A column is left out where its absence already reads as NULL. */
static inline bool needs_tag(const struct record_column *column, const struct value *value, bool is_sparse)
{
    if (column->place.is_added)
        return !(value->is_null && column->missing.is_null);
    return is_sparse && !value->is_null;
}

static inline size_t value_length(struct type type, const struct value *value)
{
    if (value->is_null)
        return 0;
    return type_has_bytes(type) ? value->length : record_width(type);
}

static inline uint64_t measure(const struct record_draft *draft, bool is_sparse)
{
    const struct record_shape *shape = draft->shape;
    uint64_t total = is_sparse ? sparse_base_length(shape) : base_length(shape);
    uint64_t tag_count = 0;
    for (size_t i = 0; i < shape->column_count; i++) {
        const struct record_column *column = &shape->columns[i];
        const struct value *value = &draft->values[i];
        if (needs_tag(column, value, is_sparse)) {
            total += value_length(column->place.type, value);
            tag_count++;
        } else if (!value->is_null && type_has_bytes(column->place.type)) {
            total += value->length;
        }
    }

    struct tags carried = tags_from(draft->old, shape->next_column_id);
    total += carried.directory - tag_start(draft->old, carried, 0);
    tag_count += carried.count;
    return tag_count > 0 || is_sparse ? total + tag_count * TAG_SIZE + WORD_SIZE : total;
}

static bool lies_within(const struct record *record, const struct value *value)
{
    uintptr_t offset = (uintptr_t)value->bytes - (uintptr_t)record->bytes;
    return offset < record_size(record) && value->length <= record_size(record) - offset;
}

static void drop_last_if_small(struct loans *loans)
{
    if (loans->count > 0 && loans->items[loans->count - 1].length < SMALLEST_LOAN)
        loans->count--;
}

static void add_loan(struct loans *loans, struct loan loan)
{
    struct loan *last = loans->count > 0 ? &loans->items[loans->count - 1] : NULL;
    if (last && loan.source < last->source + last->length)
        return;
    if (last && loan.source == last->source + last->length && loan.start == last->start + last->length) {
        last->length += loan.length;
        return;
    }
    drop_last_if_small(loans);
    if (loans->count < MOST_LOANS)
        loans->items[loans->count++] = loan;
}

static bool is_worth_recopying(uint64_t recopied, uint32_t length)
{
    return recopied < SMALLEST_LENDER || recopied <= length / RECOPY_RATIO;
}

/* Borrows the values that still lie in the lender. */
static void choose_loans(struct record_draft *draft, const struct record *lender)
{
    const struct record_shape *shape = draft->shape;
    struct loans *loans = &draft->loans;
    uint32_t start = draft->is_sparse ? sparse_base_length(shape) : base_length(shape);
    uint64_t recopied = 0;
    for (size_t i = 0; i < shape->column_count; i++) {
        const struct record_column *column = &shape->columns[i];
        const struct value *value = &draft->values[i];
        bool has_bytes = type_has_bytes(column->place.type);
        uint32_t length = (uint32_t)value_length(column->place.type, value);
        if (has_bytes && length > 0 && lies_within(lender, value))
            add_loan(loans,
                     (struct loan){start, length, (uint32_t)((const uint8_t *)value->bytes - lender->bytes)});
        else if (has_bytes && length > 0 && lies_within(draft->old, value))
            recopied += length;
        if (has_bytes || needs_tag(column, value, draft->is_sparse))
            start += length;
    }
    drop_last_if_small(loans);
    loans->lender = lender;
    if (loans_total(loans) < record_size(lender) / LENDER_WASTE_RATIO ||
        !is_worth_recopying(recopied, loans->length))
        loans->count = 0;
}

static inline void start_draft(struct record_draft *draft, const struct record_shape *shape,
                               const struct value *values, const struct record *old)
{
    draft->shape = shape;
    draft->values = values;
    draft->old = old;
    draft->is_sparse = false;
    draft->loans.count = 0;
}

bool record_draft(struct error *error, const struct record_shape *shape, const struct value *values,
                  const struct record *old, enum record_reuse reuse, struct record_draft *draft)
{
    start_draft(draft, shape, values, old);
    uint64_t total = measure(draft, false);
    if (total > RECORD_MAX_LENGTH)
        return error_raise(error, "54000", "a row of %llu bytes is over the limit of %u bytes",
                           (unsigned long long)total, RECORD_MAX_LENGTH);

    if (base_length(shape) > LEAST_SPARSE_SAVING && total / 3 < base_length(shape)) {
        uint64_t sparse_total = measure(draft, true);
        draft->is_sparse = sparse_total + LEAST_SPARSE_SAVING <= total && sparse_total <= total - total / 3;
        total = draft->is_sparse ? sparse_total : total;
    }
    draft->size = (uint32_t)total;
    draft->loans.length = (uint32_t)total;

    if (reuse == RECORD_MAY_BORROW && old && (record_borrows(old) || record_size(old) >= SMALLEST_LENDER)) {
        choose_loans(draft, record_borrows(old) ? record_lender(old) : old);
        draft->size = loans_record_size(&draft->loans);
    }
    return true;
}

static __attribute__((noinline)) void lend_to_copy(struct record_draft *draft)
{
    const struct record *old = draft->old;
    struct loans *loans = &draft->loans;
    uint32_t length = draft->size;
    uint32_t own = draft->shape->base.first_end;
    if (!record_borrows(old) && own <= length / 2)
        *loans = (struct loans){old, length, 1, {{own, length - own, own}}};
    else if (record_borrows(old) && is_worth_recopying(record_size(old) - own, length))
        loans_read(old, loans);
    if (loans->count > 0)
        draft->size = loans_record_size(loans);
}

void record_draft_copy(const struct record_shape *shape, const struct record *old, enum record_reuse reuse,
                       struct record_draft *draft)
{
    start_draft(draft, shape, NULL, old);
    draft->is_sparse = record_is_sparse(old);
    draft->size = record_length(old);
    if (reuse == RECORD_MAY_BORROW && draft->size >= SMALLEST_LENDER)
        lend_to_copy(draft);
}

#define STORE_AS(type, out, source) memcpy((out), &(type){(type)(source)}, sizeof(type))

static inline void write_fixed(uint8_t *out, struct type type, const struct value *value)
{
    switch (type_layout(type)) {
    case LAYOUT_INT16:
        STORE_AS(int16_t, out, value->integer);
        break;
    case LAYOUT_INT32:
        STORE_AS(int32_t, out, value->integer);
        break;
    case LAYOUT_INT64:
        STORE_AS(int64_t, out, value->integer);
        break;
    case LAYOUT_FLOAT:
        STORE_AS(float, out, value->real);
        break;
    case LAYOUT_DOUBLE:
        STORE_AS(double, out, value->real);
        break;
    case LAYOUT_DECIMAL:
        if (type.precision <= DECIMAL_NARROW_PRECISION)
            STORE_AS(int64_t, out, value->decimal);
        else
            memcpy(out, &value->decimal, sizeof(value->decimal));
        break;
    case LAYOUT_WIDE:
        memcpy(out, &value->decimal, sizeof(value->decimal));
        break;
    case LAYOUT_SCALED:
        memcpy(out, &value->decimal, sizeof(value->decimal));
        STORE_AS(uint8_t, out + sizeof(value->decimal), value->scale);
        break;
    case LAYOUT_TIMESTAMP:
        STORE_AS(int64_t, out, value->seconds);
        STORE_AS(uint32_t, out + sizeof(int64_t), value->nanoseconds);
        break;
    default:
        STORE_AS(uint8_t, out, value->integer);
    }
}

static inline void write_null_bit(struct record *record, const struct column_place *place, bool is_null)
{
    uint8_t *byte = &record->bytes[place->null_bit / 8];
    unsigned bit = 1U << place->null_bit % 8;
    *byte = (uint8_t)(is_null ? *byte | bit : *byte & ~bit);
}

static inline void write_fixed_column(struct record *record, const struct column_place *place,
                                      const struct value *value)
{
    static const struct value zero;
    bool is_null = value->is_null;
    write_null_bit(record, place, is_null);
    write_fixed(record->bytes + place->offset, place->type, is_null ? &zero : value);
}

/* Writes a record's bytes in order, leaving out the borrowed ones. */
struct pen {
    uint8_t *next;
    uint32_t offset;         /* counts the borrowed bytes too */
    const struct loan *loan; /* the first that has not been passed */
    const struct loan *loans_end;
};

static inline void advance(struct pen *pen, uint32_t length)
{
    pen->next += length;
    pen->offset += length;
}

static inline void put_bytes(struct pen *pen, const struct value *value)
{
    if (value->is_null || value->length == 0)
        return;
    if (pen->loan == pen->loans_end || pen->offset < pen->loan->start) {
        memcpy(pen->next, value->bytes, value->length);
        advance(pen, (uint32_t)value->length);
        return;
    }
    pen->offset += (uint32_t)value->length;
    if (pen->offset == pen->loan->start + pen->loan->length)
        pen->loan++;
}

static void put_word(struct pen *pen, uint32_t word)
{
    STORE_AS(uint32_t, pen->next, word);
    advance(pen, WORD_SIZE);
}

static void put_from(struct pen *pen, const struct record *record, uint32_t offset, uint32_t length)
{
    record_copy_out(record, offset, length, pen->next);
    advance(pen, length);
}

/* Dropped columns are not in the shape, so every column starts out as NULL. */
static inline void clear_null_bits(struct record *out, uint32_t length)
{
    memset(out->bytes, 0xff, length);
    out->bytes[0] &= ~HAS_TAGS_BIT;
}

/* Returns how many of the shape's columns belong to the base. */
static inline size_t write_base(const struct record_draft *draft, struct pen *pen, struct record *out)
{
    const struct record_shape *shape = draft->shape;
    const struct value *values = draft->values;
    uint32_t next_slot = shape->base.first_end;
    uint32_t slots_end = base_length(shape);
    clear_null_bits(out, shape->base.first_end);
    advance(pen, slots_end);

    /* In locals, since a store to the record might change anything else for all that the compiler knows. */
    const struct record_column *columns = shape->columns;
    size_t count = shape->column_count;
    size_t i = 0;
    for (; i < count && !columns[i].place.is_added; i++) {
        const struct column_place *place = &columns[i].place;
        if (!type_has_bytes(place->type)) {
            write_fixed_column(out, place, &values[i]);
            continue;
        }
        for (; next_slot < place->offset; next_slot += WORD_SIZE)
            STORE_AS(uint32_t, out->bytes + next_slot, pen->offset);
        write_null_bit(out, place, values[i].is_null);
        put_bytes(pen, &values[i]);
    }
    for (; next_slot < slots_end; next_slot += WORD_SIZE)
        STORE_AS(uint32_t, out->bytes + next_slot, pen->offset);
    return i;
}

static void write_sparse_base(const struct record_draft *draft, struct pen *pen, struct record *out)
{
    const struct record_shape *shape = draft->shape;
    clear_null_bits(out, sparse_base_length(shape));
    advance(pen, sparse_base_length(shape));
    for (size_t i = 0; i < shape->column_count && !shape->columns[i].place.is_added; i++) {
        if (!draft->values[i].is_null)
            write_null_bit(out, &shape->columns[i].place, false);
    }
}

static void put_value(struct pen *pen, struct type type, const struct value *value)
{
    if (value->is_null)
        return;
    if (type_has_bytes(type)) {
        put_bytes(pen, value);
        return;
    }
    write_fixed(pen->next, type, value);
    advance(pen, record_width(type));
}

/* The columns from `first` on, and then those that are carried over. */
static void write_tagged(const struct record_draft *draft, size_t first, struct tags carried, struct pen pen,
                         struct record *out)
{
    const struct record_column *columns = draft->shape->columns;
    const struct value *values = draft->values;
    uint32_t start = pen.offset;
    for (size_t i = first; i < draft->shape->column_count; i++)
        put_value(&pen, columns[i].place.type, &values[i]);
    uint32_t carried_from = tag_start(draft->old, carried, 0);
    put_from(&pen, draft->old, carried_from, carried.directory - carried_from);

    uint32_t tag_count = carried.count;
    for (size_t i = first; i < draft->shape->column_count; i++) {
        if (!needs_tag(&columns[i], &values[i], draft->is_sparse))
            continue;
        put_word(&pen, columns[i].place.id);
        put_word(&pen, start | (values[i].is_null ? TAG_IS_NULL : 0));
        start += (uint32_t)value_length(columns[i].place.type, &values[i]);
        tag_count++;
    }
    for (uint32_t i = 0; i < carried.count; i++) {
        uint32_t tag = carried.first + i * TAG_SIZE;
        put_word(&pen, record_word(draft->old, tag));
        put_word(&pen, record_word(draft->old, tag + WORD_SIZE) - carried_from + start);
    }

    if (tag_count > 0 || draft->is_sparse) {
        put_word(&pen, tag_count | (draft->is_sparse ? TAGS_HOLD_BASE : 0));
        out->bytes[0] |= HAS_TAGS_BIT;
    }
}

static __attribute__((noinline)) void write_values(const struct record_draft *draft, struct record *out)
{
    struct pen pen = {out->bytes, 0, draft->loans.items, draft->loans.items + draft->loans.count};
    size_t placed = 0;
    if (draft->is_sparse)
        write_sparse_base(draft, &pen, out);
    else
        placed = write_base(draft, &pen, out);
    struct tags carried = tags_from(draft->old, draft->shape->next_column_id);
    if (placed < draft->shape->column_count || carried.count > 0)
        write_tagged(draft, placed, carried, pen, out);
}

static void write_copy(const struct record_draft *draft, struct record *out)
{
    const struct record *old = draft->old;
    if (draft->loans.count > 0)
        memcpy(out->bytes, old->bytes, draft->loans.length - loans_total(&draft->loans));
    else if (record_borrows(old))
        record_copy_out(old, 0, draft->size, out->bytes);
    else
        memcpy(out->bytes, old->bytes, draft->size);
}

void record_write(const struct record_draft *draft, struct record *out)
{
    if (draft->values)
        write_values(draft, out);
    else
        write_copy(draft, out);
    if (draft->is_sparse)
        out->form |= RECORD_IS_SPARSE;
    if (draft->loans.count > 0)
        loans_attach(&draft->loans, out);
}

bool record_can_overwrite(const struct column_place *place)
{
    return !place->is_added && !type_has_bytes(place->type);
}

static __attribute__((noinline)) void
overwrite_tagged(struct record *record, const struct column_place *place, const struct value *value)
{
    write_fixed(record->bytes + tag_start(record, tags_from(record, place->id), 0), place->type, value);
}

void record_overwrite(struct record *record, const struct column_place *place, const struct value *value)
{
    if (record_is_sparse(record))
        overwrite_tagged(record, place, value);
    else
        write_fixed_column(record, place, value);
}
