//go:build !slim

package engine

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
	"go.temporal.io/server/common/config"
	sqliteplugin "go.temporal.io/server/common/persistence/sql/sqlplugin/sqlite"
	sqliteschema "go.temporal.io/server/schema/sqlite"
	"google.golang.org/protobuf/types/known/durationpb"
)

// SchemaVersion names the execution and visibility schemas that this build
// writes. The server neither migrates a SQLite file nor checks its version.
func SchemaVersion() string {
	return sqliteschema.Version + "/" + sqliteschema.VisibilityVersion
}

// database is a SQLite file that this process alone may serve.
type database struct {
	path string
	lock *flock.Flock
}

// openDatabase claims the file, and makes it and the namespace if they are missing.
func openDatabase(cfg Config) (*database, error) {
	if cfg.File == "" {
		return nil, errors.New("no database file was given")
	}
	path, err := filepath.Abs(cfg.File)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	// Two servers on one file would take its only shard from each other for ever.
	db := &database{path: path, lock: flock.New(path + ".lock")}
	switch locked, err := db.lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("lock %s: %w", path, err)
	case !locked:
		return nil, fmt.Errorf("%s is in use by another instance: stop it, or choose another data folder", path)
	}
	if err := db.prepare(cfg); err != nil {
		return nil, errors.Join(fmt.Errorf("prepare %s: %w", path, err), db.release())
	}
	return db, nil
}

func (d *database) release() error { return d.lock.Unlock() }

// settings flush every commit, so a decision that was reported survives a power cut.
func (d *database) settings() *config.SQL {
	return sqliteSettings(d.path, map[string]string{
		"mode": "rw", "journal_mode": "wal", "synchronous": "full", "busy_timeout": "10000",
	})
}

func (d *database) prepare(cfg Config) error {
	_, err := os.Stat(d.path)
	if errors.Is(err, fs.ErrNotExist) {
		err = d.create()
	}
	if err != nil {
		return err
	}
	namespace, err := sqliteschema.NewNamespaceConfig(clusterName, cfg.Namespace, false, nil)
	if err != nil {
		return err
	}
	namespace.Detail.Config.CustomSearchAttributeAliases = aliases(cfg.SearchAttributes)
	namespace.Detail.Config.Retention = durationpb.New(cfg.retention())
	return sqliteschema.CreateNamespaces(d.settings(), namespace)
}

// create builds the schema aside and renames it into place, so that a kill
// leaves a whole database or none.
func (d *database) create() error {
	aside := d.path + ".new"
	// A log that outlived its database would be replayed into the new one.
	for _, leftover := range []string{aside, d.path + "-wal", d.path + "-shm"} {
		if err := os.RemoveAll(leftover); err != nil {
			return err
		}
	}
	if err := os.Mkdir(aside, 0o700); err != nil {
		return err
	}
	// The SQLite plugin never closes a connection, and finds it again by path.
	// So the draft has a name of its own, and a copy of it is what gets served.
	defer func() { _ = os.RemoveAll(aside) }()
	draft, err := os.MkdirTemp(aside, "")
	if err != nil {
		return err
	}
	draft = filepath.Join(draft, "draft.db")
	unflushed := map[string]string{"mode": "rwc", "journal_mode": "memory", "synchronous": "off"}
	if err := sqliteschema.SetupSchema(sqliteSettings(draft, unflushed)); err != nil {
		return err
	}
	if err := dropUnusedIndexes(draft); err != nil {
		return err
	}
	whole := filepath.Join(aside, "whole.db")
	if err := copyFlushed(draft, whole); err != nil {
		return err
	}
	return os.Rename(whole, d.path)
}

func copyFlushed(from, to string) error {
	content, err := os.ReadFile(filepath.Clean(from))
	if err != nil {
		return err
	}
	file, err := os.OpenFile(filepath.Clean(to), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(content)
	return errors.Join(err, file.Sync(), file.Close())
}

func sqliteSettings(path string, attributes map[string]string) *config.SQL {
	// The plugin pastes the name into a URI, where ?, # and % have meanings.
	uri := url.URL{Path: filepath.ToSlash(path)}
	return &config.SQL{PluginName: sqliteplugin.PluginName, DatabaseName: uri.EscapedPath(), ConnectAttributes: attributes}
}
