/* The default max_size under `ulimit -v` and in a cgroup. The cgroup's files are mock-ups in a tmpfs. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/isolation.h"
#include "tests/support/support.h"

#define MEGABYTE ((int64_t)1 << 20)
#define CGROUPS "/sys/fs/cgroup"

static int64_t max_size_with(const char *options)
{
    pdk_conn *conn = test_open(options);
    int64_t size = test_int(conn, "select max_bytes from syscs_diag.status");
    test_close(conn);
    return size;
}

static void leave_address_space(int64_t bytes)
{
    char line[128];
    FILE *sizes = fopen("/proc/self/statm", "r");
    check(sizes && fgets(line, sizeof line, sizes));
    fclose(sizes);
    long pages = strtol(line, NULL, 10);
    rlim_t limit = (rlim_t)(pages * getpagesize() + bytes);
    check(setrlimit(RLIMIT_AS, &(struct rlimit){limit, limit}) == 0);
}

static void open_in_little_address_space(struct child *parent, void *argument)
{
    leave_address_space(400 * MEGABYTE);
    int64_t size = max_size_with(NULL);
    check(size > 100 * MEGABYTE && size <= 200 * MEGABYTE);
    expect_open_failure(scratch_path("db"), "max_size=1GB", "53200", "max_size");
    _exit(0);
}

static void default_is_half_of_the_address_space_left(void **state)
{
    scratch_directory();
    struct child child = child_start(open_in_little_address_space, NULL);
    child_finish(&child);
}

static void join_in_little_address_space(struct child *parent, void *argument)
{
    leave_address_space(400 * MEGABYTE);
    expect_open_failure(scratch_path("db"), NULL, "53200", "ulimit -v");
    _exit(0);
}

static void joiner_is_told_that_the_region_does_not_fit(void **state)
{
    test_open("max_size=1GB");
    struct child child = child_start(join_in_little_address_space, NULL);
    child_finish(&child);
}

static void mock_membership(const char *lines)
{
    isolation_mount(CGROUPS, "size=1m");
    isolation_mount("/proc", "size=1m");
    check(mkdir("/proc/self", 0700) == 0);
    scratch_write_file("/proc/self/cgroup", lines);
}

static void mock_limit(const char *group, const char *file, const char *limit)
{
    (void)mkdir(scratch_format(CGROUPS "%s", group), 0700);
    scratch_write_file(scratch_format(CGROUPS "%s/%s", group, file), limit);
}

static void open_under_version_2(void)
{
    mock_membership("0::/slice/service\n");
    mock_limit("/slice", "memory.max", "134217728\n");
    mock_limit("/slice/service", "memory.max", "max\n");
    check(max_size_with(NULL) == 96 * MEGABYTE);
    mock_limit("/slice/service", "memory.max", "67108864\n");
    check(max_size_with(NULL) == 48 * MEGABYTE);
    check(max_size_with("max_size=200MB") == 200 * MEGABYTE);
}

static void tightest_limit_of_a_version_2_cgroup_binds(void **state)
{
    run_isolated(open_under_version_2, 0);
}

/* Docker names the group by its path on the host, and mounts it as the root. */
static void open_under_version_1(void)
{
    mock_membership("5:cpu,cpuacct:/docker/abc\n4:memory:/docker/abc\n0::/\n");
    mock_limit("/memory", "memory.limit_in_bytes", "9223372036854771712\n");
    check(max_size_with(NULL) > 96 * MEGABYTE);
    mock_limit("/memory", "memory.limit_in_bytes", "134217728\n");
    check(max_size_with(NULL) == 96 * MEGABYTE);
}

static void limit_of_a_version_1_container_binds(void **state)
{
    run_isolated(open_under_version_1, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        scratch_test(default_is_half_of_the_address_space_left),
        scratch_test(joiner_is_told_that_the_region_does_not_fit),
        scratch_test(tightest_limit_of_a_version_2_cgroup_binds),
        scratch_test(limit_of_a_version_1_container_binds),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
