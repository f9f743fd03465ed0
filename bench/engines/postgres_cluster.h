/* A throw-away PostgreSQL cluster that listens only on a Unix socket in a directory of its own. */
#ifndef BENCH_ENGINES_POSTGRES_CLUSTER_H
#define BENCH_ENGINES_POSTGRES_CLUSTER_H

#include <libpq-fe.h>

/* Makes the cluster in a new directory under `parent`. Returns why it could not, or NULL. */
const char *cluster_start(const char *parent);
void cluster_stop(void);

PGconn *cluster_connect(const char *database);

#endif
