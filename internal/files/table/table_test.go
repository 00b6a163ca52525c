package table_test

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"simshield/internal/files/table"
)

func read(t *testing.T, data []byte) (*table.Table, []table.Row) {
	opened, err := table.Open(table.File{Data: bytes.NewReader(data), Size: int64(len(data))}, func(row table.Row) int {
		column, _ := row.Column("id")
		return column + 1
	})
	require.NoError(t, err)
	var rows []table.Row
	for row, err := range opened.Rows() {
		require.NoError(t, err)
		rows = append(rows, row)
	}
	return opened, rows
}

func TestABadRowIsNamedAndTheOthersAreRead(t *testing.T) {
	for row, cause := range map[string]string{
		"shop;1;2;yes":                "4 cells under 3 headings",
		"shop;\"1\"2;yes":             "does not end at its closing quote",
		"shop;\"1;yes\nshop;\"2\";no": "nothing from here to line 3 was read",
	} {
		_, rows := read(t, []byte("merchant;id;fraud\r"+row+"\r\nshop;12E45;no"))
		require.Len(t, rows, 2, row)
		assert.Equal(t, 2, rows[0].Line)
		assert.ErrorContains(t, rows[0].Err, cause)
		assert.Equal(t, table.Row{Line: 3 + strings.Count(row, "\n"), Cells: []string{"shop", "12E45", "no"}}, rows[1])
	}
}

func TestAWorkbookGivesItsCellsAsTheyWereTyped(t *testing.T) {
	book := excelize.NewFile()
	_, err := book.NewSheet("Data")
	require.NoError(t, errors.Join(err,
		book.SetCellStr("Sheet1", "A1", "Read me first"), book.SetCellStr("Data", "A1", "A title"),
		book.SetSheetRow("Data", "A3", &[]any{"Phone", "ID", "Code", "Born"}),
		book.SetSheetRow("Data", "A4", &[]any{34600123456, " 007 ", 10.1 + 0.2, time.Date(1990, 4, 3, 0, 0, 0, 0, time.UTC)})))
	data, err := book.WriteToBuffer()
	require.NoError(t, err)

	opened, rows := read(t, data.Bytes())
	require.Len(t, rows, 1)
	assert.Equal(t, []any{4, "34600123456", "007", "10.3", "1990-04-03"}, []any{rows[0].Line, rows[0].Cell(0), rows[0].Cell(1), rows[0].Cell(2), opened.Date(rows[0].Cell(3))})
}

// Whatever the text, lines only go forward.
func FuzzRows(f *testing.F) {
	f.Add("a,\"b\nc\",d\n24\" screen\n\"open")
	f.Fuzz(func(t *testing.T, text string) {
		opened, err := table.Open(table.File{Data: strings.NewReader(text), Size: int64(len(text))}, func(table.Row) int { return 1 })
		if err != nil {
			return
		}
		last := opened.Header.Line
		for row, err := range opened.Rows() {
			if err == nil {
				require.Greater(t, row.Line, last)
			}
			last = row.Line
		}
	})
}
