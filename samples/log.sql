CREATE TABLE trips(id INTEGER PRIMARY KEY, driver TEXT, start REAL, "end" REAL);
INSERT INTO trips VALUES (1, 'van 1', 8.5, 9.25), (2, 'van 2', 9, 11.5), (3, 'van 1', 13, 14.75);
