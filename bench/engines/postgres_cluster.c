#include "bench/engines/postgres_cluster.h"

#include <fcntl.h>
#include <glob.h>
#include <grp.h>
#include <pwd.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "bench/support.h"

#define PORT "5432" /* only names the socket file */
#define USER "bench"
#define START_TIMEOUT (60 * SECOND)

static struct {
    struct path programs;
    struct path directory;
    const struct passwd *owner; /* PostgreSQL refuses to run as root; NULL for anyone else */
    pid_t server;
} cluster;

static bool find_programs(void)
{
    static const char *const patterns[] = {"/usr/lib/postgresql/*/bin/initdb", "/usr/pgsql-*/bin/initdb",
                                           "/usr/local/pgsql/bin/initdb", "/usr/bin/initdb"};
    for (size_t i = 0; i < COUNT_OF(patterns); i++) {
        glob_t found;
        if (glob(patterns[i], 0, NULL, &found) != 0)
            continue;
        char *newest = found.gl_pathv[found.gl_pathc - 1];
        *strrchr(newest, '/') = '\0';
        cluster.programs = path_in(newest, ".");
        globfree(&found);
        return true;
    }
    return false;
}

static bool become_owner(void)
{
    return !cluster.owner || (setgroups(0, NULL) == 0 && setgid(cluster.owner->pw_gid) == 0 &&
                              setuid(cluster.owner->pw_uid) == 0);
}

/* Its output goes to the file `log` in the cluster's directory. */
static pid_t launch(const char *const arguments[])
{
    pid_t child = fork_child();
    if (child > 0)
        return child;

    int log = open(path_in(cluster.directory.text, "log").text, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    bool is_ready = log >= 0 && dup2(log, STDOUT_FILENO) >= 0 && dup2(log, STDERR_FILENO) >= 0 &&
                    chdir(cluster.directory.text) == 0 && become_owner();
    /* Changing user cleared the signal. SIGQUIT makes the server take its children with it. */
    if (is_ready && prctl(PR_SET_PDEATHSIG, SIGQUIT) == 0) {
        struct path program = path_in(cluster.programs.text, arguments[0]);
        const char *with_path[32] = {program.text};
        for (size_t i = 1; arguments[i]; i++)
            with_path[i] = arguments[i];
        execv(program.text, (char *const *)with_path);
    }
    fail("cannot run %s", arguments[0]);
}

static bool initialize(void)
{
    int status = 0;
    pid_t initdb = launch((const char *[]){"initdb", "--pgdata=data", "--username", USER, "--auth=trust",
                                           "--no-sync", "--locale=C", "--encoding=UTF8", NULL});
    return waitpid(initdb, &status, 0) == initdb && status == 0;
}

static const char *const parameter_names[] = {"host", "port", "user", "dbname", NULL};

static bool start_server(void)
{
    cluster.server = launch((const char *[]){"postgres", "-D", "data", "-k", cluster.directory.text, "-p",
                                             PORT, "--listen_addresses=", "--shared_buffers=512MB",
                                             "--work_mem=64MB", "--max_wal_size=4GB", "--max_connections=300",
                                             "--dynamic_shared_memory_type=mmap", NULL});

    const char *values[] = {cluster.directory.text, PORT, USER, "postgres", NULL};
    for (int64_t deadline = now() + START_TIMEOUT; now() < deadline; sleep_until(now() + 20 * MILLISECOND)) {
        if (PQpingParams(parameter_names, values, 0) == PQPING_OK)
            return true;
        if (waitpid(cluster.server, NULL, WNOHANG) != 0) {
            cluster.server = 0;
            break;
        }
    }
    return false;
}

static void show_log(void)
{
    FILE *log = fopen(path_in(cluster.directory.text, "log").text, "r");
    if (!log)
        return;
    for (char line[512]; fgets(line, sizeof line, log);)
        fputs(line, stderr);
    fclose(log);
}

const char *cluster_start(const char *parent)
{
    if (!find_programs())
        return "the server is not installed";
    if (geteuid() == 0 && !(cluster.owner = getpwnam("nobody")))
        return "it cannot run as root, and there is no user nobody";

    /* These would send libpq to some other server, or change this one's settings. */
    static const char *const variables[] = {"PGHOSTADDR", "PGSERVICE", "PGOPTIONS"};
    for (size_t i = 0; i < COUNT_OF(variables); i++)
        unsetenv(variables[i]);

    cluster.directory = make_temporary_directory(parent);
    bool is_owned =
        !cluster.owner || chown(cluster.directory.text, cluster.owner->pw_uid, cluster.owner->pw_gid) == 0;
    if (is_owned && initialize() && start_server())
        return NULL;
    show_log();
    cluster_stop();
    return "the server did not start";
}

void cluster_stop(void)
{
    if (cluster.server > 0) {
        kill(cluster.server, SIGQUIT);
        waitpid(cluster.server, NULL, 0);
        cluster.server = 0;
    }
    remove_tree(cluster.directory.text);
}

PGconn *cluster_connect(const char *database)
{
    const char *values[] = {cluster.directory.text, PORT, USER, database, NULL};
    PGconn *conn = PQconnectdbParams(parameter_names, values, 0);
    if (PQstatus(conn) != CONNECTION_OK)
        fail("postgres: %s", PQerrorMessage(conn));
    return conn;
}
