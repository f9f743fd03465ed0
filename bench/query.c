#include "bench/query.h"

static const char *const texts[QUERY_COUNT] = {
    [QUERY_BEGIN] = "BEGIN",
    [QUERY_COMMIT] = "COMMIT",
    [QUERY_CREATE_TABLE] = "CREATE TABLE t (id INTEGER PRIMARY KEY, v BIGINT, grp INT, payload VARCHAR(64))",
    [QUERY_INSERT] = "INSERT INTO t VALUES (?, ?, ?, ?)",
    [QUERY_READ] = "SELECT v FROM t WHERE id = ?",
    [QUERY_READ_VIEW] = "SELECT v, edition FROM busy WHERE id = ?",
    [QUERY_READ_EDITION] = "SELECT v, edition FROM t, passing WHERE id = ?",
    [QUERY_READ_ALL] = "SELECT * FROM t WHERE id = ?",
    [QUERY_UPDATE] = "UPDATE t SET v = v + 1 WHERE id = ?",
    [QUERY_TOTALS] = "SELECT COUNT(*), SUM(v) FROM t",
    [QUERY_AGGREGATE] = "SELECT COUNT(*), SUM(v) FROM t WHERE grp < ?",
    [QUERY_GROUP] = "SELECT grp, COUNT(*), SUM(v) FROM t GROUP BY grp",
    [QUERY_JOIN] = "SELECT COUNT(*), SUM(t.v * d.weight) FROM t JOIN d ON t.grp = d.code",
    [QUERY_ADD_TO_ACCOUNT] = "UPDATE t SET v = v + ? WHERE id = ?",
    [QUERY_ADD_TO_TELLER] = "UPDATE teller SET balance = balance + ? WHERE id = ?",
    [QUERY_ADD_TO_BRANCH] = "UPDATE branch SET balance = balance + ? WHERE id = ?",
    [QUERY_ADD_HISTORY] = "INSERT INTO history VALUES (?, ?, ?, ?)",
    [QUERY_TELLER_TOTALS] = "SELECT COUNT(*), SUM(balance) FROM teller",
    [QUERY_BRANCH_TOTALS] = "SELECT COUNT(*), SUM(balance) FROM branch",
    [QUERY_HISTORY_TOTALS] = "SELECT COUNT(*), SUM(amount) FROM history",
    [QUERY_AUDIT_TOTALS] = "SELECT COUNT(*), SUM(new_v - old_v) FROM audit",
};

const char *query_text(enum query query, enum dialect dialect)
{
    if (query == QUERY_BEGIN && dialect == DIALECT_SQLITE)
        return "BEGIN IMMEDIATE";
    return texts[query];
}

#define AUDIT_ACTION "INSERT INTO audit VALUES (old.id, old.v, new.v)"
#define AUDIT_TABLE "CREATE TABLE audit (id INT, old_v BIGINT, new_v BIGINT)"

const char *audit_table_text(enum dialect dialect)
{
    if (dialect != DIALECT_POSTGRES)
        return AUDIT_TABLE;
    return AUDIT_TABLE "; CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN " AUDIT_ACTION
                       "; RETURN NULL; END'";
}

const char *audit_trigger_text(enum dialect dialect)
{
    switch (dialect) {
    case DIALECT_SQLITE:
        return "CREATE TRIGGER audited AFTER UPDATE ON t FOR EACH ROW BEGIN " AUDIT_ACTION "; END";
    case DIALECT_POSTGRES:
        return "CREATE TRIGGER audited AFTER UPDATE ON t FOR EACH ROW EXECUTE FUNCTION note()";
    default:
        return "CREATE TRIGGER audited AFTER UPDATE ON t REFERENCING OLD AS old NEW AS new FOR EACH "
               "ROW " AUDIT_ACTION;
    }
}
