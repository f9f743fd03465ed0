/* A process with mounts, and perhaps process ids, of its own, as in a container. */
#ifndef TESTS_SUPPORT_ISOLATION_H
#define TESTS_SUPPORT_ISOLATION_H

/* Runs `body` in a child with a private mount namespace and those in `more_namespaces`, and waits for it.
 * Skips the test where the system grants no namespaces. */
void run_isolated(void (*body)(void), int more_namespaces);

/* Inside `body`: mounts an empty tmpfs on a scratch directory. */
void isolation_mount(const char *directory, const char *options);

#endif
