-- +goose Up

-- run_due is above 0 while a payment that was answered without its workflow still has none. It is the time of the next try.
ALTER TABLE events ADD COLUMN run_due BIGINT NOT NULL DEFAULT 0;
CREATE INDEX events_without_run ON events (at) WHERE run_due > 0;
