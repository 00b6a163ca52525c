package backup

import (
	"archive/tar"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"simshield/internal/ledger/datadir"
)

// Restore unpacks an archive as its mode's folder under a data folder. It
// writes all or nothing, and never over data that is there.
func Restore(path, root string) (datadir.Dir, error) {
	archive, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = archive.Close() }()
	if err := os.MkdirAll(root, 0o700); err != nil {
		return "", err
	}
	scratch, err := os.MkdirTemp(root, ".restore-*")
	if err != nil {
		return "", err
	}
	defer func() { _ = os.RemoveAll(scratch) }()

	unpacked := datadir.Dir(scratch)
	if err := unpack(archive, unpacked); err != nil {
		return "", fmt.Errorf("%s is not a whole SimShield backup: %w", path, err)
	}
	stamp, err := unpacked.Stamp()
	if err != nil {
		return "", err
	}
	target := datadir.At(root, stamp.Mode)
	if err := os.Remove(string(target)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", fmt.Errorf("%s holds data already: stop SimShield and move it away, or set SIMSHIELD_DATA_DIR to a new folder", target)
	}
	return target, os.Rename(scratch, string(target))
}

func unpack(from io.Reader, dir datadir.Dir) error {
	compressed, err := gzip.NewReader(from)
	if err != nil {
		return err
	}
	for archive := tar.NewReader(compressed); ; {
		entry, err := archive.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		if !slices.Contains(files(), entry.Name) {
			return fmt.Errorf("it holds %q, which this release does not know", entry.Name)
		}
		file, err := os.OpenFile(dir.Path(entry.Name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
		if err != nil {
			return err
		}
		_, err = io.Copy(file, archive)
		if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
			return err
		}
	}
	if !dir.Has(datadir.StampFile) || !dir.Has(datadir.LedgerFile) {
		return errors.New("it holds no ledger")
	}
	_, err = io.Copy(io.Discard, compressed) // the checksum is read last
	return err
}
