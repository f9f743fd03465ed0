/* `paddock deps`: the live dependency graph, as a tree, for Graphviz or as JSON. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sql/programs/shell/command.h"
#include "sql/programs/shell/output.h"
#include "sql/programs/shell/words.h"

enum graph_form {
    FORM_TREE,
    FORM_DOT,
    FORM_JSON
};

/* All the edges from one provider, its columns included, to one dependent. */
struct link {
    const pdk_edge *edge; /* the first of them */
    size_t first_edge;    /* in the graph's edges */
    size_t edge_count;
    pdk_object_kind provider_kind;
    struct text columns;
    bool is_shown;          /* in a provider's first link: its dependents have been printed */
    bool has_own_providers; /* likewise */
};

struct graph {
    struct link *links; /* by provider, then by dependent */
    size_t count;
    const pdk_edge **edges; /* in the order of their links */
    size_t edges_printed;
    enum graph_form form;
    struct text indent;
};

static bool is_live(const pdk_edge *edge)
{
    return edge->dependent_kind == PDK_OBJECT_STATEMENT || edge->dependent_kind == PDK_OBJECT_WATCH;
}

static int compare_numbers(uint64_t left, uint64_t right)
{
    return (left > right) - (left < right);
}

static int compare_providers(const pdk_edge *left, const pdk_edge *right)
{
    if (left->provider_id != 0 || right->provider_id != 0)
        return compare_numbers(left->provider_id, right->provider_id);
    int order = compare_numbers(left->provider_kind, right->provider_kind);
    return order ? order : strcmp(left->provider, right->provider);
}

static int compare_links(const void *left_link, const void *right_link)
{
    const pdk_edge *left = ((const struct link *)left_link)->edge;
    const pdk_edge *right = ((const struct link *)right_link)->edge;
    int order = compare_providers(left, right);
    if (order == 0)
        order = is_live(left) - is_live(right);
    return order ? order : compare_numbers(left->dependent_id, right->dependent_id);
}

/* Within a link, the edges keep the order of the list. */
static int compare_edges(const void *left, const void *right)
{
    int order = compare_links(left, right);
    return order ? order : (int)(((const struct link *)left)->edge - ((const struct link *)right)->edge);
}

static void add_to_link(struct link *link, const pdk_edge *edge)
{
    link->edge_count++;
    if (!edge->provider_column)
        link->provider_kind = edge->provider_kind;
    else if (edge->provider_kind == PDK_OBJECT_COLUMN)
        text_format(&link->columns, "%s%s", link->columns.length ? ", " : "", edge->provider_column);
}

static void build_links(struct graph *graph, const pdk_edges *edges)
{
    graph->links = allocate_zeroed(edges->count + 1, sizeof(struct link));
    graph->edges = allocate_zeroed(edges->count + 1, sizeof(const pdk_edge *));
    for (size_t i = 0; i < edges->count; i++)
        graph->links[i] = (struct link){.edge = &edges->items[i], .provider_kind = PDK_OBJECT_TABLE};
    qsort(graph->links, edges->count, sizeof(struct link), compare_edges);

    for (size_t i = 0; i < edges->count; i++) {
        struct link next = graph->links[i];
        next.first_edge = i;
        graph->edges[i] = next.edge;
        if (graph->count == 0 || compare_links(&graph->links[graph->count - 1], &next) != 0)
            graph->links[graph->count++] = next;
        add_to_link(&graph->links[graph->count - 1], next.edge);
    }
}

/* The first link from a catalog object, or NULL. */
static struct link *links_from(const struct graph *graph, uint64_t id)
{
    size_t low = 0;
    size_t high = graph->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (graph->links[middle].edge->provider_id < id)
            low = middle + 1;
        else
            high = middle;
    }
    return low < graph->count && graph->links[low].edge->provider_id == id ? &graph->links[low] : NULL;
}

static struct link *links_from_dependent(const struct graph *graph, const struct link *link)
{
    return is_live(link->edge) ? NULL : links_from(graph, link->edge->dependent_id);
}

static bool is_last_of_provider(const struct graph *graph, const struct link *link)
{
    return link + 1 == graph->links + graph->count || compare_providers(link->edge, link[1].edge) != 0;
}

static void describe(struct text *out, pdk_object_kind kind, const char *name)
{
    if (kind != PDK_OBJECT_NONE)
        text_format(out, "%s ", pdk_object_kind_name(kind));
    text_append_printable(out, name, strlen(name));
}

static void describe_state(struct text *out, const pdk_edge *edge)
{
    if (is_live(edge) && edge->dependent_reason == PDK_REASON_NONE)
        text_format(out, " [pid %d, valid]", edge->pid);
    else if (is_live(edge))
        text_format(out, " [pid %d, invalid: %s]", edge->pid, pdk_reason_name(edge->dependent_reason));
}

static void print_branch(const struct graph *graph, const struct link *link, bool is_repeated)
{
    struct text line = {0};
    describe(&line, link->edge->dependent_kind, link->edge->dependent);
    if (link->columns.length > 0) {
        text_append_string(&line, " (");
        text_append_printable(&line, link->columns.bytes, link->columns.length);
        text_append_string(&line, ")");
    }
    describe_state(&line, link->edge);
    printf("%s%s %s%s\n", text_string(&graph->indent), is_last_of_provider(graph, link) ? "└─" : "├─",
           text_string(&line), is_repeated ? " (see above)" : "");
    text_destroy(&line);
}

/* Graphviz reads backslashes and character entities in a label. */
static void print_dot_string(const char *text)
{
    putchar('"');
    for (; *text; text++) {
        if (*text == '"' || *text == '\\')
            putchar('\\');
        putchar(*text);
        if (*text == '&')
            fputs("amp;", stdout);
    }
    putchar('"');
}

static void print_dot_node(const char *id, const struct text *label, const char *attributes)
{
    printf("    %s [label=", id);
    print_dot_string(text_string(label));
    printf("%s];\n", attributes);
}

/* A provider outside the catalog is known by the place of its first link. */
static void name_dot_provider(struct text *id, const struct graph *graph, const struct link *first)
{
    if (first->edge->provider_id != 0)
        text_format(id, "object%" PRIu64, first->edge->provider_id);
    else
        text_format(id, "name%td", first - graph->links);
}

static void print_dot_link(const struct graph *graph, const struct link *first, const struct link *link)
{
    const pdk_edge *edge = link->edge;
    struct text from = {0};
    struct text to = {0};
    struct text label = {0};
    name_dot_provider(&from, graph, first);
    text_format(&to, "%s%" PRIu64, is_live(edge) ? "dependent" : "object", edge->dependent_id);
    describe(&label, edge->dependent_kind, edge->dependent);
    describe_state(&label, edge);

    const char *live_style = edge->dependent_reason ? ", style=rounded, color=red" : ", style=rounded";
    print_dot_node(text_string(&to), &label, is_live(edge) ? live_style : "");
    printf("    %s -> %s [label=", text_string(&from), text_string(&to));
    print_dot_string(text_string(&link->columns));
    puts("];");

    text_destroy(&label);
    text_destroy(&to);
    text_destroy(&from);
}

static void print_json_number(const char *name, uint64_t number)
{
    if (number == 0)
        print_json_member(name, NULL);
    else
        printf(", \"%s\": %" PRIu64, name, number);
}

static void print_json_edge(struct graph *graph, const pdk_edge *edge)
{
    printf("%s\n  {\"provider\": ", graph->edges_printed++ > 0 ? "," : "");
    print_json_string(edge->provider, strlen(edge->provider));
    print_json_member("provider_kind",
                      edge->provider_kind ? pdk_object_kind_name(edge->provider_kind) : NULL);
    print_json_number("provider_id", edge->provider_id);
    print_json_member("provider_column", edge->provider_column);
    print_json_member("type", pdk_edge_type_name(edge->type));
    print_json_member("dependent", edge->dependent);
    print_json_member("dependent_kind", pdk_object_kind_name(edge->dependent_kind));
    print_json_number("dependent_id", edge->dependent_id);
    print_json_number("pid", (uint64_t)edge->pid);
    printf(", \"valid\": %s", edge->reason ? "false" : "true");
    print_json_member("reason", edge->reason ? pdk_reason_name(edge->reason) : NULL);
    print_json_member("dependent_reason",
                      edge->dependent_reason ? pdk_reason_name(edge->dependent_reason) : NULL);
    putchar('}');
}

static void print_json_link(struct graph *graph, const struct link *link)
{
    for (size_t i = 0; i < link->edge_count; i++)
        print_json_edge(graph, graph->edges[link->first_edge + i]);
}

/* The recursion is as deep as views are nested, which the library limits. */
static void print_dependents(struct graph *graph, struct link *first)
{
    first->is_shown = true;
    size_t indent_length = graph->indent.length;
    for (struct link *link = first;; link++) {
        struct link *below = links_from_dependent(graph, link);
        bool is_last = is_last_of_provider(graph, link);
        if (graph->form == FORM_DOT)
            print_dot_link(graph, first, link);
        else if (graph->form == FORM_JSON)
            print_json_link(graph, link);
        else
            print_branch(graph, link, below && below->is_shown);

        if (below && !below->is_shown) {
            text_append_string(&graph->indent, is_last ? "   " : "│  ");
            print_dependents(graph, below);
            graph->indent.length = indent_length;
            graph->indent.bytes[indent_length] = '\0';
        }
        if (is_last)
            return;
    }
}

static void print_root(struct graph *graph, struct link *first)
{
    struct text id = {0};
    struct text label = {0};
    name_dot_provider(&id, graph, first);
    describe(&label, first->provider_kind, first->edge->provider);
    if (graph->form == FORM_DOT)
        print_dot_node(text_string(&id), &label, "");
    else if (graph->form == FORM_TREE)
        puts(text_string(&label));
    text_destroy(&label);
    text_destroy(&id);
    print_dependents(graph, first);
}

static void print_every_root(struct graph *graph)
{
    for (size_t i = 0; i < graph->count; i++) {
        struct link *below = links_from_dependent(graph, &graph->links[i]);
        if (below)
            below->has_own_providers = true;
    }
    for (size_t i = 0; i < graph->count; i++) {
        bool is_first = i == 0 || is_last_of_provider(graph, &graph->links[i - 1]);
        if (is_first && !graph->links[i].has_own_providers)
            print_root(graph, &graph->links[i]);
    }
}

/* `root` is the catalog id to start from, 0 for an object without dependents, or NULL for everything. */
static void print_graph(const pdk_edges *edges, const uint64_t *root, enum graph_form form)
{
    struct graph graph = {.form = form};
    build_links(&graph, edges);
    struct link *first = root && *root ? links_from(&graph, *root) : NULL;

    if (form == FORM_DOT)
        puts("digraph dependencies {\n    rankdir=LR;\n    node [shape=box];");
    else if (form == FORM_JSON)
        putchar('[');
    if (first)
        print_root(&graph, first);
    else if (!root && graph.count > 0)
        print_every_root(&graph);
    else if (form == FORM_TREE)
        puts(root ? "Nothing depends on it." : "There are no dependencies.");
    if (form == FORM_DOT)
        puts("}");
    else if (form == FORM_JSON)
        puts(graph.edges_printed > 0 ? "\n]" : "]");

    for (size_t i = 0; i < graph.count; i++)
        text_destroy(&graph.links[i].columns);
    text_destroy(&graph.indent);
    free(graph.edges);
    free(graph.links);
}

static bool find_id_of_any_kind(pdk_conn *conn, pdk_object object, uint64_t *id)
{
    static const pdk_object_kind kinds[] = {PDK_OBJECT_TABLE,   PDK_OBJECT_CONSTRAINT, PDK_OBJECT_INDEX,
                                            PDK_OBJECT_TRIGGER, PDK_OBJECT_SEQUENCE,   PDK_OBJECT_TYPE};
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        object.kind = kinds[i];
        pdk_edges *edges;
        if (pdk_list_edges(conn, &(pdk_edge_filter){.provider = &object}, &edges) == PDK_OK) {
            *id = edges->count > 0 ? edges->items[0].provider_id : 0;
            pdk_edges_free(edges);
            return true;
        }
        if (strncmp(pdk_sqlstate(conn), "42", 2) != 0)
            return report_database_error(conn);
    }
    return report_error("42X94", "there is no object %s.%s",
                        object.schema ? object.schema : default_schema_of(conn), object.name);
}

static bool find_root(pdk_conn *conn, const char *operand, uint64_t *id)
{
    char *quoted = quote_table_operand(operand, folding_of(conn));
    const char *cursor = quoted;
    struct text first = {0};
    struct text second = {0};
    words_take_name(&cursor, &first);

    pdk_object object = {.name = text_string(&first)};
    if (*cursor == '.') {
        cursor++;
        words_take_name(&cursor, &second);
        object = (pdk_object){.schema = text_string(&first), .name = text_string(&second)};
    }
    bool is_found = find_id_of_any_kind(conn, object, id);

    text_destroy(&second);
    text_destroy(&first);
    free(quoted);
    return is_found;
}

static bool show_dependencies(pdk_conn *conn, const struct invocation *call, enum graph_form form)
{
    uint64_t root = 0;
    bool has_root = call->operand_count > 1;
    if (has_root && !find_root(conn, call->operands[1], &root))
        return false;

    pdk_edges *edges;
    if (pdk_list_edges(conn, NULL, &edges) != PDK_OK)
        return report_database_error(conn);
    print_graph(edges, has_root ? &root : NULL, form);
    pdk_edges_free(edges);
    return true;
}

static int run_deps(const struct invocation *call)
{
    enum graph_form form = option_value(call, "dot") ? FORM_DOT : FORM_TREE;
    if (option_value(call, "json")) {
        if (form == FORM_DOT)
            return usage_error(call, "--dot and --json cannot be given together");
        form = FORM_JSON;
    }

    pdk_conn *conn = open_database(call, DATABASE_READ);
    bool is_shown = conn && show_dependencies(conn, call, form);
    pdk_close(conn);
    return is_shown ? EXIT_SUCCESS : EXIT_FAILURE;
}

static const struct command_option options[] = {
    {"dot", 0, NULL, "write the graph for Graphviz"},
    {"json", 0, NULL, "write the edges as a JSON array"},
    {NULL, 0, NULL, NULL},
};

const struct command deps_command = {
    .name = "deps",
    .operands = "DB [OBJECT]",
    .min_operands = 1,
    .max_operands = 2,
    .summary = "Show what depends on what, in every process",
    .options = options,
    .run = run_deps,
};
