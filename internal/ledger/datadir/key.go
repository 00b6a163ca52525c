package datadir

import (
	"fmt"
	"os"
	"strings"

	"simshield/internal/ledger/seal"
)

// MasterKeys reads the folder's key, and makes one beside a new ledger. There
// is a second, older one only while a rotation is unfinished.
func (d Dir) MasterKeys() ([]seal.Key, error) {
	if d.Has(LedgerFile) && !d.Has(KeyFile) {
		return nil, fmt.Errorf(
			"%s is missing, and the ledger beside it is sealed: put the file back, or set SIMSHIELD_MASTER_KEY", d.Path(KeyFile),
		)
	}
	if !d.Has(KeyFile) {
		if err := d.write(KeyFile, seal.NewKey().Export()+"\n", false); err != nil {
			return nil, err
		}
	}
	text, err := os.ReadFile(d.Path(KeyFile))
	if err != nil {
		return nil, err
	}
	var keys []seal.Key
	for line := range strings.SplitSeq(strings.TrimSpace(string(text)), "\n") {
		key, err := seal.ParseKey(line)
		if err != nil {
			return nil, fmt.Errorf("%s is damaged: restore it from a backup", d.Path(KeyFile))
		}
		keys = append(keys, key)
	}
	return keys, nil
}

// SetMasterKeys replaces the folder's keys. The current one comes first.
func (d Dir) SetMasterKeys(keys ...seal.Key) error {
	var text strings.Builder
	for _, key := range keys {
		text.WriteString(key.Export() + "\n")
	}
	return d.write(KeyFile, text.String(), true)
}
