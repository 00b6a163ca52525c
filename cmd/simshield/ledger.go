package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"simshield/internal/ledger"
	"simshield/internal/ledger/datadir"
	"simshield/internal/ledger/db"
)

// dataDir opens the folder on first use: a process with its ledger and its Temporal elsewhere needs none.
func (p *program) dataDir() (dir datadir.Dir, err error) {
	if p.dir == "" {
		p.dir, err = datadir.Open(p.cfg.Storage.DataDir, p.cfg.Mode)
	}
	return p.dir, err
}

func (p *program) lockDataDir(alone bool) error {
	dir, err := p.dataDir()
	if err != nil {
		return err
	}
	unlock, err := dir.Lock(alone)
	p.onClose(unlock)
	return err
}

func (p *program) ledgerConfig() ledger.Config {
	storage := p.cfg.Storage
	return ledger.Config{
		PostgresURL: storage.DatabaseURL, File: datadir.At(storage.DataDir, p.cfg.Mode).Path(datadir.LedgerFile),
		LatestURL: func() string { return p.cfg.Current().Storage.DatabaseURL },
		Mode:      p.cfg.Mode, MasterKeys: storage.MasterKeys, OnMove: p.metrics.Moved,
		RequireConsent: p.cfg.Payments.RequireConsent, IssuerWebhook: p.cfg.Webhooks.Issuer.URL != "",
	}
}

// requireLedger is for commands that work on the past. Run in the wrong
// folder, they must say so, and not report on a new, empty ledger.
func (p *program) requireLedger(ctx context.Context) error {
	cfg := p.ledgerConfig()
	where := "at " + cfg.File
	if cfg.PostgresURL != "" {
		where = "in the database of DATABASE_URL"
	}
	switch exists, err := ledger.Exists(ctx, cfg); {
	case err != nil:
		return withFix(err, cfg.PostgresURL != "")
	case !exists:
		return fmt.Errorf("there is no %s ledger %s; run this with the server's settings, from the server's folder", p.cfg.Mode, where)
	default:
		return nil
	}
}

func (p *program) openExistingLedger(ctx context.Context) error {
	return inOrder(ctx, p.requireLedger, p.openLedger)
}

func (p *program) openLedger(ctx context.Context) error {
	cfg := p.ledgerConfig()
	if cfg.PostgresURL == "" {
		dir, err := p.dataDir()
		if err == nil && len(cfg.MasterKeys) == 0 {
			cfg.MasterKeys, err = dir.MasterKeys()
		}
		if err != nil {
			return err
		}
	}
	ctx, cancel := context.WithTimeout(ctx, 10*time.Minute) // another process may be migrating
	defer cancel()
	opened, err := ledger.Open(ctx, cfg)
	if err != nil {
		return withFix(err, cfg.PostgresURL != "")
	}
	p.ledger = opened
	p.onClose(opened.Close)
	return nil
}

// withFix adds what to do about a ledger that does not open, on one line.
func withFix(err error, postgres bool) error {
	if err == nil {
		return nil
	}
	fix := "check that SIMSHIELD_DATA_DIR is readable and its disk is not full"
	switch {
	case errors.Is(err, ledger.ErrWrongMasterKey):
		fix = "set SIMSHIELD_MASTER_KEY to the key that it was made with"
	case errors.Is(err, ledger.ErrNewerRelease):
		fix = "run that release, or restore a backup made by this one"
	case errors.Is(err, ledger.ErrOtherMode):
		fix = "give each mode its own database in DATABASE_URL"
	case errors.Is(err, ledger.ErrReadOnly):
		fix = "point DATABASE_URL at the primary, and check default_transaction_read_only"
	case errors.Is(err, ledger.ErrCannotCreate):
		fix = "run GRANT USAGE, CREATE ON SCHEMA public TO the user of DATABASE_URL, or the same on the first schema of its search_path"
	case errors.Is(err, db.ErrNoSchema):
		fix = "correct search_path, or run CREATE SCHEMA for it and GRANT USAGE, CREATE on it to the user of DATABASE_URL"
	case errors.Is(err, db.ErrSharedSessions):
		fix = "run the pooler in session mode, not transaction mode, or point DATABASE_URL at PostgreSQL itself"
	case errors.Is(err, ledger.ErrCannotWrite):
		fix = "put the user that owns them in DATABASE_URL"
	case postgres:
		fix = "check DATABASE_URL, and that PostgreSQL is running"
	}
	return fmt.Errorf("%s; %s", strings.Join(strings.Fields(err.Error()), " "), fix)
}
