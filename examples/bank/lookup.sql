\set id random(1, 10000)
SELECT balance FROM balances WHERE id = :id;
