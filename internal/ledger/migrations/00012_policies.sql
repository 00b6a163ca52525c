-- +goose Up

-- JSON, in the form of package risk: every value is in it, so later defaults cannot change what a version means.
CREATE TABLE policies (
    version TEXT PRIMARY KEY,
    policy  TEXT NOT NULL
);

CREATE TABLE publications (
    number       BIGINT PRIMARY KEY,
    version      TEXT NOT NULL REFERENCES policies,
    source       TEXT NOT NULL,
    note         TEXT NOT NULL,
    actor        TEXT NOT NULL,
    published_at BIGINT NOT NULL
);

CREATE TABLE rule_matches (
    arrived_at BIGINT NOT NULL,
    payment_id TEXT NOT NULL,
    rule       TEXT NOT NULL,
    failed     BOOLEAN NOT NULL,
    PRIMARY KEY (arrived_at, payment_id, rule)
);
