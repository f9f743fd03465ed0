/* A borrower's `bytes` are: its own bytes | struct loan, for each | struct trailer. Nothing is aligned. */
#include "core/value/loan.h"

struct trailer {
    uint64_t distance; /* from the record to its lender, which is the same in every process */
    uint32_t length;
    uint32_t count;
};

static struct trailer read_trailer(const struct record *record)
{
    struct trailer trailer;
    memcpy(&trailer, record->bytes + record_size(record) - sizeof trailer, sizeof trailer);
    return trailer;
}

static size_t list_size(uint32_t count)
{
    return count * sizeof(struct loan) + sizeof(struct trailer);
}

static struct loan read_loan(const struct record *record, uint32_t count, uint32_t index)
{
    struct loan loan;
    memcpy(&loan, record->bytes + record_size(record) - list_size(count - index), sizeof loan);
    return loan;
}

const struct record *record_lender(const struct record *record)
{
    if (!record_borrows(record))
        return NULL;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): the two need not lie in one object */
    return (const struct record *)((uintptr_t)record + read_trailer(record).distance);
}

void record_change_lender(struct record *record, const struct record *lender)
{
    uint64_t distance = (uintptr_t)lender - (uintptr_t)record;
    memcpy(record->bytes + record_size(record) - sizeof(struct trailer), &distance, sizeof distance);
}

uint32_t borrower_length(const struct record *record)
{
    return read_trailer(record).length;
}

void loans_read(const struct record *record, struct loans *loans)
{
    loans->lender = record_lender(record);
    loans->length = record_length(record);
    loans->count = loans->lender ? read_trailer(record).count : 0;
    for (uint32_t i = 0; i < loans->count && i < MOST_LOANS; i++)
        loans->items[i] = read_loan(record, loans->count, i);
}

struct bytes record_stretch(const struct record *record, uint32_t offset)
{
    if (!record_borrows(record))
        return (struct bytes){record->bytes + offset, record_size(record) - offset};

    struct trailer trailer = read_trailer(record);
    uint32_t borrowed_before = 0;
    for (uint32_t i = 0; i < trailer.count; i++) {
        struct loan loan = read_loan(record, trailer.count, i);
        if (offset < loan.start)
            return (struct bytes){record->bytes + offset - borrowed_before, loan.start - offset};
        uint32_t within = offset - loan.start;
        if (within < loan.length)
            return (struct bytes){record_lender(record)->bytes + loan.source + within, loan.length - within};
        borrowed_before += loan.length;
    }
    return (struct bytes){record->bytes + offset - borrowed_before, trailer.length - offset};
}

void record_copy_out(const struct record *record, uint32_t offset, uint32_t length, uint8_t *out)
{
    for (uint32_t done = 0; done < length;) {
        struct bytes stretch = record_stretch(record, offset + done);
        uint32_t step = stretch.length < length - done ? (uint32_t)stretch.length : length - done;
        memcpy(out + done, stretch.start, step);
        done += step;
    }
}

uint32_t loans_total(const struct loans *loans)
{
    uint32_t total = 0;
    for (uint32_t i = 0; i < loans->count; i++)
        total += loans->items[i].length;
    return total;
}

uint32_t loans_record_size(const struct loans *loans)
{
    if (loans->count == 0)
        return loans->length;
    return loans->length - loans_total(loans) + (uint32_t)list_size(loans->count);
}

void loans_attach(const struct loans *loans, struct record *record)
{
    if (loans->count == 0)
        return;
    struct trailer trailer = {.length = loans->length, .count = loans->count};
    uint8_t *list = record->bytes + record_size(record) - list_size(loans->count);
    memcpy(list, loans->items, loans->count * sizeof(struct loan));
    memcpy(list + loans->count * sizeof(struct loan), &trailer, sizeof trailer);
    record->form |= RECORD_BORROWS;
    record_change_lender(record, loans->lender);
}

void record_clone(const struct record *original, struct record *out)
{
    memcpy(out, original, sizeof *original + record_size(original));
    if (record_borrows(original))
        record_change_lender(out, record_lender(original));
}

bool loans_are_sound(const struct loans *loans, uint32_t lender_length)
{
    if (loans->count == 0 || loans->count > MOST_LOANS)
        return false;
    uint64_t end = 1; /* the first byte is never borrowed */
    uint64_t source_end = 0;
    for (uint32_t i = 0; i < loans->count; i++) {
        const struct loan *loan = &loans->items[i];
        if (loan->length == 0 || loan->start < end || loan->source < source_end)
            return false;
        end = (uint64_t)loan->start + loan->length;
        source_end = (uint64_t)loan->source + loan->length;
    }
    return end <= loans->length && loans->length <= RECORD_MAX_LENGTH && source_end <= lender_length;
}

static bool move_source(struct loan *loan, const struct loans *through, bool is_to_lender)
{
    for (uint32_t i = 0; i < through->count; i++) {
        const struct loan *outer = &through->items[i];
        uint32_t from = is_to_lender ? outer->start : outer->source;
        uint32_t to = is_to_lender ? outer->source : outer->start;
        if (loan->source >= from && loan->source + loan->length <= from + outer->length) {
            loan->source = to + (loan->source - from);
            return true;
        }
    }
    return false;
}

static bool move_sources(struct loans *loans, const struct record *borrower, bool is_to_lender)
{
    struct loans through;
    loans_read(borrower, &through);
    struct loans moved = *loans;
    moved.lender = is_to_lender ? through.lender : borrower;
    for (uint32_t i = 0; i < moved.count; i++) {
        if (!move_source(&moved.items[i], &through, is_to_lender))
            return false;
    }
    *loans = moved;
    return true;
}

bool loans_move_to_borrower(struct loans *loans, const struct record *borrower)
{
    return record_lender(borrower) == loans->lender && move_sources(loans, borrower, false);
}

bool loans_move_to_lender(struct loans *loans)
{
    return move_sources(loans, loans->lender, true);
}
