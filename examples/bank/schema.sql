-- 10,000 accounts with 1,000 each.
CREATE TABLE accounts (id INT PRIMARY KEY, branch INT NOT NULL, balance BIGINT NOT NULL);
INSERT INTO accounts SELECT value, MOD(value, 100), 1000 FROM TABLE(series(1, 10000)) s;
CREATE VIEW balances AS SELECT id, balance FROM accounts;
