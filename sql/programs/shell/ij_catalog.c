/* The commands that show what a database holds. */
#include <stdlib.h>

#include "sql/programs/shell/ij.h"
#include "sql/programs/shell/words.h"

#define TABLES_OF_TYPE(types)                                                                                \
    "SELECT SCHEMANAME AS TABLE_SCHEM, TABLENAME AS TABLE_NAME FROM SYS.SYSTABLES T "                        \
    "JOIN SYS.SYSSCHEMAS S ON S.SCHEMAID = T.SCHEMAID WHERE TABLETYPE IN (" types ")"

/* Each query ends in a WHERE clause and has SCHEMANAME in scope; a table's parts also have TABLENAME. */
static const struct listing {
    const char *kind;
    const char *query;
    const char *order;
    bool belongs_to_table;
} listings[] = {
    {"tables", TABLES_OF_TYPE("'T', 'M'"), "1, 2", false},
    {"views", TABLES_OF_TYPE("'V'"), "1, 2", false},
    {"synonyms", TABLES_OF_TYPE("'A'"), "1, 2", false},
    {"schemas", "SELECT SCHEMANAME AS TABLE_SCHEM FROM SYS.SYSSCHEMAS WHERE TRUE", "1", false},
    {"sequences",
     "SELECT SCHEMANAME AS SEQUENCE_SCHEM, SEQUENCENAME AS SEQUENCE_NAME FROM SYS.SYSSEQUENCES Q "
     "JOIN SYS.SYSSCHEMAS S ON S.SCHEMAID = Q.SCHEMAID WHERE TRUE",
     "1, 2", false},
    {"indexes",
     "SELECT SCHEMANAME AS TABLE_SCHEM, TABLENAME AS TABLE_NAME, CONGLOMERATENAME AS INDEX_NAME, "
     "COLUMNNAMES AS COLUMN_NAMES, ISUNIQUE AS IS_UNIQUE FROM SYS.SYSCONGLOMERATES I "
     "JOIN SYS.SYSTABLES T ON T.TABLEID = I.TABLEID JOIN SYS.SYSSCHEMAS S ON S.SCHEMAID = T.SCHEMAID "
     "WHERE ISINDEX",
     "1, 2, 3", true},
    {"triggers",
     "SELECT SCHEMANAME AS TABLE_SCHEM, TABLENAME AS TABLE_NAME, TRIGGERNAME AS TRIGGER_NAME FROM "
     "SYS.SYSTRIGGERS G "
     "JOIN SYS.SYSTABLES T ON T.TABLEID = G.TABLEID JOIN SYS.SYSSCHEMAS S ON S.SCHEMAID = T.SCHEMAID WHERE "
     "TRUE",
     "1, 2, 3", true},
};

static enum folding folding_in(const struct ij_call *call)
{
    return folding_of(call->shell->current ? call->shell->current->conn : NULL);
}

static bool take_condition(struct ij_call *call, const char *column, struct text *sql)
{
    if (!words_take_folded_name(&call->cursor, folding_in(call), &call->name))
        return false;
    text_format(sql, " AND %s = ", column);
    text_append_quoted(sql, text_string(&call->name), '\'');
    return true;
}

/* [in SCHEMA], or for the parts of a table also [from [SCHEMA.]TABLE]. */
static bool take_conditions(struct ij_call *call, const struct listing *listing, struct text *sql)
{
    if (words_take_keywords(&call->cursor, "in"))
        return take_condition(call, "SCHEMANAME", sql);
    if (!listing->belongs_to_table || !words_take_keywords(&call->cursor, "from"))
        return true;

    const char *after_first = call->cursor;
    if (words_take_name(&after_first, &call->name) && *after_first == '.') {
        take_condition(call, "SCHEMANAME", sql);
        call->cursor++;
    }
    return take_condition(call, "TABLENAME", sql);
}

static bool run_query(struct shell *shell, const char *sql)
{
    pdk_stmt *stmt = shell_prepare(shell, sql);
    bool succeeded = stmt && shell_execute(shell, stmt);
    pdk_finalize(stmt);
    return succeeded;
}

bool ij_show(struct ij_call *call)
{
    const struct listing *listing = listings;
    while (listing < listings + COUNT_OF(listings) && !words_take_keywords(&call->cursor, listing->kind))
        listing++;
    if (listing == listings + COUNT_OF(listings) && speaks_postgres(call->shell->current->conn))
        return run_query(call->shell, call->shell->statement); /* it names a setting */
    if (listing == listings + COUNT_OF(listings))
        return report_error("42X01", "syntax error; SHOW lists tables, views, synonyms, indexes, triggers, "
                                     "sequences, schemas or connections");

    struct text *sql = &call->string;
    text_append_string(sql, listing->query);
    if (!ij_check_syntax(call, take_conditions(call, listing, sql)))
        return false;
    text_format(sql, " ORDER BY %s", listing->order);
    return run_query(call->shell, text_string(sql));
}

/* By way of a query, which serves views, synonyms, and virtual and temp tables alike. */
bool ij_describe(struct ij_call *call)
{
    static const struct output_column columns[] = {{"COLUMN_NAME", PDK_TYPE_VARCHAR},
                                                   {"TYPE_NAME", PDK_TYPE_VARCHAR},
                                                   {"IS_NULLABLE", PDK_TYPE_VARCHAR}};
    if (!ij_check_syntax(call, words_take_qualified_name(&call->cursor, folding_in(call), &call->name)))
        return false;
    text_format(&call->string, "SELECT * FROM %s", text_string(&call->name));
    pdk_stmt *stmt = shell_prepare(call->shell, text_string(&call->string));
    if (!stmt)
        return false;

    struct output *output = output_open(call->shell->style, columns, COUNT_OF(columns));
    for (int i = 0; i < pdk_column_count(stmt); i++) {
        text_clear(&call->other);
        append_type_name(&call->other, pdk_column_type(stmt, i));
        output_row(output, (struct output_cell[]){cell_of(pdk_column_name(stmt, i)),
                                                  cell_of(text_string(&call->other)),
                                                  cell_of(pdk_column_is_nullable(stmt, i) ? "YES" : "NO")});
    }
    pdk_finalize(stmt);
    return output_close(output);
}
