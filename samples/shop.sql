CREATE TABLE customers(id INTEGER PRIMARY KEY, name TEXT, lon REAL, lat REAL);
INSERT INTO customers VALUES
    (1, 'Pier Hotel', -70.2510, 43.6560),
    (2, 'Hill School', -70.2455, 43.6672),
    (3, 'Mail order', NULL, NULL);
