-- +goose Up
-- JSON, in the form of package customer. Migration 7 fills it from the tables that 8 drops.
ALTER TABLE customers ADD COLUMN record TEXT NOT NULL DEFAULT '{}';
ALTER TABLE customers ADD COLUMN needed_until BIGINT NOT NULL DEFAULT 0;

ALTER TABLE invitations ADD COLUMN issued_at BIGINT NOT NULL DEFAULT 0;
UPDATE invitations SET issued_at = expires_at - 3600000;

ALTER TABLE turns ADD COLUMN message_id BIGINT NOT NULL DEFAULT 0;

ALTER TABLE payments ADD COLUMN disownings BIGINT NOT NULL DEFAULT 0;
UPDATE payments SET disownings = 1 WHERE disowned_at > 0;
UPDATE payments SET disownings = 1 WHERE id IN (SELECT payment_id FROM alerts WHERE kind = 'payment_disowned');
UPDATE payments SET disownings = 1 WHERE id IN (SELECT payment_id FROM appeals) AND decision = 'deny' AND resolved_by = 'customer';

-- Counts the scored payments of two minutes that are alike. Calls names each call that one of them made.
CREATE TABLE usage (
    slot     BIGINT NOT NULL,
    merchant TEXT NOT NULL,
    stopped  BOOLEAN NOT NULL,
    calls    TEXT NOT NULL,
    sales    BIGINT NOT NULL,
    PRIMARY KEY (slot, merchant, stopped, calls)
);

-- The operator calls that processes have claimed from a day's limit.
CREATE TABLE budget (
    day     BIGINT PRIMARY KEY,
    claimed BIGINT NOT NULL
);
