-- +goose Up

-- A removed card keeps its row for a while, so that adding it to another number still counts as a move.
CREATE TABLE cards (
    id             TEXT PRIMARY KEY,
    token_hash     TEXT NOT NULL UNIQUE,
    customer_id    TEXT NOT NULL REFERENCES customers ON DELETE CASCADE,
    sealed_details TEXT NOT NULL,
    added_at       BIGINT NOT NULL,
    removed_at     BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX cards_by_customer ON cards (customer_id);
CREATE INDEX cards_removed ON cards (removed_at) WHERE removed_at > 0;

CREATE TABLE terminals (
    merchant  TEXT NOT NULL,
    id        TEXT NOT NULL,
    latitude  DOUBLE PRECISION NOT NULL,
    longitude DOUBLE PRECISION NOT NULL,
    country   TEXT NOT NULL,
    name      TEXT NOT NULL,
    category  TEXT NOT NULL,
    PRIMARY KEY (merchant, id)
);

-- JSON, in the form of package payment.
ALTER TABLE customers ADD COLUMN consent TEXT NOT NULL DEFAULT 'null';
-- Set for a line's other spelling, whose row stays only for its key. Migration 11 fills it.
ALTER TABLE customers ADD COLUMN merged_into TEXT REFERENCES customers ON DELETE CASCADE;
CREATE INDEX customers_merged ON customers (merged_into) WHERE merged_into IS NOT NULL;

ALTER TABLE payments ADD COLUMN by_card BOOLEAN NOT NULL DEFAULT FALSE;

ALTER TABLE alerts ADD COLUMN card_id TEXT NOT NULL DEFAULT '';
-- An alert stored with the change that it reports, and not yet handed to its workflow.
ALTER TABLE alerts ADD COLUMN unsent BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX alerts_unsent ON alerts (raised_at) WHERE unsent;
