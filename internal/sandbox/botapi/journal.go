package botapi

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// minGrowth keeps a small file from being rewritten often.
const minGrowth = 4096

// journal is a file of changes, one a line. It is rewritten whenever it has
// doubled, so a change costs the same however many chats there are.
type journal struct {
	path string
	file *os.File
	// room is how many more lines may be added before a rewrite.
	room int
	// failure is the first failed write. The simulator goes on from memory.
	failure error
}

func (s *Simulator) restore(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	data, err := os.ReadFile(filepath.Clean(path))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for line := range bytes.Lines(data) {
		// A kill can leave the last line unfinished.
		var c change
		if json.Unmarshal(line, &c) == nil {
			s.apply(c)
		}
	}
	s.journal = &journal{path: path}
	return s.journal.rewrite(s.snapshot())
}

func (j *journal) append(c change, snapshot func() []change) {
	j.failure = cmp.Or(j.failure, json.NewEncoder(j.file).Encode(c))
	j.room--
	if j.room <= 0 {
		j.failure = cmp.Or(j.failure, j.rewrite(snapshot()))
	}
}

// rewrite replaces the file by renaming, so a kill leaves the old one or the new.
func (j *journal) rewrite(changes []change) error {
	j.room = len(changes) + minGrowth
	file, err := os.OpenFile(j.path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	if err := writeChanges(file, changes); err != nil {
		return errors.Join(err, file.Close())
	}
	if err := os.Rename(file.Name(), j.path); err != nil {
		return errors.Join(err, file.Close())
	}
	old := j.file
	j.file = file
	if old == nil {
		return nil
	}
	return old.Close()
}

func writeChanges(file *os.File, changes []change) error {
	buffer := bufio.NewWriter(file)
	encoder := json.NewEncoder(buffer)
	for _, c := range changes {
		if err := encoder.Encode(c); err != nil {
			return err
		}
	}
	return buffer.Flush()
}

func (j *journal) close() error { return errors.Join(j.failure, j.file.Close()) }
