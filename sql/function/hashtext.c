/* hashtext() and hashtextextended(), with which programs make a name into the key of an advisory lock. The
 * hash is Bob Jenkins's lookup3 with PostgreSQL's start and padding, so a stored key means the same there. */
#include <endian.h>
#include <string.h>

#include "core/base/memory.h"
#include "sql/function/builtin.h"

#define WORDS 3
#define BLOCK_SIZE (WORDS * sizeof(uint32_t))
#define START (0x9E3779B9U + 3923095U)

static uint32_t rotate(uint32_t word, unsigned bits)
{
    return word << bits | word >> (32 - bits);
}

static void mix(uint32_t *state)
{
    static const unsigned rotations[] = {4, 6, 8, 16, 19, 4};
    for (size_t i = 0; i < COUNT_OF(rotations); i++) {
        uint32_t *word = &state[i % WORDS];
        uint32_t *previous = &state[(i + 2) % WORDS];
        *word = (*word - *previous) ^ rotate(*previous, rotations[i]);
        *previous += state[(i + 1) % WORDS];
    }
}

static void finish(uint32_t *state)
{
    static const unsigned rotations[] = {14, 11, 25, 16, 4, 14, 24};
    for (size_t i = 0; i < COUNT_OF(rotations); i++) {
        uint32_t *word = &state[(i + 2) % WORDS];
        uint32_t previous = state[(i + 1) % WORDS];
        *word = (*word ^ previous) - rotate(previous, rotations[i]);
    }
}

/* In a short block, the last word moves up by a byte. */
static void add_block(uint32_t *state, const char *bytes, size_t size)
{
    uint32_t words[WORDS] = {0};
    memcpy(words, bytes, size);
    state[0] += le32toh(words[0]);
    state[1] += le32toh(words[1]);
    state[2] += le32toh(words[2]) << (size < BLOCK_SIZE ? 8 : 0);
}

static uint64_t hash(const char *bytes, size_t size, uint64_t seed)
{
    uint32_t start = START + (uint32_t)size;
    uint32_t state[WORDS] = {start + (uint32_t)(seed >> 32), start + (uint32_t)seed, start};
    if (seed != 0)
        mix(state);
    for (; size >= BLOCK_SIZE; bytes += BLOCK_SIZE, size -= BLOCK_SIZE) {
        add_block(state, bytes, BLOCK_SIZE);
        mix(state);
    }
    if (size > 0)
        add_block(state, bytes, size);
    finish(state);
    return (uint64_t)state[1] << 32 | state[2];
}

static bool hash_text(struct arena *arena, const struct function_call *call, const struct value *arguments,
                      struct value *out)
{
    (void)arena;
    bool is_extended = call->argument_count > 1;
    uint64_t bits =
        hash(arguments[0].bytes, arguments[0].length, is_extended ? (uint64_t)arguments[1].integer : 0);
    *out = (struct value){.integer = is_extended ? (int64_t)bits : (int32_t)bits};
    return true;
}

const struct builtin_function hashtext_overloads[] = {
    {"hashtext", .takes = {TYPE_TEXT}, .gives = TYPE_INTEGER, .evaluate = hash_text},
    {"hashtextextended", .takes = {TYPE_TEXT, TYPE_BIGINT}, .gives = TYPE_BIGINT, .evaluate = hash_text},
    {0},
};
