#include "shm/lock_note.h"

#include <string.h>

#include "shm/file.h"

bool lock_note_read(int lock_fd, struct lock_note *note)
{
    struct file_id lock_file = {0};
    memset(note, 0, sizeof *note);
    bool is_read =
        file_identify(lock_fd, "", &lock_file) && file_read_at(lock_fd, note, sizeof *note, 0) >= 0;
    if (!is_read || note->magic != REGION_MAGIC || note->inode != lock_file.inode)
        memset(note, 0, sizeof *note);
    note->address.directory[sizeof note->address.directory - 1] = '\0';
    return is_read;
}

bool lock_note_write(int lock_fd, struct lock_note *note)
{
    struct file_id lock_file;
    if (!file_identify(lock_fd, "", &lock_file))
        return false;
    note->magic = REGION_MAGIC;
    note->inode = lock_file.inode;
    return file_write_at(lock_fd, note, sizeof *note, 0);
}
