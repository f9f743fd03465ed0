// FOR UPDATE and its kin

// FOR_LOCK is the FOR before one of their words. The other rules with a FOR take it too, since those can be names.

ordered_query(A) ::= query_operand(Q) order_by_opt(O) locks(L).
    { A = build_locked(parser, O.count > 0 ? build_ordered(parser, Q, O, (struct range){0}) : Q, L); }
ordered_query(A) ::= query_operand(Q) order_by_opt(O) range(R) locks(L).
    { A = build_locked(parser, build_ordered(parser, Q, O, R), L); }
ordered_query(A) ::= query_operand(Q) order_by_opt(O) locks(L) range(R).
    { A = build_locked(parser, build_ordered(parser, Q, O, R), L); }

%type locks {struct ast_locks}
locks(A) ::= lock(L).          { START_LIST(A, L); }
locks(A) ::= locks(A) lock(L). { APPEND(A, L); }

%type lock {struct ast_lock}
lock(A) ::= FOR_LOCK strength(U) lock_names_opt(N) locking(L). { A = (struct ast_lock){U, N, L}; }

%type strength {enum ast_lock_strength}
strength(A) ::= UPDATE.        { A = AST_FOR_UPDATE; }
strength(A) ::= NO KEY UPDATE. { A = AST_FOR_NO_KEY_UPDATE; }
strength(A) ::= SHARE.         { A = AST_FOR_SHARE; }
strength(A) ::= KEY SHARE.     { A = AST_FOR_SHARE; }

%type lock_names_opt {struct ast_identifiers}
lock_names_opt(A) ::= .                  { A = NO_IDENTIFIERS; }
lock_names_opt(A) ::= OF identifiers(L). { A = L; }

%type locking {enum row_locking}
locking(A) ::= .      { A = ROW_LOCKING_WAIT; }
locking(A) ::= ID(W). { A = ROW_LOCKING_NOWAIT; build_expect_word(parser, W, "NOWAIT"); }
locking(A) ::= ID(S) ID(L).
    { A = ROW_LOCKING_SKIP_LOCKED; build_expect_word(parser, S, "SKIP"); build_expect_word(parser, L, "LOCKED"); }
