-- +goose Up

-- The scored payments of each slot of time, counted by how they were decided. Migration 33 fills it.
-- step is the length of the slot, in milliseconds. calls names each operator call that one such payment made.
CREATE TABLE decision_tallies (
    step             BIGINT NOT NULL,
    slot             BIGINT NOT NULL,
    merchant         TEXT NOT NULL,
    initial_decision TEXT NOT NULL,
    shadow_decision  TEXT NOT NULL,
    decision         TEXT NOT NULL,
    resolved_by      TEXT NOT NULL,
    calls            TEXT NOT NULL,
    sales            BIGINT NOT NULL,
    PRIMARY KEY (step, slot, merchant, initial_decision, shadow_decision, decision, resolved_by, calls)
);
DROP TABLE usage;

-- Every score reads its shop's changes, and they pile up when the ledger is too busy to add them to the tallies.
CREATE INDEX tally_changes_by_shop ON tally_changes (shop, at);

-- Staff look for what monitor mode would have stopped, which may be none of a million payments.
CREATE INDEX payments_monitored ON payments (initial_decision, arrived_at, id) WHERE resolved_by = 'monitor';

-- The dashboard counts each channel's questions from this index alone.
DROP INDEX sent_questions_by_time;
CREATE INDEX sent_questions_by_channel ON sent_questions (channel, asked_at, answer, message_id, undelivered);
