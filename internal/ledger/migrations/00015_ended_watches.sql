-- +goose Up

-- A watch that is gone from the ledger, and whose workflow has not been stopped yet.
CREATE TABLE ended_watches (id TEXT PRIMARY KEY);
