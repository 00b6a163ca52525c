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

func fileOf(data []byte) table.File {
	return table.File{Data: bytes.NewReader(data), Size: int64(len(data))}
}

func hasID(row table.Row) int {
	column, _ := row.Column("id")
	return column + 1
}

func read(t *testing.T, data []byte) (*table.Book, []table.Row) {
	book, err := table.Open(fileOf(data), hasID)
	require.NoError(t, err)
	var rows []table.Row
	for _, sheet := range book.Tables {
		for row, err := range sheet.Rows() {
			require.NoError(t, err)
			rows = append(rows, row)
		}
	}
	return book, rows
}

func saved(t *testing.T, book *excelize.File) []byte {
	data, err := book.WriteToBuffer()
	require.NoError(t, err)
	return data.Bytes()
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
		assert.Equal(t, table.Row{Place: table.Place{Line: 3 + strings.Count(row, "\n")}, Cells: []string{"shop", "12E45", "no"}}, rows[1])
	}
}

func TestAWorkbookGivesItsCellsAsTheyAreShown(t *testing.T) {
	for _, c := range []struct {
		stored       any
		format, want string
	}{
		{34600123456, "0.00E+00", "34600123456"},
		{34600123456, `\+0`, "+34600123456"},
		{34600123456, `"+"00\ 000\ 000\ 000`, "+34 600 123 456"},
		{41237, "00000000", "00041237"},
		{7, `"T-"000;[Red]0`, "T-007"},
		{41237, "#,##0", "41237"},
		{40.416775, "0.00", "40.416775"},
		{-3.7038, "0", "-3.7038"},
		{10.300000000000001, "General", "10.3"},
		{4000123456789010000, "0", "4.00012345678901E+18"},
		{"1766600000.123456", "General", "1766600000.123456"},
		{" 007\u00a0", "@", "007"},
		{false, "General", "FALSE"},
		{time.Date(1990, 4, 3, 0, 0, 0, 0, time.UTC), "[$-409]mm/dd/yy", "1990-04-03"},
		{time.Date(1990, 4, 3, 9, 30, 0, 0, time.UTC), "d/m/yyyy h:mm", "1990-04-03 09:30:00"},
	} {
		book := excelize.NewFile()
		style, err := book.NewStyle(&excelize.Style{CustomNumFmt: &c.format})
		require.NoError(t, errors.Join(err,
			book.SetCellStr("Sheet1", "B1", "ID"), book.SetCellValue("Sheet1", "B4", c.stored), book.SetCellStyle("Sheet1", "B4", "B4", style)))
		_, rows := read(t, saved(t, book))
		assert.Equal(t, []table.Row{{Place: table.Place{Line: 4}, Cells: []string{"", c.want}}}, rows, c.format)
	}
}

func TestAMergedCellCoversEveryRowThatItIsShownOver(t *testing.T) {
	book := excelize.NewFile()
	require.NoError(t, errors.Join(
		book.SetSheetCol("Sheet1", "A1", &[]any{"ID", "a", "b", "c", "d"}), book.SetSheetCol("Sheet1", "B1", &[]any{"Consent", "no"}),
		book.MergeCell("Sheet1", "B2", "B3"), book.SetCellFormula("Sheet1", "B5", "B2")))
	_, rows := read(t, saved(t, book))
	require.Len(t, rows, 4)
	assert.Equal(t, []string{"no", "no", ""}, []string{rows[0].Value(1), rows[1].Value(1), rows[2].Value(1)})
	assert.True(t, table.Failed(rows[3].Value(1)), "a formula with no saved result is not an empty cell")
}

func TestEverySheetIsReadOrNamed(t *testing.T) {
	book := excelize.NewFile()
	for _, name := range []string{"North", "South", "Old"} {
		_, err := book.NewSheet(name)
		require.NoError(t, errors.Join(err, book.SetSheetCol(name, "A1", &[]any{"ID", name})))
	}
	require.NoError(t, errors.Join(
		book.SetCellStr("Sheet1", "A1", "Read me"), book.SetSheetVisible("Old", false), book.SetRowVisible("South", 2, false)))
	opened, rows := read(t, saved(t, book))
	require.Len(t, rows, 2)
	assert.Equal(t, []string{"North", "South", `sheet "South", line 2`}, []string{rows[0].Cell(0), rows[1].Cell(0), rows[1].String()})
	assert.Equal(t, []string{
		`The sheet "Sheet1" was not read: no header row was found.`, `The sheet "Old" was not read: it is hidden.`,
		`Some rows of the sheet "South" are hidden or filtered out. They were read too.`,
	}, opened.Notes())
}

func TestAValueIsWhatTheScriptMeant(t *testing.T) {
	for cell, want := range map[string]string{
		"NULL": "", `\N`: "", "nan": "", "Null": "Null", "Nan": "Nan", "NA": "NA", "5411.0": "5411", "+34655100041.0": "+34655100041",
		"1.000": "1.000", "10.40": "10.40", "v1.0": "v1.0", `="007"`: "007",
	} {
		assert.Equal(t, want, table.Row{Cells: []string{cell}}.Value(0), cell)
	}
	for cell, want := range map[string]bool{"t": true, "f": false, "sim": true, "não": false, "WAHR": true, "Faux": false} {
		yes, err := table.YesOrNo(cell)
		require.NoError(t, err, cell)
		assert.Equal(t, want, yes, cell)
	}
	for cell, want := range map[string]string{"23.11.1985": "1985-11-23", "11/23/1985": "1985-11-23", "03/04/1990": "03/04/1990"} {
		assert.Equal(t, want, table.YearFirst(cell))
	}
}

func TestAnAngleIsReadAsMapsWriteIt(t *testing.T) {
	for cell, want := range map[string]float64{"3.7038° W": -3.7038, "-3,7038°": -3.7038, "e 2.5": 2.5, `3°42'36"W`: -3.71, "-0°30'": -0.5} {
		degrees, err := table.Longitude.Degrees(cell)
		require.NoError(t, err, cell)
		assert.InDelta(t, want, degrees, 1e-9, cell)
	}
	for _, cell := range []string{"40.4168° N", "-3.7° E", "3.7° O", "181", "Inf", "3°75'W"} {
		_, err := table.Longitude.Degrees(cell)
		assert.Error(t, err, cell)
	}
}
