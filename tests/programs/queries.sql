-- Exercises SQLite on a file: locks, journals, indexes, joins, and its printing of reals.
CREATE TABLE author (id INTEGER PRIMARY KEY, name TEXT UNIQUE);
CREATE TABLE book (id INTEGER PRIMARY KEY, author REFERENCES author, pages INTEGER, price REAL);
INSERT INTO author SELECT value, printf('%c%x', char(65 + value % 26), value * 40503 % 65521)
    FROM generate_series(1, 300);
INSERT INTO book SELECT value, 1 + value * value % 300, 40 + value * 7919 % 900, value % 977 / 7.0
    FROM generate_series(1, 12000);
CREATE INDEX book_by_author ON book (author, pages);

BEGIN;
DELETE FROM book WHERE pages < 500;
SELECT count(*) FROM book;
ROLLBACK;
UPDATE book SET price = round(price * 1.07, 2) WHERE id % 3 = 0;

.mode box
SELECT name, count(*) AS books, avg(pages), sum(price) FROM author JOIN book ON author.id = author
    GROUP BY name ORDER BY books DESC, name LIMIT 8;
SELECT id, rank() OVER by_price, sum(pages) OVER by_price FROM book WHERE author = 2
    WINDOW by_price AS (ORDER BY price, id) LIMIT 8;
SELECT sqrt(2), exp(1), pow(2, -1074), 9223372036854775807 + 1, CAST(-1e30 AS INTEGER) AS least;
SELECT date('2000-02-28', '+2 days') AS day, json_extract('{"a": [1, 2.5]}', '$.a[1]') AS json;
.mode list
SELECT hex(sha3_query('SELECT * FROM book'));

DELETE FROM book WHERE id % 2;
VACUUM;
PRAGMA integrity_check;
PRAGMA journal_mode = WAL;
INSERT INTO author (name) VALUES ('last');
SELECT max(id) FROM author;
