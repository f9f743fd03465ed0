-- Money is neither made nor lost.
SELECT SUM(balance) AS total FROM accounts HAVING SUM(balance) <> 10000000;
