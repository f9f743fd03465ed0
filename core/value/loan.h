/* Loans: how an update avoids copying the large values that it leaves alone.
 *
 * The new record holds only its own bytes, followed by a list of the stretches that it takes from one
 * older record of the same row, its lender. A lender borrows nothing itself, and must stay in memory for as
 * long as a borrower does; core/storage/lender.h sees to that. */
#ifndef CORE_VALUE_LOAN_H
#define CORE_VALUE_LOAN_H

#include "core/base/buffer.h"
#include "core/value/record_frame.h"

#define MOST_LOANS 8
#define SMALLEST_LENDER 1024U

struct loan {
    uint32_t start; /* in the borrower */
    uint32_t length;
    uint32_t source; /* where it starts in the lender */
};

/* They ascend in both records, and overlap in neither. */
struct loans {
    const struct record *lender;
    uint32_t length; /* of the borrower, as if all were in place */
    uint32_t count;
    struct loan items[MOST_LOANS];
};

/* A record that borrows nothing has no loans and no lender. */
void loans_read(const struct record *record, struct loans *loans);
const struct record *record_lender(const struct record *record);
uint32_t borrower_length(const struct record *record);

/* With what it borrows. */
static inline uint32_t record_length(const struct record *record)
{
    return record_borrows(record) ? borrower_length(record) : record_size(record);
}

/* The bytes from `offset` on that lie together in memory. */
struct bytes record_stretch(const struct record *record, uint32_t offset);

static inline const uint8_t *record_at(const struct record *record, uint32_t offset)
{
    return record_borrows(record) ? record_stretch(record, offset).start : record->bytes + offset;
}

void record_copy_out(const struct record *record, uint32_t offset, uint32_t length, uint8_t *out);

uint32_t loans_total(const struct loans *loans);

/* The record_size() of a record with these loans, and the step that completes it once its own bytes are
 * written. */
uint32_t loans_record_size(const struct loans *loans);
void loans_attach(const struct loans *loans, struct record *record);

/* Fills a record of the same size, which borrows what the original does. */
void record_clone(const struct record *original, struct record *out);

/* `lender` has the same bytes as the present one. */
void record_change_lender(struct record *record, const struct record *lender);

/* Whether the loans are in order, inside the borrower, and inside a lender of this length. */
bool loans_are_sound(const struct loans *loans, uint32_t lender_length);

/* Turn loans from a borrower's lender into loans from that borrower, and back. They are false if some loan is
 * not within one of the borrower's. */
bool loans_move_to_borrower(struct loans *loans, const struct record *borrower);
bool loans_move_to_lender(struct loans *loans);

#endif
