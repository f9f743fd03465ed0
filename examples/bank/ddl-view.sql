-- Invalidates the query of lookup.sql.
CREATE OR REPLACE VIEW balances AS SELECT id, balance FROM accounts;
