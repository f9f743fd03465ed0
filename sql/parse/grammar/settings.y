
// SET, RESET and SHOW of a setting by its name. Words that are no keywords are checked by the builders.

%fallback ID ABORT NAMES RESET SHOW.

command(A) ::= SET setting(C).       { A = C; }
command(A) ::= SET word(S) setting(C). { A = build_setting_scope(parser, S, C); }
command(A) ::= SET word(S) word(C) AS TRANSACTION modes(M). { A = build_default_modes(parser, S, C, M); }

%type setting {struct ast_statement *}
setting(A) ::= path(N) EQUAL|TO setting_values(V). { A = build_setting(parser, build_setting_name(parser, N), V); }
setting(A) ::= path(N) EQUAL|TO DEFAULT.           { A = build_setting(parser, build_setting_name(parser, N), NO_IDENTIFIERS); }
setting(A) ::= TIME ZONE zone_value(V).            { A = build_time_zone_setting(parser, V); }
setting(A) ::= TIME ZONE DEFAULT.                  { A = build_time_zone_setting(parser, NULL); }
setting(A) ::= NAMES setting_values(V).            { A = build_setting(parser, "client_encoding", V); }
setting(A) ::= AUTHORIZATION setting_value(V).     { A = build_single_setting(parser, "session_authorization", V); }
setting(A) ::= AUTHORIZATION DEFAULT.              { A = build_single_setting(parser, "session_authorization", NULL); }
setting(A) ::= TRANSACTION modes(M).               { A = build_transaction(parser, AST_SET_TRANSACTION, M); }

%type setting_values {struct ast_identifiers}
setting_values(A) ::= setting_value(V).                         { START_LIST(A, V); }
setting_values(A) ::= setting_values(A) COMMA setting_value(V). { APPEND(A, V); }

%type setting_value {const char *}
setting_value(A) ::= word(W).                                         { A = build_setting_word(parser, W); }
setting_value(A) ::= ON|TRUE|FALSE(W).                                { A = build_lower_case_name(parser, W); }
setting_value(A) ::= STRING(S).                                       { A = build_setting_string(parser, S); }
setting_value(A) ::= INTEGER_LITERAL|DECIMAL_LITERAL(N).              { A = build_setting_text(parser, N, N); }
setting_value(A) ::= PLUS|MINUS(S) INTEGER_LITERAL|DECIMAL_LITERAL(N). { A = build_setting_text(parser, S, N); }

%type zone_value {const char *}
zone_value(A) ::= setting_value(A).
zone_value(A) ::= word(I) STRING(S).             { A = build_setting_text(parser, I, S); }
zone_value(A) ::= INTERVAL_LITERAL(I) STRING(S) interval_fields. { A = build_setting_text(parser, I, S); }

command(A) ::= RESET named_setting(N). { A = build_setting(parser, N, NO_IDENTIFIERS); }
command(A) ::= RESET ALL.              { A = build_setting(parser, NULL, NO_IDENTIFIERS); }
command(A) ::= SHOW named_setting(N).  { A = build_show(parser, N); }

%type named_setting {const char *}
named_setting(A) ::= path(N).                     { A = build_setting_name(parser, N); }
named_setting(A) ::= TIME ZONE.                   { A = "TimeZone"; }
named_setting(A) ::= word(S) AUTHORIZATION.       { A = "session_authorization"; build_expect_word(parser, S, "SESSION"); }
named_setting(A) ::= TRANSACTION ISOLATION LEVEL. { A = "transaction_isolation"; }

// Isolation levels and READ ONLY, in any order and with or without commas: one token of lookahead cannot tell
// where a level ends, so build_transaction() reads the words.
%type modes {struct ast_span}
modes(A) ::= ID|NOT(W).                 { A = (struct ast_span){W.start, W.end}; }
modes(A) ::= modes(A) ID|NOT|COMMA(W).  { A.end = W.end; }
