package config

import (
	"strings"
	"time"

	"simshield/internal/files/scalar"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
)

// Storage is where the ledger is, and what seals it.
type Storage struct {
	DataDir string
	// DatabaseURL is empty when the ledger is a SQLite file in DataDir.
	DatabaseURL string
	// MasterKeys holds the current key first. It is empty when the key is kept in DataDir.
	MasterKeys []seal.Key
	// Retention is how long personal data outlives a payment; 0 is for ever.
	Retention time.Duration
}

// demoMasterKey seals the Compose file's sandbox. It is "demo-master-key-for-sandbox-only" in base64.
const demoMasterKey = "ZGVtby1tYXN0ZXIta2V5LWZvci1zYW5kYm94LW9ubHk="

func (s *source) storage(mode payment.Mode) Storage {
	const day = 24 * time.Hour
	st := Storage{DataDir: s.text("SIMSHIELD_DATA_DIR", "./data"), DatabaseURL: s.secret("DATABASE_URL")}
	if st.DatabaseURL != "" && !strings.HasPrefix(st.DatabaseURL, "postgres://") && !strings.HasPrefix(st.DatabaseURL, "postgresql://") {
		s.refuse("DATABASE_URL", "must start with postgres://; leave it unset for SQLite")
	} else if err := scalar.CheckURLPassword(st.DatabaseURL); err != nil {
		s.refuse("DATABASE_URL", "%v", err)
	}
	if master := s.secret("SIMSHIELD_MASTER_KEY"); master != "" {
		st.MasterKeys = []seal.Key{parsed(s, "SIMSHIELD_MASTER_KEY", master, seal.ParseKey)}
	} else if st.DatabaseURL != "" {
		s.refuse(
			"SIMSHIELD_MASTER_KEY",
			"is required with DATABASE_URL; make one with `openssl rand -base64 32`, and give every process the same",
		)
	}
	if mode == payment.Live && len(st.MasterKeys) > 0 && st.MasterKeys[0].Export() == demoMasterKey {
		s.refuse("SIMSHIELD_MASTER_KEY", "is the demo key, which live mode refuses; make one with `openssl rand -base64 32`")
	}
	if old := s.secret("SIMSHIELD_OLD_MASTER_KEY"); old != "" {
		if len(st.MasterKeys) == 0 {
			s.refuse("SIMSHIELD_OLD_MASTER_KEY", "needs SIMSHIELD_MASTER_KEY, the key that replaces it")
		}
		st.MasterKeys = append(st.MasterKeys, parsed(s, "SIMSHIELD_OLD_MASTER_KEY", old, seal.ParseKey))
	}
	st.Retention = s.duration("SIMSHIELD_RETENTION", "180d", 0, 36500*day)
	if st.Retention > 0 && st.Retention < 7*day {
		s.refuse("SIMSHIELD_RETENTION", "must be 7d or more, as swaps are remembered for that long, or 0 to keep data until it is erased")
	}
	return st
}
