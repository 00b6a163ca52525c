-- +goose Up

-- The webhook events whose last attempt failed. A delivery removes its row.
CREATE TABLE failed_deliveries (
    event_id    TEXT PRIMARY KEY,
    event_type  TEXT NOT NULL,
    subject     TEXT NOT NULL,
    repeats     BIGINT NOT NULL,
    happened_at BIGINT NOT NULL,
    merchant    TEXT NOT NULL,
    attempts    BIGINT NOT NULL,
    failure     TEXT NOT NULL,
    tried_at    BIGINT NOT NULL,
    retry_until BIGINT NOT NULL
);
CREATE INDEX failed_deliveries_by_time ON failed_deliveries (happened_at, event_id);
