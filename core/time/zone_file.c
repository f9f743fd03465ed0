#include "core/time/zone_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <string.h>

#include "core/base/ascii.h"
#include "core/base/buffer.h"
#include "shm/file.h"

#define ZONE_FOLDER "/usr/share/zoneinfo"
#define MAX_FILE_SIZE 65536
#define HEADER_SIZE 44
#define COUNTS_OFFSET 20
#define TYPE_SIZE 6

/* Any thread may push onto it. No lock is needed, so none can be caught by a fork. */
static const struct zone_file *_Atomic loaded_files;

/* ---- The format ---- */

/* A header, and where the arrays that it counts lie. */
struct block {
    size_t leap_count, time_count, type_count, letter_count;
    const uint8_t *times, *time_types, *types, *letters;
};

static uint64_t read_big_endian(const uint8_t *bytes, size_t width)
{
    uint64_t number = 0;
    for (size_t i = 0; i < width; i++)
        number = number << 8 | bytes[i];
    return number;
}

static bool take_block(struct bytes *rest, size_t time_width, struct block *out)
{
    if (rest->length < HEADER_SIZE || memcmp(rest->start, "TZif", 4) != 0)
        return false;
    uint64_t counts[6];
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        counts[i] = read_big_endian(rest->start + COUNTS_OFFSET + 4 * i, 4);
    uint64_t size = HEADER_SIZE + counts[0] + counts[1] + counts[2] * (time_width + 4) +
                    counts[3] * (time_width + 1) + counts[4] * TYPE_SIZE + counts[5];
    if (size > rest->length)
        return false;

    *out = (struct block){
        .leap_count = counts[2], .time_count = counts[3], .type_count = counts[4], .letter_count = counts[5]};
    out->times = rest->start + HEADER_SIZE;
    out->time_types = out->times + out->time_count * time_width;
    out->types = out->time_types + out->time_count;
    out->letters = out->types + out->type_count * TYPE_SIZE;
    *rest = (struct bytes){rest->start + size, rest->length - size};
    return true;
}

static bool read_type(const struct block *block, size_t index, struct zone_offset *out)
{
    if (index >= block->type_count)
        return false;
    const uint8_t *type = block->types + index * TYPE_SIZE;
    out->seconds = (int32_t)read_big_endian(type, 4);
    size_t first = type[TYPE_SIZE - 1];
    for (size_t i = 0; i + 1 < sizeof out->abbreviation && first + i < block->letter_count; i++)
        out->abbreviation[i] = (char)block->letters[first + i];
    return out->seconds >= -ZONE_MAX_OFFSET && out->seconds <= ZONE_MAX_OFFSET;
}

/* `footer` is the rule between two line feeds, and a NUL follows it. */
static bool fill_file(const struct block *block, const char *footer, struct zone_file *file)
{
    file->count = block->time_count + 1;
    for (size_t i = 0; i < file->count; i++) {
        struct zone_transition *transition = &file->transitions[i];
        transition->time = i > 0 ? (int64_t)read_big_endian(block->times + 8 * (i - 1), 8) : INT64_MIN;
        if (!read_type(block, i > 0 ? block->time_types[i - 1] : 0, &transition->offset))
            return false;
    }
    if (footer[0] != '\n' || !zone_rule_parse(footer + 1, &file->rule))
        file->rule = (struct zone_rule){.standard = file->transitions[file->count - 1].offset};
    return true;
}

/* Leaves `*out` alone unless the bytes are a zone without leap seconds. */
static bool decode(struct error *error, char *content, size_t length, struct zone_file **out)
{
    content[length > 0 && content[length - 1] == '\n' ? length - 1 : length] = '\0';
    struct bytes rest = {(const uint8_t *)content, length};
    struct block block;
    if (!take_block(&rest, sizeof(int32_t), &block) || !take_block(&rest, sizeof(int64_t), &block) ||
        block.leap_count > 0)
        return true;

    struct zone_file *file =
        memory_allocate_zeroed(error, sizeof *file + (block.time_count + 1) * sizeof file->transitions[0]);
    if (!file)
        return false;
    if (fill_file(&block, (const char *)rest.start, file))
        *out = file;
    else
        memory_free(file);
    return true;
}

/* ---- Finding the file ---- */

struct search {
    char *part; /* takes the case of the entry that it matches */
    bool is_found;
};

static bool match_entry(void *context, const char *entry)
{
    struct search *search = context;
    if (!search->is_found && ascii_names_match(entry, search->part)) {
        memcpy(search->part, entry, strlen(entry));
        search->is_found = true;
    }
    return true;
}

/* Only what a folder lists is opened, which ".." never is. "localtime" is a link to the host's setting. */
static int open_part(int folder, char *part)
{
    struct search search = {part, false};
    if (!file_list_directory(folder, match_entry, &search))
        return -1;
    if (!search.is_found || strcmp(part, "localtime") == 0) {
        errno = ENOENT;
        return -1;
    }
    return file_open(folder, part, O_RDONLY);
}

static int open_zone(char *name)
{
    int fd = file_open(AT_FDCWD, ZONE_FOLDER, O_RDONLY | O_DIRECTORY);
    for (char *part = name; fd >= 0 && part;) {
        char *slash = strchr(part, '/');
        if (slash)
            *slash = '\0';
        int inner = open_part(fd, part);
        file_close(&fd);
        fd = inner;
        if (slash)
            *slash = '/';
        part = slash ? slash + 1 : NULL;
    }
    return fd;
}

static bool load(struct error *error, char *name, struct zone_file **out)
{
    char *content = memory_allocate(error, MAX_FILE_SIZE + 1);
    if (!content)
        return false;
    int fd = open_zone(name);
    int64_t length = fd >= 0 ? file_read_at(fd, content, MAX_FILE_SIZE, 0) : -1;
    file_close(&fd);

    bool succeeded = true;
    if (length >= 0)
        succeeded = decode(error, content, (size_t)length, out);
    else if (errno != ENOENT && errno != ENOTDIR && errno != EISDIR)
        succeeded = error_raise_errno(error, "cannot read the time zone %s from " ZONE_FOLDER, name);
    memory_free(content);
    return succeeded;
}

bool zone_file_find(struct error *error, const char *name, const struct zone_file **out)
{
    for (*out = atomic_load(&loaded_files); *out; *out = (*out)->next) {
        if (ascii_names_match((*out)->name, name))
            return true;
    }
    char spelling[ZONE_NAME_SIZE] = {0};
    memcpy(spelling, name, strlen(name));
    struct zone_file *file = NULL;
    if (!load(error, spelling, &file))
        return false;
    if (file) {
        memcpy(file->name, spelling, sizeof spelling);
        while (!atomic_compare_exchange_weak(&loaded_files, &file->next, file))
            continue;
    }
    *out = file;
    return true;
}

struct zone_period zone_file_period(const struct zone_file *file, int64_t time)
{
    size_t low = 0;
    size_t high = file->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (file->transitions[middle].time <= time)
            low = middle;
        else
            high = middle;
    }
    if (high == file->count)
        return zone_rule_period(&file->rule, time);
    return (struct zone_period){&file->transitions[low].offset, file->transitions[high].time};
}
