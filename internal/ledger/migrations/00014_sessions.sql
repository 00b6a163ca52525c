-- +goose Up

-- A session of an ops key has its key_hash, and ends with the key. One from single sign-on has its role.
CREATE TABLE sessions (
    token_hash TEXT PRIMARY KEY,
    name       TEXT NOT NULL,
    role       TEXT NOT NULL,
    key_hash   TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);
