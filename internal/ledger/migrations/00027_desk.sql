-- +goose Up

-- A keyed hash of the card's last four digits. It is NULL until a card from an earlier release has been read.
ALTER TABLE cards ADD COLUMN last4_hash TEXT;
CREATE INDEX cards_by_last4 ON cards (last4_hash);

-- detail is a reason that is about no customer, and so has no key to be sealed under.
ALTER TABLE audit ADD COLUMN card_id TEXT NOT NULL DEFAULT '';
ALTER TABLE audit ADD COLUMN detail TEXT NOT NULL DEFAULT '';

ALTER TABLE alerts ADD COLUMN closed_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE alerts ADD COLUMN closed_by TEXT NOT NULL DEFAULT '';
CREATE INDEX alerts_open ON alerts (raised_at, id) WHERE closed_at = 0;

-- Who has taken a review, an appeal or an alert.
CREATE TABLE claims (
    subject  TEXT PRIMARY KEY,
    holder   TEXT NOT NULL,
    taken_at BIGINT NOT NULL
);

-- What staff have added to a policy's lists, or removed from them, without a publication.
CREATE TABLE list_entries (
    list       TEXT NOT NULL,
    entry      TEXT NOT NULL,
    removed    BOOLEAN NOT NULL,
    expires_at BIGINT NOT NULL,
    actor      TEXT NOT NULL,
    changed_at BIGINT NOT NULL,
    PRIMARY KEY (list, entry)
);
CREATE INDEX list_entries_by_expiry ON list_entries (expires_at) WHERE expires_at > 0;

-- The shop's name among staff, set once the payment is answered. Migration 33 fills it, and the four tables below.
ALTER TABLE payments ADD COLUMN shop TEXT NOT NULL DEFAULT '';
CREATE INDEX payments_by_shop ON payments (shop, arrived_at, id) WHERE shop <> '';

-- A payment writes rows of its own here, so that none waits for another. They are soon added to the tables below.
CREATE TABLE tally_changes (
    id       TEXT PRIMARY KEY,
    shop     TEXT NOT NULL,
    at       BIGINT NOT NULL,
    sales    BIGINT NOT NULL,
    declines BIGINT NOT NULL,
    frauds   BIGINT NOT NULL,
    cards    BIGINT NOT NULL,
    detail   TEXT NOT NULL
);

CREATE TABLE shops (
    shop        TEXT PRIMARY KEY,
    name        TEXT NOT NULL,
    search_text TEXT NOT NULL
);

-- step is the length of the slot, in milliseconds.
CREATE TABLE shop_tallies (
    shop     TEXT NOT NULL,
    step     BIGINT NOT NULL,
    slot     BIGINT NOT NULL,
    sales    BIGINT NOT NULL,
    declines BIGINT NOT NULL,
    frauds   BIGINT NOT NULL,
    cards    BIGINT NOT NULL,
    PRIMARY KEY (shop, step, slot)
);

-- measure is one of payment.Measure, or the name of an operator's API.
CREATE TABLE day_tallies (
    day      BIGINT NOT NULL,
    kind     TEXT NOT NULL,
    country  TEXT NOT NULL,
    currency TEXT NOT NULL,
    measure  TEXT NOT NULL,
    count    BIGINT NOT NULL,
    amount   BIGINT NOT NULL,
    PRIMARY KEY (day, kind, country, currency, measure)
);
