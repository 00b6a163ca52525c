-- One text for SQLite and PostgreSQL. Times are Unix milliseconds, and 0 is
-- "never". A column named *_hash is a keyed hash; sealed_* is encrypted under
-- the customer's key.

-- +goose Up
CREATE TABLE stamps (
    name  TEXT PRIMARY KEY,
    value TEXT NOT NULL
);

CREATE TABLE customers (
    id           TEXT PRIMARY KEY,
    phone_hash   TEXT NOT NULL UNIQUE,
    wrapped_key  TEXT NOT NULL,
    sealed_phone TEXT NOT NULL,
    active_at    BIGINT NOT NULL
);

CREATE TABLE payments (
    id               TEXT PRIMARY KEY,
    merchant         TEXT NOT NULL,
    transaction_id   TEXT NOT NULL,
    resend_hash      TEXT,
    fingerprint      TEXT NOT NULL,
    customer_id      TEXT NOT NULL,
    arrived_at       BIGINT NOT NULL,
    expires_at       BIGINT NOT NULL,
    status           TEXT NOT NULL,
    decision         TEXT NOT NULL DEFAULT 'clarify',
    initial_decision TEXT NOT NULL DEFAULT '',
    shadow_decision  TEXT NOT NULL DEFAULT '',
    resolved_by      TEXT NOT NULL DEFAULT '',
    present          BOOLEAN NOT NULL DEFAULT FALSE,
    review_since     BIGINT NOT NULL DEFAULT 0,
    review_reason    TEXT NOT NULL DEFAULT '',
    sealed_note      TEXT NOT NULL DEFAULT '',
    fraud            BOOLEAN NOT NULL DEFAULT FALSE,
    label_source     TEXT NOT NULL DEFAULT '',
    labelled_at      BIGINT NOT NULL DEFAULT 0,
    disowned_at      BIGINT NOT NULL DEFAULT 0,
    -- JSON, in the forms of package payment.
    number_check     TEXT NOT NULL DEFAULT 'null',
    actions          TEXT NOT NULL DEFAULT 'null',
    outcome          TEXT NOT NULL DEFAULT 'null',
    purchase         TEXT NOT NULL,
    assessment       TEXT NOT NULL DEFAULT 'null',
    shadow           TEXT NOT NULL DEFAULT 'null',
    evidence         TEXT NOT NULL DEFAULT 'null'
);
CREATE UNIQUE INDEX payments_by_resend ON payments (resend_hash) WHERE resend_hash IS NOT NULL;
CREATE INDEX payments_by_customer ON payments (customer_id, merchant, arrived_at);
CREATE INDEX payments_by_merchant ON payments (merchant, arrived_at, id, decision);
CREATE INDEX payments_by_transaction ON payments (transaction_id);
-- The trailing columns let filters and totals read the index alone.
CREATE INDEX payments_by_time ON payments (arrived_at, id, decision, initial_decision, resolved_by, shadow_decision);
CREATE INDEX payments_open ON payments (expires_at) WHERE status <> 'resolved';
-- With these, recalling a number is a few seeks, however long its past.
CREATE INDEX payments_present ON payments (customer_id, merchant, arrived_at) WHERE present;
CREATE INDEX payments_fraud ON payments (customer_id, merchant, labelled_at) WHERE fraud;
CREATE INDEX payments_disowned ON payments (customer_id, disowned_at) WHERE disowned_at > 0;

CREATE TABLE swaps (
    customer_id TEXT NOT NULL REFERENCES customers ON DELETE CASCADE,
    kind        TEXT NOT NULL,
    changed_at  BIGINT NOT NULL,
    undated_at  BIGINT NOT NULL,
    PRIMARY KEY (customer_id, kind)
);

CREATE TABLE clearances (
    customer_id   TEXT NOT NULL REFERENCES customers ON DELETE CASCADE,
    merchant      TEXT NOT NULL,
    kind          TEXT NOT NULL,
    dated_before  BIGINT NOT NULL,
    undated_until BIGINT NOT NULL,
    PRIMARY KEY (customer_id, merchant, kind)
);

CREATE TABLE passes (
    id           TEXT PRIMARY KEY,
    customer_id  TEXT NOT NULL REFERENCES customers ON DELETE CASCADE,
    merchant     TEXT NOT NULL,
    amount_minor BIGINT NOT NULL,
    currency     TEXT NOT NULL,
    covers       TEXT NOT NULL,
    from_staff   BOOLEAN NOT NULL,
    expires_at   BIGINT NOT NULL,
    spent_on     TEXT NOT NULL DEFAULT ''
);
CREATE INDEX passes_by_customer ON passes (customer_id, merchant, expires_at);

CREATE TABLE blocks (
    customer_id   TEXT PRIMARY KEY REFERENCES customers ON DELETE CASCADE,
    blocked_by    TEXT NOT NULL,
    sealed_reason TEXT NOT NULL,
    blocked_at    BIGINT NOT NULL,
    expires_at    BIGINT NOT NULL
);

CREATE TABLE invitations (
    token_hash  TEXT PRIMARY KEY,
    customer_id TEXT NOT NULL UNIQUE REFERENCES customers ON DELETE CASCADE,
    expires_at  BIGINT NOT NULL,
    used_by     TEXT NOT NULL DEFAULT ''
);

CREATE TABLE links (
    customer_id TEXT PRIMARY KEY REFERENCES customers ON DELETE CASCADE,
    chat_hash   TEXT NOT NULL,
    sealed_chat TEXT NOT NULL,
    language    TEXT NOT NULL,
    blocked     BOOLEAN NOT NULL DEFAULT FALSE,
    linked_at   BIGINT NOT NULL
);
CREATE INDEX links_by_chat ON links (chat_hash);

CREATE TABLE questions (
    payment_id  TEXT PRIMARY KEY REFERENCES payments,
    customer_id TEXT NOT NULL REFERENCES customers ON DELETE CASCADE,
    chat_hash   TEXT NOT NULL,
    sealed_chat TEXT NOT NULL,
    language    TEXT NOT NULL,
    message_id  BIGINT NOT NULL,
    asked_at    BIGINT NOT NULL,
    shown_at    BIGINT NOT NULL
);
CREATE INDEX questions_by_chat ON questions (chat_hash, asked_at);
CREATE INDEX questions_by_customer ON questions (customer_id);

CREATE TABLE turns (
    payment_id  TEXT NOT NULL REFERENCES questions ON DELETE CASCADE,
    id          TEXT NOT NULL,
    position    BIGINT NOT NULL,
    said_at     BIGINT NOT NULL,
    speaker     TEXT NOT NULL,
    sealed_text TEXT NOT NULL,
    PRIMARY KEY (payment_id, id)
);

CREATE TABLE audit (
    id            TEXT PRIMARY KEY,
    at            BIGINT NOT NULL,
    actor         TEXT NOT NULL,
    action        TEXT NOT NULL,
    subject       TEXT NOT NULL,
    customer_id   TEXT NOT NULL,
    sealed_reason TEXT NOT NULL
);
CREATE INDEX audit_by_time ON audit (at);
CREATE INDEX audit_by_subject ON audit (subject, at);
