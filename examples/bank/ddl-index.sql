-- Invalidates every statement on the table, twice.
CREATE INDEX accounts_branch ON accounts (branch);
DROP INDEX accounts_branch;
