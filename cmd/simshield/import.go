package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"simshield/internal/files"
	"simshield/internal/files/table"
)

// importFlags are those that every import takes.
type importFlags struct {
	charset string
	dryRun  bool
}

// importCommand opens a file and the ledger for a step that loads one into the other, and says how many rows it refused.
func importCommand(
	summary string, flags *importFlags, load func(*cobra.Command, *program, table.File) (refused int, err error),
) *cobra.Command {
	cmd := &cobra.Command{
		Use: "import FILE", Short: summary, Args: oneFile,
		RunE: withProgram(func(cmd *cobra.Command, p *program, args []string) error {
			file, err := openTable(args[0], flags.charset)
			if err != nil {
				return err
			}
			refused, err := load(cmd, p, file)
			switch {
			case err != nil:
				return explainFile(args[0], err)
			case flags.dryRun:
				say(cmd, "This was a dry run: nothing was written.")
			}
			if refused > 0 {
				return fmt.Errorf("%d of the rows were refused; fix them and import the file again", refused)
			}
			return nil
		}),
	}
	cmd.Flags().StringVar(&flags.charset, "charset", "", "the encoding of a CSV file that is not Unicode, such as windows-1252")
	cmd.Flags().BoolVar(&flags.dryRun, "dry-run", false, "say what would change, and write nothing")
	return cmd
}

const longestPipe = 256 << 20

// openTable leaves the file open until the command ends. A pipe can be read only once, so it goes into memory.
func openTable(path, charset string) (table.File, error) {
	file, err := os.Open(path)
	if err != nil {
		return table.File{}, err
	}
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
		return table.File{Data: file, Size: info.Size(), Charset: charset}, nil
	}
	data, err := io.ReadAll(io.LimitReader(file, longestPipe+1))
	if len(data) > longestPipe {
		return table.File{}, fmt.Errorf("%s: a pipe may carry at most %d MiB; save it as a file first", path, longestPipe>>20)
	}
	return table.File{Data: bytes.NewReader(data), Size: int64(len(data)), Charset: charset}, err
}

// sayReading tells how a file was understood.
func sayReading(cmd *cobra.Command, used, ignored, notes []string) {
	say(cmd, "Columns used: %s", strings.Join(used, ", "))
	if len(ignored) > 0 {
		say(cmd, "Columns ignored: %s", strings.Join(ignored, ", "))
	}
	for _, note := range notes {
		say(cmd, "%s", note)
	}
}

func explainFile(path string, err error) error {
	if errors.Is(err, files.ErrNotUTF8) {
		return fmt.Errorf("%s: %w, or name its encoding, as in --charset windows-1252", path, err)
	}
	return fmt.Errorf("%s: %w", path, err)
}
