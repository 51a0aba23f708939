-- A shop's database in memory: inserts, indexes, joins, aggregates, updates and deletes.
CREATE TABLE customer (id INTEGER PRIMARY KEY, name TEXT NOT NULL, region INTEGER NOT NULL);
CREATE TABLE product (id INTEGER PRIMARY KEY, title TEXT UNIQUE, kind INTEGER, cents INTEGER);
CREATE TABLE sale (id INTEGER PRIMARY KEY, customer INTEGER, product INTEGER, quantity INTEGER,
                   day TEXT);
CREATE INDEX sale_by_customer ON sale (customer);

BEGIN;
INSERT INTO customer
    SELECT value, printf('customer %x', value * 2654435761 % 4294967296), value * value % 23
    FROM generate_series(1, 5000);
INSERT INTO product
    SELECT value, 'product ' || (value * 7919 % 100003), value % 40, 99 + value * 613 % 9000
    FROM generate_series(1, 2000);
WITH RECURSIVE draw (n, x) AS (
    SELECT 1, 1 UNION ALL SELECT n + 1, x * 48271 % 2147483647 FROM draw WHERE n < 80000)
INSERT INTO sale
    SELECT n, 1 + x % 5000, 1 + x / 5000 % 2000, 1 + x % 7,
           printf('2020-%02d-%02d', 1 + x % 13 % 12, 1 + x % 29 % 28)
    FROM draw;
COMMIT;
CREATE INDEX sale_by_product ON sale (product, day);

SELECT region, count(*), sum(quantity * cents) AS revenue
    FROM sale JOIN customer ON customer.id = customer JOIN product ON product.id = product
    GROUP BY region ORDER BY revenue DESC;
SELECT substr(day, 1, 7) AS month, count(DISTINCT customer), round(avg(quantity), 3)
    FROM sale GROUP BY month;
SELECT name, (SELECT sum(quantity) FROM sale WHERE customer = customer.id) AS items
    FROM customer ORDER BY items DESC, name LIMIT 10;
SELECT kind, count(*), max(day) FROM product JOIN sale ON product = product.id
    WHERE title LIKE '%1%' AND day BETWEEN '2020-03-01' AND '2020-08-31' GROUP BY kind;

UPDATE sale SET quantity = quantity + 1 WHERE product IN (SELECT id FROM product WHERE kind < 10);
DELETE FROM sale WHERE day < '2020-02-01';
SELECT count(*), sum(quantity) FROM sale;
