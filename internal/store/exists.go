package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
)

// Exists reports whether there is a ledger where Open would look. Unlike Open, it makes none.
func Exists(ctx context.Context, cfg Config) (bool, error) {
	if cfg.PostgresURL == "" {
		_, err := os.Stat(cfg.File)
		if errors.Is(err, fs.ErrNotExist) {
			return false, nil
		}
		return err == nil, err
	}
	db, err := openPostgres(cfg.PostgresURL, 1)
	if err != nil {
		return false, err
	}
	defer func() { _ = db.Close() }()
	exists, err := one(ctx, db, column[bool], `SELECT to_regclass('stamps') IS NOT NULL`)
	if err != nil {
		return false, fmt.Errorf("%w: %w", ErrUnreachable, err)
	}
	return exists, nil
}
