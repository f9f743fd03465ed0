/* A user's program, built against the installed library: adds 100 to a counter in the database it is given.
 */
#include <stdio.h>

#include <paddock.h>

int main(int count, char **arguments)
{
    pdk_conn *conn = NULL;
    pdk_status status = pdk_open(arguments[count - 1], "durability=process", &conn);
    for (int i = 0; i < 100 && status == PDK_OK; i++)
        status = pdk_exec(conn, "UPDATE counter SET n = n + 1");
    if (status != PDK_OK)
        fprintf(stderr, "%s\n", pdk_errmsg(conn));
    pdk_close(conn);
    return status;
}
