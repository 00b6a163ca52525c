-- +goose Up
ALTER TABLE invitations ADD COLUMN language TEXT NOT NULL DEFAULT '';
ALTER TABLE links ADD COLUMN chosen_language TEXT NOT NULL DEFAULT '';

-- The failures in a row of one job at an outside service. A success deletes the row.
CREATE TABLE streaks (
    service   TEXT NOT NULL,
    job       TEXT NOT NULL,
    failures  BIGINT NOT NULL,
    reason    TEXT NOT NULL,
    failed_at BIGINT NOT NULL,
    PRIMARY KEY (service, job)
);
