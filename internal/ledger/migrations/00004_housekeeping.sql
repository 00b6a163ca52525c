-- +goose Up
CREATE TABLE nonces (
    nonce_hash TEXT PRIMARY KEY,
    expires_at BIGINT NOT NULL
);

CREATE INDEX customers_by_activity ON customers (active_at);
