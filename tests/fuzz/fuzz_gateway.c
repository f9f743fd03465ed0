/* Any bytes as what a client sends to `paddock serve`. The first says where the conversation starts. The
 * linker hands us the backend's calls on its socket, which gets the input in pieces of all sizes. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "sql/programs/gateway/session.h"
#include "tests/fuzz/harness.h"

#define MOST_OUTPUT ((size_t)1 << 20)
#define HEADER_SIZE 5

enum start {
    AFTER_LOGIN,
    ON_THE_SOCKET,
    ON_THE_PORT,
    START_COUNT
};

static const char login_message[] = "\0\0\0\x17\0\3\0\0user\0postgres\0";
static const char schema[] = "CREATE TEMP TABLE t (id int PRIMARY KEY, name text);"
                             "INSERT INTO t VALUES (1, 'a'), (2, NULL), (3, 'c')";

static struct gateway gateway = {
    .folder = {"databases", "durability=process;max_size=16MB;max_connections=4;statement_timeout=100;"
                            "lock_timeout=5;shm_dir=."},
    .max_connections = 1,
    .largest_message = 8192,
};

static pdk_conn *keeper; /* loading the database would take longer than most inputs */
static struct text input;
static size_t input_taken;
static size_t piece_size;
static struct text output;

size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t most);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed);

WRAP(ssize_t, recv, int fd, void *bytes, size_t size, int flags)
{
    size_t left = input.length - input_taken;
    size = size < left ? size : left;
    size = size < piece_size ? size : piece_size;
    memcpy(bytes, text_string(&input) + input_taken, size);
    input_taken += size;
    return (ssize_t)size;
}

WRAP(ssize_t, send, int fd, const void *bytes, size_t size, int flags)
{
    if (output.length > MOST_OUTPUT) {
        errno = EPIPE;
        return -1;
    }
    text_append(&output, bytes, size);
    return (ssize_t)size;
}

/* libFuzzer's own time-out is an alarm. */
WRAP(unsigned, alarm, unsigned seconds)
{
    return 0;
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    struct failure failure;
    harness_start();
    gateway.roster = roster_create(1);
    check(gateway.roster && scram_make_secret("a password that no input knows", &gateway.secret, &failure));
    return 0;
}

/* Most mutations change the body of one message, and put its length right. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed)
{
    if (size <= HEADER_SIZE || data[0] % START_COUNT != AFTER_LOGIN || rand_r(&seed) % 4 == 0)
        return LLVMFuzzerMutate(data, size, most);
    struct wire_reader rest = wire_reader_of((const char *)data + 1, size - 1);
    size_t start = 0;
    size_t length = 0;
    for (int count = 1; wire_read_byte(&rest) != 0; count++) {
        size_t body_length = wire_read_32(&rest) - sizeof(uint32_t);
        const char *body = wire_read_bytes(&rest, body_length);
        if (body && body_length > 0 && (start == 0 || rand_r(&seed) % count == 0)) {
            start = (size_t)(body - (const char *)data);
            length = body_length;
        }
    }
    if (start == 0)
        return LLVMFuzzerMutate(data, size, most);

    size_t following = size - start - length;
    memmove(data + most - following, data + start + length, following);
    length = LLVMFuzzerMutate(data + start, length, most - following - start);
    memmove(data + start + length, data + most - following, following);
    for (size_t i = 1; i <= sizeof(uint32_t); i++)
        data[start - i] = (uint8_t)((length + sizeof(uint32_t)) >> (8 * (i - 1)));
    return start + length + following;
}

static void check_error(struct wire_reader fields)
{
    for (const char *field = wire_read_string(&fields); *field; field = wire_read_string(&fields)) {
        if (!text_is_utf8(field) || strncmp(field, "CXX", strlen("CXX")) == 0)
            report_finding(NULL, "an internal error, or one that is not UTF-8");
    }
    check(wire_is_used_up(&fields));
}

static void check_output(enum start start)
{
    /* Single letters answer the requests for encryption. */
    size_t letters = strspn(text_string(&output), "NS");
    struct wire_reader rest = wire_reader_of(text_string(&output) + letters, output.length - letters);
    while (wire_left(&rest) > 0) {
        char type = (char)wire_read_byte(&rest);
        size_t length = wire_read_32(&rest) - sizeof(uint32_t);
        const char *bytes = wire_read_bytes(&rest, length);
        if (!bytes || type == '\0' || !strchr(start == ON_THE_PORT ? "REv" : "123ACDEGHIKNRSTZcdnstv", type))
            report_finding(NULL, "a reply that is no message, or that needs a login");
        if (type == 'E')
            check_error(wire_reader_of(bytes, length));
    }
}

static void write_input(enum start start, const uint8_t *data, size_t size)
{
    if (start == AFTER_LOGIN) {
        text_append(&input, login_message, sizeof login_message);
        size_t query = wire_begin_message(&input, 'Q');
        wire_put_string(&input, schema);
        wire_end_message(&input, query);
    }
    text_append(&input, (const char *)data, size);
    input_taken = 0;
}

static void provide_database(void)
{
    struct failure failure;
    if (keeper)
        return;
    check(folder_prepare(&gateway.folder, &failure));
    keeper = folder_open(&gateway.folder, "postgres", NULL, NULL, &failure);
    check(pdk_exec(keeper, "CREATE TYPE mood AS ENUM ('sad', 'glad')") == PDK_OK);
}

/* The next input must not find what this one has defined. */
static void release_database(const uint8_t *data, size_t size)
{
    static const char *const verbs[] = {"create", "alter", "drop", "rename", "comment"};
    struct text folded = {0};
    text_append_folded(&folded, (const char *)data, size, FOLD_TO_LOWER);
    for (size_t i = 0; i < COUNT_OF(verbs); i++) {
        if (memmem(folded.bytes, folded.length, verbs[i], strlen(verbs[i]))) {
            pdk_close(keeper);
            keeper = NULL;
        }
    }
    text_destroy(&folded);
    if (keeper)
        harness_release_keeping_files();
    else
        harness_release();
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    enum start start = data[0] % START_COUNT;
    piece_size = data[0] < START_COUNT ? SIZE_MAX : data[0] / START_COUNT;
    write_input(start, data + 1, size - 1);

    /* The byte makes the socket readable for a backend that waits in poll(). */
    int ends[2];
    check(socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0 && write(ends[1], "", 1) == 1);
    harness_begin_input();
    harness_confine();
    provide_database();
    struct roster_entry *entry = roster_add(gateway.roster, ROLE_LOCAL_LOGIN, "");
    session_serve(&gateway, entry, ends[0], start == ON_THE_PORT ? ADMIT_BY_PASSWORD : ADMIT_OWNER);
    entry->role = ROLE_NONE;
    release_database(data, size);
    check(close(ends[1]) == 0);

    check_output(start);
    check(start != AFTER_LOGIN || memmem(output.bytes, output.length, "INSERT 0 3", strlen("INSERT 0 3")));
    text_destroy(&input);
    text_destroy(&output);
    return 0;
}
