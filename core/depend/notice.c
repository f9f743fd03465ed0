#include "core/depend/notice.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/sorted.h"

struct index_item {
    uint32_t subject;
    uint32_t change;
};

static struct index_item *index_of(const struct notice *notice)
{
    return (struct index_item *)&notice->changes[notice->change_count];
}

static uint32_t *links_of(const struct notice *notice)
{
    return (uint32_t *)(index_of(notice) + notice->change_count);
}

static char *text_of(const struct notice *notice)
{
    return (char *)(links_of(notice) + notice->link_count);
}

size_t notice_size(const struct notice_draft *draft)
{
    size_t per_change = sizeof(struct notice_change) + sizeof(struct index_item);
    return sizeof(struct notice) + draft->change_count * per_change + draft->link_count * sizeof(uint32_t) +
           draft->text.length;
}

static int compare_items(const void *left_item, const void *right_item)
{
    const struct index_item *left = left_item;
    const struct index_item *right = right_item;
    if (left->subject != right->subject)
        return left->subject < right->subject ? -1 : 1;
    return (left->change > right->change) - (left->change < right->change);
}

void notice_write(struct notice *notice, const struct notice_draft *draft, const struct session *session,
                  enum invalidation_mode mode)
{
    *notice = (struct notice){
        .mode = (uint8_t)mode,
        .owner = session->peer.token,
        .pid = atomic_load_explicit(&session->peer.slot->pid, memory_order_relaxed),
        .change_count = (uint32_t)draft->change_count,
        .link_count = (uint32_t)draft->link_count,
    };
    memcpy(notice->changes, draft->changes, draft->change_count * sizeof(struct notice_change));
    if (draft->link_count > 0)
        memcpy(links_of(notice), draft->links, draft->link_count * sizeof(uint32_t));
    memcpy(text_of(notice), draft->text.bytes, draft->text.length);

    struct index_item *index = index_of(notice);
    for (uint32_t i = 0; i < notice->change_count; i++) {
        index[i] = (struct index_item){provider_subject(notice->changes[i].provider), i};
        notice->types_hit[index[i].subject % NOTICE_BUCKETS] |= notice->changes[i].types;
    }
    qsort(index, notice->change_count, sizeof(*index), compare_items);
}

struct notice_change *notice_follow(struct notice *notice, const struct notice_change *change, uint32_t link)
{
    return &notice->changes[links_of(notice)[change->first_link + link]];
}

const char *notice_label(const struct notice *notice, const struct notice_change *change)
{
    return text_of(notice) + change->label;
}

static uint32_t first_with_subject(const struct notice *notice, uint32_t subject)
{
    return (uint32_t)SORTED_POSITION(index_of(notice), notice->change_count, subject, subject);
}

static bool was_compiled_against(const struct depend_node *node, const struct notice *notice,
                                 const struct notice_change *change)
{
    if (node->compiled_at >= notice->stamp)
        return true;
    if (node->owner != notice->owner || node->own_serial < change->serial)
        return false;

    /* A stored dependent has the serial of the first change that hit it, and a later one may have hit it
     * again. A statement has its own edges to the later change's provider, but a watch has not. */
    return node->kind != OBJECT_WATCH || change->kind == OBJECT_NONE;
}

static bool next_change_of_edge(struct notice_match *match)
{
    struct notice *notice = match->notice;
    const struct index_item *index = index_of(notice);
    const struct depend_edge *edge = match->edge;

    while (match->next_change < notice->change_count &&
           index[match->next_change].subject == provider_subject(edge->provider)) {
        struct notice_change *change = &notice->changes[index[match->next_change++].change];
        if (change_hits(change->provider, change->types, edge->provider, edge->type) &&
            !was_compiled_against(match->node, notice, change)) {
            match->change = change;
            return true;
        }
    }
    return false;
}

static bool may_hit(const struct notice *notice, const struct depend_edge *edge)
{
    return (edge->type & notice->types_hit[provider_subject(edge->provider) % NOTICE_BUCKETS]) != 0;
}

static bool next_edge(struct notice_match *match)
{
    struct depend_node *node = match->node;
    uint32_t position = match->next_edge;
    while (position < node->edge_count && !may_hit(match->notice, &node->edges[position]))
        position++;
    if (position == node->edge_count)
        return false;
    match->edge = &node->edges[position];
    match->next_edge = position + 1;
    match->next_change = first_with_subject(match->notice, provider_subject(match->edge->provider));
    return true;
}

bool notice_match_next(struct notice_match *match)
{
    while (!next_change_of_edge(match)) {
        if (!next_edge(match))
            return false;
    }
    return true;
}

reason_set notice_reasons(struct notice *notice, struct depend_node *node)
{
    reason_set reasons = 0;
    for (struct notice_match match = notice_match(notice, node); notice_match_next(&match);)
        reasons |= reason_bit(match.change->reason);
    return reasons;
}

reason_set notice_mark(struct notice *notice, struct depend_node *node)
{
    reason_set reasons = 0;
    for (struct notice_match match = notice_match(notice, node); notice_match_next(&match);) {
        node_mark_edge(match.edge, reason_bit(match.change->reason));
        reasons |= reason_bit(match.change->reason);
    }
    if (reasons)
        node_mark(node, reasons);
    return reasons;
}
