// Package datadir is the folder in which one mode keeps its files.
package datadir

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"simshield/internal/payment"
)

// The files of a folder.
const (
	LedgerFile   = "ledger.db"
	TemporalFile = "temporal.db"
	KeyFile      = "master.key"
	StampFile    = "format.json"
	ChatsFile    = "simulated-telegram.jsonl"
)

// Dir is one mode's folder under the data folder.
type Dir string

// At is where a mode's folder is, or would be.
func At(root string, mode payment.Mode) Dir { return Dir(filepath.Join(root, string(mode))) }

// Open makes the folder if it is new, readable by its owner only, and refuses
// one that a newer release has written.
func Open(root string, mode payment.Mode) (Dir, error) {
	dir := At(root, mode)
	if err := os.MkdirAll(string(dir), 0o700); err != nil {
		return "", fmt.Errorf("SIMSHIELD_DATA_DIR must be a folder that this user can write to: %w", err)
	}
	return dir, dir.checkFormat(mode)
}

// Path is where one of the folder's files is.
func (d Dir) Path(file string) string { return filepath.Join(string(d), file) }

// Has reports whether one of the folder's files exists.
func (d Dir) Has(file string) bool {
	_, err := os.Stat(d.Path(file))
	return err == nil
}

// Lock keeps out every other server, or with alone false only those that want
// the folder to themselves. The system releases it if the process dies.
func (d Dir) Lock(alone bool) (unlock func() error, err error) {
	lock := flock.New(d.Path("lock"))
	try := lock.TryRLock
	if alone {
		try = lock.TryLock
	}
	locked, err := try()
	if err == nil && !locked {
		err = fmt.Errorf("another SimShield is using %s: stop it, or set SIMSHIELD_DATA_DIR to another folder", d)
	}
	return lock.Close, err
}

// write leaves either the old file or all of the new one, whenever the power
// goes. Unless told to replace it, it keeps a file that another process made first.
func (d Dir) write(name, text string, replace bool) error {
	file, err := os.CreateTemp(string(d), ".new-*")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(file.Name()) }()
	_, err = file.WriteString(text)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	// Some file systems have no hard links, and so no way to keep the first.
	if replace || (os.Link(file.Name(), d.Path(name)) != nil && !d.Has(name)) {
		if err := os.Rename(file.Name(), d.Path(name)); err != nil {
			return err
		}
	}
	folder, err := os.Open(string(d))
	if err != nil {
		return err
	}
	_ = folder.Sync() // not every system can sync a folder
	return folder.Close()
}
