-- An order book on disk: a bulk load, small transactions that each reach the disk, and a query.
CREATE TABLE orders (id INTEGER PRIMARY KEY, customer INTEGER, cents INTEGER, note TEXT);
CREATE INDEX by_customer ON orders (customer);
INSERT INTO orders
    SELECT value, value * 7919 % 1000, value * 613 % 9000, printf('%0200d', value)
    FROM generate_series(1, 10000);
.once payments.sql
SELECT printf('UPDATE orders SET cents = cents + 1 WHERE customer = %d;', value)
    FROM generate_series(1, 100);
.read payments.sql
SELECT 'orders: ' || count(*), sum(cents) FROM orders;
