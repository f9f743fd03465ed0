/* A fixed array of liburcu's RCU lists. An entry is the only allocation, and its failure is reported;
 * cds_lfht would abort if it could not allocate its buckets. */
#include "sql/vti/registry.h"

#include <stddef.h>
#include <string.h>
#include <xxhash.h>

#include "core/base/memory.h"
#include "sql/connection/host.h"
#include "sql/parse/token.h"
#include "sql/vti/call.h"
#include "sql/vti/function.h"
#include "sql/vti/thread_rcu.h"

#define BUCKET_COUNT 256

/* The sizes of the first published versions. Fields that a caller's version lacks read as zero. */
#define FIRST_MODULE_SIZE (offsetof(pdk_module, rollback) + sizeof(void (*)(void)))
#define FIRST_FUNCTION_SIZE (offsetof(pdk_function, finish) + sizeof(void (*)(void)))

enum entry_kind {
    ENTRY_MODULE,
    ENTRY_FUNCTION
};

struct entry_key {
    enum entry_kind kind;
    char name[CONNECTION_NAME_SIZE];
};

/* But for its links, never changed once it is in a list. */
struct entry {
    struct cds_hlist_node node;
    struct entry_key key;
    pdk_module module;
    pdk_function function;
    struct type result_type;
    struct type argument_types[PDK_MAX_ARGUMENTS];
};

_Atomic uint64_t registry_changes;
static struct cds_hlist_head buckets[BUCKET_COUNT]; /* written under thread_rcu_write_lock() */
static _Atomic bool is_in_use;                      /* set once thread_rcu_prepare() has succeeded */

const pdk_module *registry_find_builtin(const struct vti_builtin *builtins, const char *schema,
                                        const char *name)
{
    for (const struct vti_builtin *builtin = builtins; builtin->module; builtin++) {
        bool is_in_schema =
            schema && builtin->schema ? strcmp(schema, builtin->schema) == 0 : schema == builtin->schema;
        if (is_in_schema && strcmp(name, builtin->module->name) == 0)
            return builtin->module;
    }
    return NULL;
}

static struct cds_hlist_head *bucket_of(const struct entry_key *key)
{
    return &buckets[XXH3_64bits(key->name, strlen(key->name)) % BUCKET_COUNT];
}

static bool make_key(enum entry_kind kind, const char *name, struct entry_key *key)
{
    size_t length = strlen(name);
    if (length == 0 || length >= sizeof key->name)
        return false;
    key->kind = kind;
    memcpy(key->name, name, length + 1);
    return true;
}

/* Folds the name as the tokenizer does. Returns what is wrong with it, or NULL. */
static const char *make_folded_key(enum entry_kind kind, const char *name, struct entry_key *key)
{
    if (!name)
        return "the name is missing";
    size_t length = strlen(name);
    struct token token = token_scan(default_value_settings.dialect, name, length, 0);
    if (token.kind != TOKEN_WORD || token.start != 0 || token.end != length)
        return "the name is not an SQL identifier";

    struct error error = {0};
    struct arena arena;
    arena_create(&arena, &error);
    const char *folded = token_identifier(&arena, name, token);
    bool is_made = folded && make_key(kind, folded, key);
    bool lacks_memory = !folded && error_is(&error, "53");
    arena_destroy(&arena);
    if (is_made)
        return NULL;
    return lacks_memory ? "out of memory" : "the name is too long";
}

/* Inside a read section, or under the write lock. */
static struct entry *look_up(const struct entry_key *key)
{
    struct cds_hlist_head *bucket = bucket_of(key);
    for (struct cds_hlist_node *node = rcu_dereference(bucket->next); node;
         node = rcu_dereference(node->next)) {
        struct entry *entry = cds_hlist_entry(node, struct entry, node);
        if (entry->key.kind == key->kind && strcmp(entry->key.name, key->name) == 0)
            return entry;
    }
    return NULL;
}

/* Sets *found to NULL if there is no such entry. */
static bool copy_entry(struct arena *arena, enum entry_kind kind, const char *name, struct entry **found)
{
    struct entry_key key;
    *found = NULL;
    if (!is_in_use || !make_key(kind, name, &key))
        return true;
    unsigned phase = thread_rcu_read_lock();
    const struct entry *entry = look_up(&key);
    if (entry)
        *found = arena_copy(arena, entry, sizeof *entry);
    thread_rcu_read_unlock(phase);
    return !entry || *found;
}

bool registry_find_module(const struct vti_builtin *builtins, struct arena *arena, const char *name,
                          pdk_module *out, bool *is_builtin)
{
    const pdk_module *builtin = registry_find_builtin(builtins, NULL, name);
    *is_builtin = builtin != NULL;
    *out = builtin ? *builtin : (pdk_module){0};
    if (builtin)
        return true;
    struct entry *entry = NULL;
    if (!copy_entry(arena, ENTRY_MODULE, name, &entry))
        return false;
    if (entry) {
        *out = entry->module;
        out->name = entry->key.name;
    }
    return true;
}

bool user_function_find(struct arena *arena, const char *name, const struct user_function **out)
{
    struct entry *entry = NULL;
    *out = NULL;
    if (!copy_entry(arena, ENTRY_FUNCTION, name, &entry))
        return false;
    if (!entry)
        return true;
    int count = entry->function.argument_count;
    struct user_function function = {.name = entry->key.name,
                                     .is_aggregate = entry->function.step != NULL,
                                     .is_deterministic = entry->function.is_deterministic,
                                     .argument_types = entry->argument_types,
                                     .argument_count = count > 0 ? (size_t)count : 0,
                                     .result_type = entry->result_type,
                                     .callbacks = entry->function};
    *out = arena_copy(arena, &function, sizeof function);
    return *out != NULL;
}

/* Returns what is wrong, or NULL. */
static const char *add_entry(const struct entry *model)
{
    struct error error;
    if (!thread_rcu_prepare())
        return "out of memory";
    is_in_use = true;
    struct entry *entry = memory_allocate(&error, sizeof *entry);
    if (!entry)
        return "out of memory";
    *entry = *model;

    thread_rcu_write_lock();
    bool is_added = !look_up(&entry->key);
    if (is_added)
        cds_hlist_add_head_rcu(&entry->node, bucket_of(&entry->key));
    thread_rcu_write_unlock();
    if (is_added)
        return NULL;
    memory_free(entry);
    return "the name is taken";
}

static pdk_status remove_entry(enum entry_kind kind, const char *name)
{
    struct entry_key key;
    if (!is_in_use || make_folded_key(kind, name, &key))
        return PDK_ERROR;
    thread_rcu_write_lock();
    struct entry *entry = look_up(&key);
    bool is_found = entry != NULL;
    if (is_found) {
        cds_hlist_del_rcu(&entry->node);
        registry_invalidate_plans();
        thread_rcu_synchronize();
    }
    thread_rcu_write_unlock();
    memory_free(entry);
    return status_of(is_found);
}

static pdk_status conclude(const char *fault, const char **why)
{
    if (fault && why)
        *why = fault;
    return status_of(!fault);
}

static const char *describe_module(const struct vti_builtin *builtins, const pdk_module *given,
                                   struct entry *entry)
{
    pdk_module *module = &entry->module;
    if (!given || given->size < FIRST_MODULE_SIZE)
        return "size must be sizeof(pdk_module)";
    memcpy(module, given, given->size < sizeof *module ? given->size : sizeof *module);
    if (!module->columns || !module->open || !module->next)
        return "columns, open and next are required";
    if ((unsigned)module->scroll > PDK_SCROLL_SENSITIVE)
        return "scroll is not a pdk_scroll";
    if (module->scroll != PDK_FORWARD_ONLY && (!module->position || !module->seek))
        return "a scrollable module needs position and seek";
    const char *fault = make_folded_key(ENTRY_MODULE, module->name, &entry->key);
    if (!fault && registry_find_builtin(builtins, NULL, entry->key.name))
        return "the name is taken";
    return fault;
}

pdk_status registry_add_module(const struct vti_builtin *builtins, const pdk_module *module, const char **why)
{
    struct entry entry = {0};
    const char *fault = describe_module(builtins, module, &entry);
    return conclude(fault ? fault : add_entry(&entry), why);
}

pdk_status pdk_unregister_module(const char *name)
{
    return remove_entry(ENTRY_MODULE, name);
}

/* It takes any arguments, and the binder fits it to each call. */
static bool is_untyped(const pdk_function *function)
{
    return function->argument_count == -1 && !function->argument_types;
}

static const char *describe_signature(struct entry *entry)
{
    struct error error;
    pdk_function *function = &entry->function;
    if (is_untyped(function) && function->result_type.id == PDK_TYPE_UNKNOWN)
        return NULL;
    if ((function->argument_count < 0 && !is_untyped(function)) ||
        function->argument_count > PDK_MAX_ARGUMENTS)
        return "argument_count is out of range";
    if (function->argument_count > 0 && !function->argument_types)
        return "argument_types is missing";
    for (int i = 0; i < function->argument_count; i++) {
        if (!host_declare_type(&error, function->argument_types[i], &entry->argument_types[i]))
            return "an argument's type is not valid";
    }
    if (!host_declare_type(&error, function->result_type, &entry->result_type))
        return "result_type is not valid";
    return NULL;
}

static const char *describe_function(const pdk_function *given, struct entry *entry)
{
    pdk_function *function = &entry->function;
    if (!given || given->size < FIRST_FUNCTION_SIZE)
        return "size must be sizeof(pdk_function)";
    memcpy(function, given, given->size < sizeof *function ? given->size : sizeof *function);
    bool is_scalar = function->call && !function->step && !function->finish;
    bool is_aggregate = !function->call && function->step && function->finish;
    if (!is_scalar && !is_aggregate)
        return "set either call, or step and finish";
    if (is_aggregate && function->argument_count != 1 && !is_untyped(function))
        return "an aggregate has one argument";
    const char *fault = describe_signature(entry);
    return fault ? fault : make_folded_key(ENTRY_FUNCTION, function->name, &entry->key);
}

pdk_status pdk_register_function(const pdk_function *function, const char **why)
{
    struct entry entry = {0};
    const char *fault = describe_function(function, &entry);
    return conclude(fault ? fault : add_entry(&entry), why);
}

pdk_status pdk_unregister_function(const char *name)
{
    return remove_entry(ENTRY_FUNCTION, name);
}
