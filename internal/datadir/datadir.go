// Package datadir is the folder in which one mode keeps its files.
package datadir

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"simshield/internal/payment"
	"simshield/internal/seal"
)

// Dir is one mode's folder under the data folder.
type Dir string

// At names a mode's folder, which may not exist.
func At(root string, mode payment.Mode) Dir { return Dir(filepath.Join(root, string(mode))) }

// Open makes the folder if it is new, readable by its owner only.
func Open(root string, mode payment.Mode) (Dir, error) {
	dir := At(root, mode)
	if err := os.MkdirAll(string(dir), 0o700); err != nil {
		return "", fmt.Errorf("SIMSHIELD_DATA_DIR must be a folder that this user can write to: %w", err)
	}
	return dir, nil
}

// Ledger is the SQLite ledger's file.
func (d Dir) Ledger() string { return d.file("ledger.db") }

// Temporal is the embedded server's file.
func (d Dir) Temporal() string { return d.file("temporal.db") }

// Chats is the simulated Telegram's file.
func (d Dir) Chats() string { return d.file("simulated-telegram.jsonl") }

func (d Dir) file(name string) string { return filepath.Join(string(d), name) }

// MasterKey reads the folder's key, and makes one beside a new ledger.
func (d Dir) MasterKey() (seal.Key, error) {
	path := d.file("master.key")
	text, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		if _, err := os.Stat(d.Ledger()); err == nil {
			return seal.Key{}, fmt.Errorf("%s is missing, and the ledger beside it is sealed: put the file back, or set SIMSHIELD_MASTER_KEY", path)
		}
		key := seal.NewKey()
		return key, writeWhole(path, key.Export()+"\n")
	}
	if err != nil {
		return seal.Key{}, err
	}
	key, err := seal.ParseKey(string(text))
	if err != nil {
		return seal.Key{}, fmt.Errorf("%s is damaged: restore it from a backup", path)
	}
	return key, nil
}

// writeWhole leaves either the old file or all of the new one, whenever the power goes.
func writeWhole(path, text string) error {
	file, err := os.CreateTemp(filepath.Dir(path), ".new-*")
	if err != nil {
		return err
	}
	defer func() { _ = os.Remove(file.Name()) }()
	_, err = file.WriteString(text)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	if err := os.Rename(file.Name(), path); err != nil {
		return err
	}
	folder, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	_ = folder.Sync() // not every system can sync a folder
	return folder.Close()
}
