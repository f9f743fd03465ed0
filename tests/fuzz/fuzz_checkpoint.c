/* The input is a checkpoint, with an empty log after it. Most inputs have their checksums put right. */
#include <stdlib.h>
#include <string.h>

#include "core/log/format.h"
#include "tests/fuzz/harness.h"

#define BLOCK_HEADER_SIZE sizeof(struct checkpoint_block)

static size_t seal_block(uint8_t *file, size_t offset, uint64_t length, uint64_t seed)
{
    struct checkpoint_block block = {length,
                                     format_hash(file + offset + BLOCK_HEADER_SIZE, length, seed + offset)};
    memcpy(file + offset, &block, sizeof block);
    return offset + sizeof block + length;
}

/* A block that claims too much is cut to fit, and the file is made to end in an empty block. */
static void seal(struct file_image *file)
{
    struct file_header header;
    memcpy(&header, file->bytes, sizeof header);
    header.checksum = format_hash(&header, offsetof(struct file_header, checksum), 0);
    memcpy(file->bytes, &header, sizeof header);

    size_t offset = sizeof header;
    while (file->size - offset > BLOCK_HEADER_SIZE) {
        struct checkpoint_block block;
        memcpy(&block, file->bytes + offset, sizeof block);
        size_t room = file->size - offset - sizeof block;
        offset = seal_block(file->bytes, offset, block.length < room ? block.length : room, header.checksum);
    }
    file->size = seal_block(file->bytes, offset, 0, header.checksum);
}

int LLVMFuzzerInitialize(int *argc, char ***argv)
{
    harness_start();
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    harness_begin_input();
    struct file_image checkpoint = {malloc(size + BLOCK_HEADER_SIZE), size};
    check(checkpoint.bytes != NULL);
    memcpy(checkpoint.bytes, data, size);
    if (size >= sizeof(struct file_header) && !keeps_raw_damage(data, size))
        seal(&checkpoint);
    database_write(checkpoint, &(struct file_image){fixture_log.bytes, sizeof(struct file_header)}, 1);
    free(checkpoint.bytes);
    database_expect_refused_or_usable();
    return 0;
}
