-- +goose Up
CREATE TABLE appeals (
    id          TEXT PRIMARY KEY,
    payment_id  TEXT NOT NULL UNIQUE REFERENCES payments,
    merchant    TEXT NOT NULL,
    opened_at   BIGINT NOT NULL,
    expires_at  BIGINT NOT NULL,
    ended_at    BIGINT NOT NULL DEFAULT 0,
    review      TEXT NOT NULL DEFAULT 'null',
    sealed_note TEXT NOT NULL DEFAULT ''
);
CREATE INDEX appeals_open ON appeals (expires_at) WHERE ended_at = 0;

CREATE TABLE alerts (
    id          TEXT PRIMARY KEY,
    kind        TEXT NOT NULL,
    raised_at   BIGINT NOT NULL,
    customer_id TEXT NOT NULL,
    payment_id  TEXT NOT NULL,
    watch_id    TEXT NOT NULL
);
CREATE INDEX alerts_by_time ON alerts (raised_at);
CREATE INDEX alerts_by_customer ON alerts (customer_id);
