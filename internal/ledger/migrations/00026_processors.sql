-- +goose Up

-- What processors have said of authorisations, transactions and lost cards. It is kept because it may come before its subject.
CREATE TABLE notices (
    subject_hash TEXT NOT NULL,
    id           TEXT NOT NULL,
    -- JSON, in the form of payment.Notice.
    notice       TEXT NOT NULL,
    at           BIGINT NOT NULL,
    PRIMARY KEY (subject_hash, id)
);
CREATE INDEX notices_by_time ON notices (at);

-- The processor's cardholder, and the time of the latest message from which the card took its number.
ALTER TABLE cards ADD COLUMN holder_hash TEXT NOT NULL DEFAULT '';
ALTER TABLE cards ADD COLUMN phone_at BIGINT NOT NULL DEFAULT 0;
CREATE INDEX cards_by_holder ON cards (holder_hash) WHERE holder_hash <> '';
