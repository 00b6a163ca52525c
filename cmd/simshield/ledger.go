package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"simshield/internal/datadir"
	"simshield/internal/seal"
	"simshield/internal/store"
)

// dataDir opens the folder on first use: a process with its ledger and its Temporal elsewhere needs none.
func (p *program) dataDir() (dir datadir.Dir, err error) {
	if p.dir == "" {
		p.dir, err = datadir.Open(p.cfg.Storage.DataDir, p.cfg.Mode)
	}
	return p.dir, err
}

func (p *program) openLedger(ctx context.Context) error {
	cfg := store.Config{PostgresURL: p.cfg.Storage.DatabaseURL, Mode: p.cfg.Mode, MasterKeys: p.cfg.Storage.MasterKeys}
	if cfg.PostgresURL == "" {
		dir, err := p.dataDir()
		if err != nil {
			return err
		}
		cfg.File = dir.Ledger()
		if len(cfg.MasterKeys) == 0 {
			key, err := dir.MasterKey()
			if err != nil {
				return err
			}
			cfg.MasterKeys = []seal.Key{key}
		}
	}
	ctx, cancel := context.WithTimeout(ctx, 10*time.Minute) // another process may be migrating
	defer cancel()
	ledger, err := store.Open(ctx, cfg)
	if err != nil {
		return withMend(err, cfg.PostgresURL != "")
	}
	p.ledger = ledger
	p.onClose(ledger.Close)
	return nil
}

// withMend adds what to do about a ledger that does not open, on one line.
func withMend(err error, postgres bool) error {
	mend := "check that SIMSHIELD_DATA_DIR is readable and its disk is not full"
	switch {
	case errors.Is(err, store.ErrWrongMasterKey):
		mend = "set SIMSHIELD_MASTER_KEY to the key that it was made with"
	case errors.Is(err, store.ErrNewerRelease):
		mend = "run that release, or restore a backup made by this one"
	case errors.Is(err, store.ErrOtherMode):
		mend = "give each mode its own database in DATABASE_URL"
	case postgres:
		mend = "check DATABASE_URL, and that PostgreSQL is running"
	}
	return fmt.Errorf("%s; %s", strings.Join(strings.Fields(err.Error()), " "), mend)
}
