-- Fills two tables, indexes them, then joins, groups, updates and sorts.
CREATE TABLE customers (id INTEGER PRIMARY KEY, name TEXT, region INTEGER);
CREATE TABLE orders (id INTEGER PRIMARY KEY, customer INTEGER, amount REAL, note TEXT);

WITH RECURSIVE series (n, random) AS (
    SELECT 1, 1 UNION ALL SELECT n + 1, random * 48271 % 2147483647 FROM series WHERE n < :rows)
INSERT INTO orders
SELECT n, random % 5000, random % 100000 / 100.0, printf('order %x', random) FROM series;

INSERT INTO customers
SELECT customer, 'customer ' || min(note), customer % 17 FROM orders GROUP BY customer;

CREATE INDEX by_customer ON orders (customer);
CREATE INDEX by_note ON orders (note);

SELECT region, count(*), round(sum(amount), 2)
FROM orders JOIN customers ON customers.id = customer GROUP BY region;

UPDATE orders SET amount = amount * 1.1, note = upper(note) WHERE id % 3 = 0;
DELETE FROM orders WHERE note LIKE '%a_b%';

SELECT name, round(avg(amount), 2) AS mean
FROM customers JOIN orders ON customers.id = customer GROUP BY name ORDER BY mean DESC LIMIT 100;

SELECT count(*) FROM orders AS a JOIN orders AS b ON b.note = lower(a.note);
