package table

import (
	"context"
	"fmt"
)

// Each size that a small file can blow up has a limit. docs/cards.md states them.
const (
	maxRowBytes = 1 << 20
	maxColumns  = 2000
	maxSheets   = 250
	// maxMerges counts the ranges in a workbook that are merged over several rows.
	maxMerges = 2_000_000

	// A workbook may unpack to maxPacking times its size. Real ones reach about 20.
	maxPacking       = 200
	alwaysUnpackable = 32 << 20
	maxUnpacked      = 4 << 30
	// Sheets are streamed. The other parts are held in memory, so they have limits of their own.
	maxSharedText = 384 << 20
	maxOtherPart  = 32 << 20
)

var (
	errLongRow = fmt.Errorf("a cell or a row is longer than the limit of %d MiB", maxRowBytes>>20)
	errWideRow = fmt.Errorf("the row is wider than the limit of %d columns", maxColumns)
)

// Until gives a file that can no longer be read once ctx has ended, which stops all work on it.
func (f File) Until(ctx context.Context) File {
	data := f.Data
	f.Data = readAtFunc(func(into []byte, offset int64) (int, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		return data.ReadAt(into, offset)
	})
	return f
}

type readAtFunc func([]byte, int64) (int, error)

func (read readAtFunc) ReadAt(into []byte, offset int64) (int, error) { return read(into, offset) }
