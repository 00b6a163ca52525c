-- +goose Up

-- JSON, in the form of package customer. Migration 19 fills it from the customers' records.
ALTER TABLE cards ADD COLUMN record TEXT NOT NULL DEFAULT '{}';

-- A label was staff's unless the trail shows that the payment's own caller gave it.
ALTER TABLE payments ADD COLUMN label_by_staff BOOLEAN NOT NULL DEFAULT FALSE;
UPDATE payments SET label_by_staff = TRUE WHERE label_source IN ('report', 'review')
    AND EXISTS (SELECT 1 FROM audit WHERE subject = payments.id AND actor <> payments.merchant AND action <> 'case.opened');

-- JSON: whether a dispute file last called the payment fraud, and its captures, reversals and refunds.
ALTER TABLE payments ADD COLUMN disputed TEXT NOT NULL DEFAULT 'null';
UPDATE payments SET disputed = CASE WHEN fraud THEN 'true' ELSE 'false' END WHERE label_source = 'chargeback';
ALTER TABLE payments ADD COLUMN movements TEXT NOT NULL DEFAULT 'null';
