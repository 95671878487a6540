-- The rows of `book_risk` at its newest origin. A book that could not be read that day is absent.
CREATE VIEW latest_book_risk AS
SELECT * FROM book_risk
WHERE origin = (
    SELECT max(origin) FROM (SELECT origin FROM book_risk UNION ALL SELECT origin FROM fits WHERE purpose = 'daily' AND series_id = 'co.price')
);
