// Statements and cursors that a connection keeps by name, and upkeep. No trigger can run these.

%fallback ID CHECKPOINT CLOSE CURSOR DEALLOCATE DISCARD EXECUTE FREEZE MOVE PREPARE REINDEX VACUUM VERBOSE.

statement(A) ::= here(S) session_command(C). { A = build_statement_end(parser, C, S); }

%type session_command {struct ast_statement *}
session_command(A) ::= PREPARE identifier(N) parameter_types_opt AS action(C). { A = build_prepare(parser, N, C); }
session_command(A) ::= EXECUTE identifier(N).                { A = build_execute(parser, N, NO_EXPRS); }
session_command(A) ::= EXECUTE identifier(N) LP exprs(L) RP. { A = build_execute(parser, N, L); }
session_command(A) ::= DEALLOCATE name_or_all(N).            { A = build_named(parser, AST_DEALLOCATE, N); }
session_command(A) ::= DEALLOCATE PREPARE name_or_all(N).    { A = build_named(parser, AST_DEALLOCATE, N); }

parameter_types_opt ::= .
parameter_types_opt ::= LP parameter_types RP.
parameter_types ::= data_type(T).                       { APPEND(parser->parameter_types, T); }
parameter_types ::= parameter_types COMMA data_type(T). { APPEND(parser->parameter_types, T); }

%type name_or_all {const char *}
name_or_all(A) ::= identifier(A).
name_or_all(A) ::= ALL. { A = NULL; }

session_command(A) ::= DECLARE identifier(N) scrolls(S) CURSOR holds(H) FOR here(B) cursor(C).
    { A = build_declare_cursor(parser, N, build_statement_end(parser, C, B)); A->named.scrolls = S; A->named.holds = H; }
session_command(A) ::= CLOSE name_or_all(N).      { A = build_named(parser, AST_CLOSE, N); }
session_command(A) ::= FETCH|MOVE(F) movement(M). { A = build_fetch(parser, F, M); }

%type scrolls {bool}
scrolls(A) ::= .                  { A = false; }
scrolls(A) ::= scrolls(A) ID(W).  { A = build_cursor_option(parser, W) || A; }
scrolls(A) ::= scrolls(A) NO ID(W). { build_expect_word(parser, W, "SCROLL"); }

%type holds {bool}
holds(A) ::= .            { A = false; }
holds(A) ::= WITH ID(H).  { A = true; build_expect_word(parser, H, "HOLD"); }
holds(A) ::= ID(W) ID(H). { A = false; build_expect_word(parser, W, "WITHOUT"); build_expect_word(parser, H, "HOLD"); }

// A cursor can be called `forward`, so only the last word is sure to be its name. build_fetch() reads them.
%token_class movement_word ID|ALL|FROM|IN|PLUS|MINUS|INTEGER_LITERAL.
%type movement {struct lexemes}
movement(A) ::= movement_word(W).             { START_LIST(A, W); }
movement(A) ::= movement(A) movement_word(W). { APPEND(A, W); }

session_command(A) ::= DISCARD ID|ALL(W). { A = build_discard(parser, W); }
session_command(A) ::= CHECKPOINT.        { A = build_channel_call(parser, "SYSCS_CHECKPOINT_DATABASE", NULL, NULL); }

session_command(A) ::= VACUUM(V) upkeep(C).  { A = build_upkeep_end(parser, V, C); }
session_command(A) ::= ANALYZE(V) upkeep(C). { A = build_upkeep_end(parser, V, C); }

%type upkeep {struct ast_statement *}
upkeep(A) ::= upkeep_options(A).
upkeep(A) ::= upkeep_tables(A).

%type upkeep_options {struct ast_statement *}
upkeep_options(A) ::= . { A = build_statement(parser, AST_VACUUM); }
upkeep_options(A) ::= upkeep_options(A) FULL|FREEZE|VERBOSE.
upkeep_options(A) ::= upkeep_options(A) ANALYZE.                { A->upkeep.analyzes = true; }
upkeep_options(A) ::= upkeep_options(A) LP option_words(Z) RP.  { A->upkeep.analyzes |= Z; }

// Whether ANALYZE is among them. The others mean nothing here.
%type option_words {bool}
option_words(A) ::= . { A = false; }
option_words(A) ::= option_words(A) ID|FULL|ON|TRUE|FALSE|INTEGER_LITERAL|COMMA(W). { A |= lexeme_is(parser, W, "ANALYZE"); }

%type upkeep_tables {struct ast_statement *}
upkeep_tables(A) ::= upkeep_options(A) name(N) column_names_opt.       { APPEND(A->upkeep.names, N); }
upkeep_tables(A) ::= upkeep_tables(A) COMMA name(N) column_names_opt.  { APPEND(A->upkeep.names, N); }

session_command(A) ::= REINDEX reindex_options ID|TABLE(K) concurrently_opt name(N). { A = build_reindex(parser, K, N); }

reindex_options ::= .
reindex_options ::= LP option_words RP.
