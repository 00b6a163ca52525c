-- +goose Up

-- An event gets its position in the feed after it has been committed, in the order of written.
ALTER TABLE events ADD COLUMN written BIGINT NOT NULL DEFAULT 0;
ALTER TABLE events ADD COLUMN position BIGINT NOT NULL DEFAULT 0;
ALTER TABLE events ADD COLUMN detail TEXT NOT NULL DEFAULT '{}';
-- unsent is above 0 until the issuer's webhook for it has been started. The lower number goes first.
ALTER TABLE events ADD COLUMN unsent BIGINT NOT NULL DEFAULT 0;
UPDATE events SET written = at * 1000000;
CREATE INDEX events_in_order ON events (position, written);
CREATE INDEX events_unsent ON events (unsent, written) WHERE unsent > 0;

-- The texts sent to each customer lately. An attempt that may have gone out counts.
CREATE TABLE texts (
    id          TEXT PRIMARY KEY,
    customer_id TEXT NOT NULL REFERENCES customers ON DELETE CASCADE,
    attempts    BIGINT NOT NULL,
    sent_at     BIGINT NOT NULL,
    message_id  TEXT NOT NULL DEFAULT ''
);
CREATE INDEX texts_by_customer ON texts (customer_id, sent_at);

-- The texts of each two minutes, for the daily limit and the bill. It names nobody, so it outlasts an erasure.
CREATE TABLE text_usage (
    slot     BIGINT PRIMARY KEY,
    texts    BIGINT NOT NULL,
    segments BIGINT NOT NULL
);

-- When each text from a customer was first delivered, and whether it held a wrong code.
CREATE TABLE text_replies (
    id          TEXT PRIMARY KEY,
    customer_id TEXT NOT NULL REFERENCES customers ON DELETE CASCADE,
    received_at BIGINT NOT NULL,
    guess       BOOLEAN NOT NULL
);
CREATE INDEX text_replies_by_customer ON text_replies (customer_id, received_at);

CREATE TABLE text_opt_outs (
    customer_id TEXT PRIMARY KEY REFERENCES customers ON DELETE CASCADE
);
