-- +goose Up
DROP TABLE swaps;
DROP TABLE clearances;
DROP TABLE passes;
DROP TABLE blocks;
-- The column payments.present stays, unread: dropping it would rewrite every row.
DROP INDEX payments_present;
DROP INDEX payments_fraud;
DROP INDEX payments_disowned;
