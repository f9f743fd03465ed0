/* For a statement that reads what may be a pipe, and must not block in read(). */
#ifndef SQL_CSV_WAITER_H
#define SQL_CSV_WAITER_H

#include "shm/error.h"
#include "sql/paddock.h"

struct input_waiter {
    bool (*await)(void *context, int fd, struct error *error); /* runs before each read */
    void *context;
};

void text_reader_set_waiter(pdk_text_reader *reader, struct input_waiter waiter);
void csv_reader_set_waiter(pdk_csv_reader *reader, struct input_waiter waiter);

#endif
