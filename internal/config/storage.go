package config

import (
	"strings"

	"simshield/internal/seal"
)

// Storage is where the ledger is, and what seals it.
type Storage struct {
	DataDir string
	// DatabaseURL is empty when the ledger is a SQLite file in DataDir.
	DatabaseURL string
	// MasterKeys holds the current key first. It is empty when the key is kept in DataDir.
	MasterKeys []seal.Key
}

func (s *source) storage() Storage {
	st := Storage{DataDir: s.text("SIMSHIELD_DATA_DIR", "./data"), DatabaseURL: s.secret("DATABASE_URL")}
	if st.DatabaseURL != "" && !strings.HasPrefix(st.DatabaseURL, "postgres://") && !strings.HasPrefix(st.DatabaseURL, "postgresql://") {
		s.refuse("DATABASE_URL", "must start with postgres://; leave it unset for SQLite")
	}
	if master := s.secret("SIMSHIELD_MASTER_KEY"); master != "" {
		st.MasterKeys = []seal.Key{parsed(s, "SIMSHIELD_MASTER_KEY", master, seal.ParseKey)}
	} else if st.DatabaseURL != "" {
		s.refuse("SIMSHIELD_MASTER_KEY", "is required with DATABASE_URL; make one with `openssl rand -base64 32`, and give every process the same")
	}
	return st
}
