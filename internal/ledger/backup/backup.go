// Package backup copies a data folder into one archive, beside a running
// server, and restores it.
package backup

import (
	"archive/tar"
	"compress/gzip"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"

	"modernc.org/sqlite"

	"simshield/internal/ledger/datadir"
)

// Write makes a .tar.gz at a path where there is none, readable by its owner only.
func Write(ctx context.Context, dir datadir.Dir, path string) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s exists already; choose another name", path)
	}
	scratch, err := os.MkdirTemp(filepath.Dir(path), ".backup-*")
	if err != nil {
		return fmt.Errorf("the backup cannot be written in %s: %w", filepath.Dir(path), errors.Unwrap(err))
	}
	defer func() { _ = os.RemoveAll(scratch) }()

	copies := datadir.Dir(filepath.Join(scratch, "files"))
	if err := os.Mkdir(string(copies), 0o700); err != nil {
		return err
	}
	for _, file := range files() {
		if !dir.Has(file) {
			continue
		}
		if err := copyFile(ctx, dir.Path(file), copies.Path(file)); err != nil {
			return fmt.Errorf("copy %s: %w", dir.Path(file), err)
		}
	}
	archive := filepath.Join(scratch, "archive")
	if err := pack(copies, archive); err != nil {
		return err
	}
	return os.Rename(archive, path)
}

// files lists what a backup holds. Temporal's file is copied before the ledger:
// a run that is behind the ledger catches up, as the first write wins, but one
// that is ahead of it would have decided something that is not on record.
func files() []string {
	return []string{datadir.StampFile, datadir.KeyFile, datadir.ChatsFile, datadir.TemporalFile, datadir.LedgerFile}
}

func copyFile(ctx context.Context, from, to string) error {
	if filepath.Ext(from) == ".db" {
		return snapshot(ctx, from, to)
	}
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	return os.WriteFile(to, data, 0o600)
}

// snapshot uses SQLite's own backup, which is consistent under writes. VACUUM
// INTO is too, but renumbers the rows that Temporal's text index points at.
func snapshot(ctx context.Context, from, to string) error {
	uri := func(path string) string { return "file:" + (&url.URL{Path: path}).EscapedPath() }
	db, err := sql.Open("sqlite", uri(from)+"?_pragma=busy_timeout(10000)")
	if err != nil {
		return err
	}
	defer func() { _ = db.Close() }()
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = conn.Close() }()
	return conn.Raw(func(driver any) error {
		source, ok := driver.(interface {
			NewBackup(string) (*sqlite.Backup, error)
		})
		if !ok {
			return errors.New("the SQLite driver makes no backups")
		}
		copying, err := source.NewBackup(uri(to))
		if err != nil {
			return err
		}
		_, err = copying.Step(-1)
		return errors.Join(err, copying.Finish())
	})
}

func pack(dir datadir.Dir, path string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	compressed := gzip.NewWriter(file)
	archive := tar.NewWriter(compressed)
	return errors.Join(archive.AddFS(os.DirFS(string(dir))), archive.Close(), compressed.Close(), file.Sync(), file.Close())
}
