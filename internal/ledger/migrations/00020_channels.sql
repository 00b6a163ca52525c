-- +goose Up

-- A payment has one question, which is sent once on each channel that is tried.
CREATE TABLE sent_questions (
    payment_id  TEXT NOT NULL REFERENCES questions ON DELETE CASCADE,
    channel     TEXT NOT NULL,
    chat_hash   TEXT NOT NULL,
    sealed_chat TEXT NOT NULL,
    language    TEXT NOT NULL,
    message_id  TEXT NOT NULL,
    asked_at    BIGINT NOT NULL,
    shown_at    BIGINT NOT NULL,
    undelivered BOOLEAN NOT NULL DEFAULT FALSE,
    answer      TEXT NOT NULL DEFAULT '',
    PRIMARY KEY (payment_id, channel)
);
CREATE INDEX sent_questions_by_chat ON sent_questions (chat_hash, asked_at);
CREATE INDEX sent_questions_by_time ON sent_questions (asked_at);

INSERT INTO sent_questions (payment_id, channel, chat_hash, sealed_chat, language, message_id, asked_at, shown_at)
SELECT payment_id, 'telegram', chat_hash, sealed_chat, language, COALESCE(CAST(NULLIF(message_id, 0) AS TEXT), ''), asked_at, shown_at
FROM questions;
UPDATE sent_questions SET answer = 'other' WHERE payment_id IN (SELECT payment_id FROM turns WHERE speaker = 'customer');

DROP INDEX questions_by_chat;
ALTER TABLE questions DROP COLUMN chat_hash;
ALTER TABLE questions DROP COLUMN sealed_chat;
ALTER TABLE questions DROP COLUMN language;
ALTER TABLE questions DROP COLUMN message_id;
ALTER TABLE questions DROP COLUMN asked_at;
ALTER TABLE questions DROP COLUMN shown_at;

-- Only Telegram's message ids are numbers.
ALTER TABLE turns ADD COLUMN message TEXT NOT NULL DEFAULT '';
UPDATE turns SET message = CAST(message_id AS TEXT) WHERE message_id <> 0;
ALTER TABLE turns DROP COLUMN message_id;

ALTER TABLE links ADD COLUMN channel TEXT NOT NULL DEFAULT 'telegram';
