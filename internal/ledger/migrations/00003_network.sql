-- +goose Up
CREATE TABLE account_checks (
    id          TEXT PRIMARY KEY,
    customer_id TEXT NOT NULL REFERENCES customers ON DELETE CASCADE,
    created_at  BIGINT NOT NULL,
    result      TEXT NOT NULL,
    document    TEXT NOT NULL
);
CREATE INDEX account_checks_by_customer ON account_checks (customer_id);

-- The OAuth state of the latest trip through the operator, for a payment or an account check.
CREATE TABLE trips (
    subject     TEXT PRIMARY KEY,
    customer_id TEXT NOT NULL REFERENCES customers ON DELETE CASCADE,
    state_hash  TEXT NOT NULL UNIQUE,
    began_at    BIGINT NOT NULL
);
CREATE INDEX trips_by_customer ON trips (customer_id);

CREATE TABLE watches (
    id          TEXT PRIMARY KEY,
    customer_id TEXT NOT NULL REFERENCES customers ON DELETE CASCADE,
    kind        TEXT NOT NULL,
    by_staff    BOOLEAN NOT NULL,
    sealed_area TEXT NOT NULL,
    failure     TEXT NOT NULL DEFAULT '',
    expires_at  BIGINT NOT NULL DEFAULT 0
);
CREATE INDEX watches_by_customer ON watches (customer_id);
CREATE UNIQUE INDEX watches_one_for_swaps ON watches (customer_id) WHERE kind = 'sim_swap';
