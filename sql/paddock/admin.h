/* Looking after a database. Include <paddock.h>, not this file. Each call works beside running
 * writers and holds none of them up. */
#ifndef PADDOCK_ADMIN_H
#define PADDOCK_ADMIN_H

PDK_BEGIN_API

/* What pdk_check() went through. */
typedef struct {
    uint64_t tables;
    uint64_t rows;
    uint64_t indexes;
    uint64_t constraints;
    uint64_t dependencies;
} pdk_check_totals;

/* Verifies the shared heap, indexes against rows, constraints, the dependency graph and the checksums
 * of the files. Fails with XX001 on the first damage that it finds, and with 25001 inside a transaction.
 * `totals` may be NULL. */
pdk_status pdk_check(pdk_conn *conn, pdk_check_totals *totals);

/* Writes what is committed now into directory `path`, which must be new or empty, and syncs it. The
 * copy is a database of its own: to restore it, open it. */
pdk_status pdk_backup(pdk_conn *conn, const char *path);

/* Writes a checkpoint now, and removes the log before it. Checkpoints also start by themselves. */
pdk_status pdk_checkpoint(pdk_conn *conn);

/* Undoes resident=true for the database in `path`. Its shared memory is freed now or, if it is in use, when
 * the last connection closes. `options` are as for pdk_open(), and they and `error` may be NULL. */
pdk_status pdk_unload(const char *path, const char *options, pdk_file_error *error);

PDK_END_API

#endif
