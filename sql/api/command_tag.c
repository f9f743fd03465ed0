/* The words by which PostgreSQL's protocol tells what a statement did. */
#include <inttypes.h>
#include <stdio.h>

#include "core/base/ascii.h"
#include "sql/parse/token.h"
#include "sql/statement/statement.h"

/* A statement that is missing here goes by its first word. */
static const char *const tags[] = {
    [AST_CREATE_SCHEMA] = "CREATE SCHEMA",
    [AST_CREATE_TABLE] = "CREATE TABLE",
    [AST_DECLARE_TEMP_TABLE] = "CREATE TABLE",
    [AST_CREATE_VIRTUAL_TABLE] = "CREATE TABLE",
    [AST_CREATE_INDEX] = "CREATE INDEX",
    [AST_CREATE_VIEW] = "CREATE VIEW",
    [AST_CREATE_SYNONYM] = "CREATE SYNONYM",
    [AST_CREATE_SEQUENCE] = "CREATE SEQUENCE",
    [AST_CREATE_TRIGGER] = "CREATE TRIGGER",
    [AST_ALTER_TABLE] = "ALTER TABLE",
    [AST_CREATE_TYPE] = "CREATE TYPE",
    [AST_ADD_LABEL] = "ALTER TYPE",
    [AST_RENAME_LABEL] = "ALTER TYPE",
    [AST_ALTER_SEQUENCE] = "ALTER SEQUENCE",
    [AST_TRUNCATE] = "TRUNCATE TABLE",
    [AST_DISCARD_TEMP] = "DISCARD TEMP",
    [AST_SET_CONSTRAINTS] = "SET CONSTRAINTS",
    [AST_LOCK_TABLE] = "LOCK TABLE",
    [AST_COMMIT] = "COMMIT",
    [AST_ROLLBACK] = "ROLLBACK",
    [AST_DECLARE_CURSOR] = "DECLARE CURSOR",
};

static const char *const object_words[] = {
    [AST_OBJECT_SCHEMA] = "SCHEMA",     [AST_OBJECT_TABLE] = "TABLE",     [AST_OBJECT_COLUMN] = "TABLE",
    [AST_OBJECT_INDEX] = "INDEX",       [AST_OBJECT_VIEW] = "VIEW",       [AST_OBJECT_SYNONYM] = "SYNONYM",
    [AST_OBJECT_SEQUENCE] = "SEQUENCE", [AST_OBJECT_TRIGGER] = "TRIGGER", [AST_OBJECT_CONSTRAINT] = "TABLE",
    [AST_OBJECT_TYPE] = "TYPE",
};

static const char *const discard_words[] = {
    [AST_DISCARD_ALL] = "ALL",
    [AST_DISCARD_PLANS] = "PLANS",
    [AST_DISCARD_SEQUENCES] = "SEQUENCES",
};

static const char *counted(const pdk_stmt *stmt, const char *words, int64_t count)
{
    char *room = stmt->conn->state.setting_text;
    (void)snprintf(room, SETTING_TEXT_SIZE, "%s %" PRId64, words, count);
    return room;
}

static const char *joined(const pdk_stmt *stmt, const char *verb, const char *object)
{
    char *room = stmt->conn->state.setting_text;
    (void)snprintf(room, SETTING_TEXT_SIZE, "%s %s", verb, object);
    return room;
}

static const char *first_word(const pdk_stmt *stmt)
{
    char *room = stmt->conn->state.setting_text;
    const char *sql = stmt->key.sql;
    struct token token =
        token_scan(dialect_of(&stmt->conn->error), sql, stmt->key.length, stmt->plan->syntax->span.start);
    size_t length = 0;
    for (; token.start + length < token.end && length < SETTING_TEXT_SIZE - 1; length++)
        room[length] = ascii_upper(sql[token.start + length]);
    room[length] = '\0';
    return room;
}

static const char *tag_of_table(const pdk_stmt *stmt, const struct ast_create_table *syntax)
{
    if (!syntax->query)
        return tags[AST_CREATE_TABLE];
    return syntax->with_no_data ? "CREATE TABLE AS" : counted(stmt, "SELECT", stmt->tagged_rows);
}

const char *pdk_command_tag(const pdk_stmt *stmt)
{
    if (!stmt)
        return NULL;
    const struct ast_statement *syntax = stmt->plan->syntax;
    enum ast_statement_kind kind = stmt->tagged_kind != AST_EMPTY ? stmt->tagged_kind : syntax->kind;
    switch (kind) {
    case AST_EMPTY:
        return "";
    case AST_QUERY:
        return syntax->kind == AST_QUERY && syntax->cursor.is_show
                   ? "SHOW"
                   : counted(stmt, "SELECT", stmt->tagged_rows);
    case AST_INSERT:
        return counted(stmt, "INSERT 0", stmt->changes);
    case AST_UPDATE:
        return counted(stmt, "UPDATE", stmt->changes);
    case AST_DELETE:
        return counted(stmt, "DELETE", stmt->changes);
    case AST_MERGE:
        return counted(stmt, "MERGE", stmt->changes);
    case AST_FETCH:
        return counted(stmt, "FETCH", stmt->tagged_rows);
    case AST_MOVE:
        return counted(stmt, "MOVE", stmt->tagged_rows);
    case AST_CREATE_TABLE:
        return tag_of_table(stmt, &syntax->create_table);
    case AST_DROP:
        return joined(stmt, "DROP", object_words[syntax->drop.object]);
    case AST_RENAME:
        return joined(stmt, "ALTER", object_words[syntax->rename.object]);
    case AST_BEGIN:
        return strcmp(first_word(stmt), "START") == 0 ? "START TRANSACTION" : "BEGIN";
    case AST_DEALLOCATE:
        return syntax->named.name ? "DEALLOCATE" : "DEALLOCATE ALL";
    case AST_CLOSE:
        return syntax->named.name ? "CLOSE CURSOR" : "CLOSE CURSOR ALL";
    case AST_DISCARD:
        return joined(stmt, "DISCARD", discard_words[syntax->discard]);
    default:
        return (size_t)kind < COUNT_OF(tags) && tags[kind] ? tags[kind] : first_word(stmt);
    }
}
