-- Moves money out of an account, most often one of a busy few.
\set payer random_zipfian(1, 10000, 1.1)
\set payee random(1, 10000)
\set amount random(1, 100)
BEGIN;
UPDATE accounts SET balance = balance - :amount WHERE id = :payer;
UPDATE accounts SET balance = balance + :amount WHERE id = :payee;
COMMIT;
