/* The part of a connection that only the API layer touches. All of it starts zeroed. */
#ifndef SQL_API_STATE_H
#define SQL_API_STATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct api_state {
    bool autocommit;
};

#endif
