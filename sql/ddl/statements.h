/* One function for each kind of statement; it finds its syntax in ddl->syntax. */
#ifndef SQL_DDL_STATEMENTS_H
#define SQL_DDL_STATEMENTS_H

#include "sql/ddl/context.h"

bool ddl_create_schema(struct ddl *ddl);
bool ddl_drop_schema(struct ddl *ddl);
bool ddl_create_table(struct ddl *ddl);
bool ddl_declare_temp_table(struct ddl *ddl);
bool ddl_create_virtual_table(struct ddl *ddl);
bool ddl_create_index(struct ddl *ddl);
bool ddl_create_view(struct ddl *ddl);
bool ddl_create_synonym(struct ddl *ddl);
bool ddl_create_sequence(struct ddl *ddl);
bool ddl_create_type(struct ddl *ddl);
bool ddl_add_label(struct ddl *ddl);
bool ddl_rename_label(struct ddl *ddl);
bool ddl_alter_table(struct ddl *ddl);
bool ddl_alter_sequence(struct ddl *ddl);
bool ddl_comment(struct ddl *ddl);
bool ddl_drop(struct ddl *ddl);
bool ddl_rename(struct ddl *ddl);
bool ddl_truncate(struct ddl *ddl);
bool ddl_upkeep(struct ddl *ddl);
bool ddl_discard_temp(struct ddl *ddl);
bool ddl_lock_table(struct ddl *ddl);
bool ddl_set_constraints(struct ddl *ddl);

#endif
