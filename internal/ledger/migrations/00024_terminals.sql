-- +goose Up

-- A terminal is now known by its caller, its shop and its id. SQLite cannot change a primary key, so the table is made again.
-- A terminal that has only a town is at 0,0.
CREATE TABLE shop_terminals (
    merchant    TEXT NOT NULL,
    shop_id     TEXT NOT NULL DEFAULT '',
    id          TEXT NOT NULL,
    latitude    DOUBLE PRECISION NOT NULL,
    longitude   DOUBLE PRECISION NOT NULL,
    city        TEXT NOT NULL DEFAULT '',
    region      TEXT NOT NULL DEFAULT '',
    postal_code TEXT NOT NULL DEFAULT '',
    country     TEXT NOT NULL,
    name        TEXT NOT NULL,
    category    TEXT NOT NULL,
    -- JSON, in the form of payment.Sources.
    sources     TEXT NOT NULL DEFAULT '{}',
    PRIMARY KEY (merchant, shop_id, id)
);
INSERT INTO shop_terminals (merchant, id, latitude, longitude, country, name, category)
    SELECT merchant, id, latitude, longitude, country, name, category FROM terminals;
DROP TABLE terminals;
ALTER TABLE shop_terminals RENAME TO terminals;

ALTER TABLE cards ADD COLUMN sources TEXT NOT NULL DEFAULT '{}';
