
// LISTEN, UNLISTEN and NOTIFY. They are calls of procedures, so a trigger can make them too.

command(A) ::= LISTEN channel(C).               { A = build_channel_call(parser, "SYSCS_LISTEN", C, NULL); }
command(A) ::= UNLISTEN channel(C).             { A = build_channel_call(parser, "SYSCS_UNLISTEN", C, NULL); }
command(A) ::= UNLISTEN STAR.                   { A = build_channel_call(parser, "SYSCS_UNLISTEN_ALL", NULL, NULL); }
command(A) ::= NOTIFY channel(C).               { A = build_channel_call(parser, "SYSCS_NOTIFY", C, build_text(parser, "")); }
command(A) ::= NOTIFY channel(C) COMMA expr(P). { A = build_channel_call(parser, "SYSCS_NOTIFY", C, P); }

%type channel {struct ast_expr *}
channel(A) ::= word(W). { A = build_text(parser, build_lower_case_name(parser, W)); }

// As in SQLite, the last two take turns with each other.
command(A) ::= BEGIN DEFERRED work_opt.            { A = build_statement(parser, AST_BEGIN); }
command(A) ::= BEGIN IMMEDIATE|EXCLUSIVE work_opt. { A = build_statement(parser, AST_BEGIN); A->transaction.locks_database = true; }
