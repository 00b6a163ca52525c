-- +goose Up

-- What has happened, written in the transaction that caused it. A pending event has not been handed to Temporal yet.
CREATE TABLE events (
    id      TEXT PRIMARY KEY,
    type    TEXT NOT NULL,
    subject TEXT NOT NULL,
    at      BIGINT NOT NULL,
    pending BOOLEAN NOT NULL
);
CREATE INDEX events_pending ON events (at) WHERE pending;

INSERT INTO events (id, type, subject, at, pending) SELECT 'evt_alert_raised_' || id, 'alert.raised', id, raised_at, TRUE FROM alerts WHERE unsent;
INSERT INTO events (id, type, subject, at, pending) SELECT 'evt_watch_ended_' || id, 'watch.ended', id, 0, TRUE FROM ended_watches;
DROP TABLE ended_watches;
DROP INDEX alerts_unsent;
ALTER TABLE alerts DROP COLUMN unsent;
