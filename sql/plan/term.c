#include "sql/plan/term.h"

#include <string.h>

#include "core/base/stack.h"
#include "sql/bind/walk.h"

bool term_list_add(struct arena *arena, struct term_list *list, struct term *term)
{
    struct term **item = term ? ARENA_APPEND(arena, list->items, list->count) : NULL;
    if (!item)
        return false;
    *item = term;
    return true;
}

bool term_list_add_all(struct arena *arena, struct term_list *list, const struct term_list *more)
{
    for (size_t i = 0; i < more->count; i++) {
        if (!term_list_add(arena, list, more->items[i]))
            return false;
    }
    return true;
}

bool slot_list_contains(const struct slot_list *list, const struct slot *slot)
{
    for (size_t i = 0; i < list->count; i++) {
        if (list->items[i] == slot)
            return true;
    }
    return false;
}

bool slot_list_merge(struct arena *arena, struct slot_list *list, const struct slot_list *more)
{
    if (list->count == 0) {
        *list = *more;
        return true;
    }
    const struct slot_list old = *list;
    for (size_t i = 0; i < more->count; i++) {
        if (slot_list_contains(&old, more->items[i]))
            continue;
        if (list->count == old.count) {
            list->items = ARENA_ARRAY(arena, struct slot *, old.count + more->count - i);
            if (!list->items)
                return false;
            memcpy(list->items, old.items, old.count * sizeof(struct slot *));
        }
        list->items[list->count++] = more->items[i];
    }
    return true;
}

struct slot *slot_create(struct arena *arena, const char *name, struct bound_column *const *columns,
                         size_t width)
{
    struct slot *slot = ARENA_NEW(arena, struct slot);
    if (!slot)
        return NULL;
    slot->name = name;
    slot->columns = columns;
    slot->width = width;
    slot->terms = ARENA_ARRAY(arena, struct term *, width);
    return slot->terms ? slot : NULL;
}

static struct term *read_slot(struct arena *arena, enum term_kind kind, struct type type, struct slot *slot)
{
    struct term *term = term_create(arena, kind, type, 0);
    if (!term)
        return NULL;
    term->slot = slot;
    term->slots = (struct slot_list){&term->slot, 1};
    return term;
}

struct term *slot_column(struct arena *arena, struct slot *slot, size_t position)
{
    if (slot->terms[position])
        return slot->terms[position];

    struct term *term =
        read_slot(arena, slot->stored ? TERM_FIELD : TERM_CELL, slot->columns[position]->type, slot);
    if (!term)
        return NULL;
    term->position = position;
    term->stored = slot->stored ? &slot->stored[position] : NULL;
    slot->terms[position] = term;
    return term;
}

bool slot_columns(struct arena *arena, struct slot *slot, size_t count, struct term_list *list)
{
    for (size_t i = 0; i < count; i++) {
        if (!term_list_add(arena, list, slot_column(arena, slot, i)))
            return false;
    }
    return true;
}

struct term *term_create(struct arena *arena, enum term_kind kind, struct type type, size_t operand_count)
{
    struct term *term = arena_allocate_zeroed(arena, 1, sizeof *term + operand_count * sizeof(struct term *));
    if (!term)
        return NULL;
    term->kind = kind;
    term->type = type;
    term->form = type_form(type);
    term->operands = (struct term_list){(struct term **)(term + 1), operand_count};
    return term;
}

static bool cast_can_fail(const struct term *cast)
{
    return cast->bound->conversion != CONVERT_COMPARE || !type_is_numeric(cast->type) ||
           !type_is_numeric(cast->operands.items[0]->type);
}

static void describe_own_behaviour(struct term *term)
{
    switch (term->kind) {
    case TERM_CAST:
        term->can_fail = cast_can_fail(term);
        break;
    case TERM_NEGATE:
    case TERM_ARITHMETIC:
        term->can_fail = true;
        break;
    case TERM_NEXT_VALUE:
    case TERM_FUNCTION:
    case TERM_USER_FUNCTION:
        term->can_fail = true;
        term->is_volatile = expr_node_is_volatile(term->bound);
        break;
    case TERM_LIKE:
        term->can_fail = !term->pattern && term->operands.count > 2;
        break;
    case TERM_SUBQUERY:
    case TERM_EXISTS:
    case TERM_ANY:
        term->can_fail = true;
        term->has_subquery = true;
        break;
    default:
        break;
    }
}

static void choose_comparator(struct term *term)
{
    /* A bare NULL has no type of its own to go by. */
    struct type type = term->kind == TERM_ANY ? term->subquery->result->type : term->operands.items[0]->type;
    for (size_t i = 0; i < term->operands.count && type.id == TYPE_UNKNOWN; i++)
        type = term->operands.items[i]->type;
    term->form = type_form(type);
    term->compare = value_comparator_for(type);
    term->compared_type = type;

    term->is_fixed_list = term->kind == TERM_IN_LIST;
    for (size_t i = 1; i < term->operands.count; i++)
        term->is_fixed_list &= term_is_fixed(term->operands.items[i]);
}

struct term *term_finish(struct arena *arena, struct term *term)
{
    for (size_t i = 0; i < term->operands.count; i++) {
        if (!term->operands.items[i])
            return NULL;
    }
    describe_own_behaviour(term);
    if (term->kind == TERM_COMPARE || term->kind == TERM_IS_DISTINCT || term->kind == TERM_IN_LIST ||
        term->kind == TERM_IN_ARRAY || term->kind == TERM_ANY)
        choose_comparator(term);

    for (size_t i = 0; i < term->operands.count; i++) {
        const struct term *operand = term->operands.items[i];
        term->can_fail |= operand->can_fail;
        term->is_volatile |= operand->is_volatile;
        term->has_subquery |= operand->has_subquery;
        if (operand->depth >= term->depth)
            term->depth = operand->depth + 1;
        if (!slot_list_merge(arena, &term->slots, &operand->slots))
            return NULL;
    }
    return term;
}

struct term *term_constant(struct arena *arena, struct type type, struct value value)
{
    struct term *term = term_create(arena, TERM_CONSTANT, type, 0);
    if (term)
        term->constant = value;
    return term;
}

struct term *term_row(struct arena *arena, struct slot *slot)
{
    return read_slot(arena, TERM_ROW, type_of(TYPE_BIGINT), slot);
}

struct term *term_predicate(struct arena *arena, enum term_kind kind, struct term *operand)
{
    return term_connect(arena, kind, &(struct term_list){&operand, 1});
}

struct term *term_compare(struct arena *arena, unsigned outcomes, struct term *left, struct term *right)
{
    struct term *term = term_create(arena, TERM_COMPARE, type_of(TYPE_BOOLEAN), 2);
    if (!term)
        return NULL;
    term->outcomes = outcomes;
    term->operands.items[0] = left;
    term->operands.items[1] = right;
    return term_finish(arena, term);
}

struct term *term_connect(struct arena *arena, enum term_kind kind, const struct term_list *operands)
{
    if (operands->count == 1 && (kind == TERM_AND || kind == TERM_OR))
        return operands->items[0];

    struct term *term = term_create(arena, kind, type_of(TYPE_BOOLEAN), operands->count);
    if (!term)
        return NULL;
    for (size_t i = 0; i < operands->count; i++)
        term->operands.items[i] = operands->items[i];
    return term_finish(arena, term);
}

const struct term *term_searched_column(const struct term *term)
{
    if (term_is_column(term))
        return term;
    const struct term *column = term->kind == TERM_CAST && !term->can_fail ? term->operands.items[0] : NULL;
    return column && term_is_column(column) && type_can_search(column->type, term->type) ? column : NULL;
}

struct term *term_substitute(struct arena *arena, struct term *term, const struct slot *slot,
                             struct term *const *replacements)
{
    if (!slot_list_contains(&term->slots, slot))
        return term;
    if (term_is_column(term))
        return replacements[term->position];
    if (!stack_check(arena->error))
        return NULL;

    struct term *copy = term_create(arena, term->kind, term->type, term->operands.count);
    if (!copy)
        return NULL;
    struct term_list operands = copy->operands;
    *copy = *term;
    copy->operands = operands;
    copy->slots = (struct slot_list){0};
    for (size_t i = 0; i < operands.count; i++) {
        operands.items[i] = term_substitute(arena, term->operands.items[i], slot, replacements);
        if (!operands.items[i])
            return NULL;
    }
    return term_finish(arena, copy);
}
