package table_test

import (
	"archive/zip"
	"bytes"
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/files/table"
)

const (
	someRows = `<sheetData><row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" t="inlineStr"><is><t>b</t></is></c></row>` +
		`<row r="3" hidden="1"><c r="A3" s="1"><v>41237</v></c><c s="2"><f>A1</f><v>3.5E4</v></c></row><row><c t="b"><v>1</v></c></row>` +
		`</sheetData><mergeCells><mergeCell ref="B3:B4"/></mergeCells>`
	someStrings = `<si><r><t>i</t></r><r><t>d</t></r><rPh><t>x</t></rPh></si><si><t>a_x000D_b</t></si>`
	someStyles  = `<numFmts><numFmt numFmtId="164" formatCode="\+00 000;0"/></numFmts><cellXfs><xf/><xf numFmtId="164"/><xf numFmtId="14"/></cellXfs>`
	someText    = "id,\"b\nc\",d\r\n\n24\" screen;5411.0\tNULL\n\"open"
)

// pack makes a workbook of one sheet. Unless it is deflated, a huge part does not show in how tightly it is packed.
func pack(t testing.TB, method uint16, sheet, shared, styles string) []byte {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for name, content := range map[string]string{
		"_rels/.rels":     `<Relationship Id="a" Type="x/officeDocument" Target="xl/workbook.xml"/>`,
		"xl/workbook.xml": `<sheet name="Cards" r:id="a"/>`,
		"xl/_rels/workbook.xml.rels": `<Relationship Id="a" Type="x/worksheet" Target="/xl/sheet.xml"/>` +
			`<Relationship Id="b" Type="x/sharedStrings" Target="strings.xml"/><Relationship Id="c" Type="x/styles" Target="styles.xml"/>`,
		"xl/sheet.xml": sheet, "xl/strings.xml": shared, "xl/styles.xml": styles,
	} {
		part, err := archive.CreateHeader(&zip.FileHeader{Name: name, Method: method})
		require.NoError(t, err)
		_, err = part.Write([]byte("<part>" + content + "</part>"))
		require.NoError(t, err)
	}
	require.NoError(t, archive.Close())
	return data.Bytes()
}

func count(file table.File) (int, error) {
	book, err := table.Open(file, hasID)
	if err != nil {
		return 0, err
	}
	return book.Count()
}

func TestAnOversizedFileIsRefusedByName(t *testing.T) {
	const tooLong = "a cell or a row is longer than the limit of 1 MiB"
	long, run := strings.Repeat("a", 2<<20), strings.Repeat("a", 30_000)
	row := func(cells string) string { return "<sheetData><row>" + cells + "</row></sheetData>" }
	for _, c := range []struct {
		cause string
		data  []byte
	}{
		{"xl/strings.xml, the workbook unpacks to more than its limit of 32 MiB", pack(t, zip.Deflate, someRows, strings.Repeat(long, 17), "")},
		{tooLong, pack(t, zip.Store, someRows, "<si><t>"+long+"</t></si>", "")},
		{tooLong, pack(t, zip.Store, someRows, "<si>"+strings.Repeat("<r><t>"+run+"</t></r>", 50)+"</si>", "")},
		{tooLong, pack(t, zip.Store, row(`<c t="str"><v>`+long+"</v></c>"), "", "")},
		{tooLong, pack(t, zip.Store, row(strings.Repeat(`<c t="s"><v>0</v></c>`, 50)), "<si><t>"+run+"</t></si>", "")},
		{"limit of 2000 columns", pack(t, zip.Store, row(`<c r="XFD1"><v>1</v></c>`), "", "")},
		{"line 2 is longer than the limit of 1 MiB", []byte("id\n" + long)},
		{"line 3: " + tooLong + "; is a quote left open?", []byte("id\n\n\"" + strings.Repeat(run+"\n", 50))},
		{"line 2: the row is wider than the limit of 2000 columns", []byte("id\n" + strings.Repeat("a,", 2001))},
	} {
		_, err := count(fileOf(c.data))
		assert.ErrorContains(t, err, c.cause)
	}
}

func TestReadingStopsWhenTheCallerLeaves(t *testing.T) {
	const rows = 20_000
	for _, data := range [][]byte{
		[]byte("id\n" + strings.Repeat("123456\n", rows)),
		pack(t, zip.Store, `<sheetData><row><c t="s"><v>0</v></c></row>`+strings.Repeat("<row><c><v>123456</v></c></row>",
			rows)+"</sheetData>", someStrings, ""),
	} {
		ctx, leave := context.WithCancel(t.Context())
		book, err := table.Open(fileOf(data).Until(ctx), hasID)
		require.NoError(t, err)
		seen := 0
		for row, rowErr := range book.Tables[0].Rows() {
			leave()
			err = rowErr
			if err == nil {
				require.Equal(t, "123456", row.Cell(0))
				seen++
			}
		}
		leave()
		assert.ErrorIs(t, err, context.Canceled)
		assert.Less(t, seen, rows/10)
	}
}

// readsSoundly holds for any bytes: lines only go forward, no row is empty, and nothing follows an error.
func readsSoundly(t *testing.T, data []byte) (rows int) {
	book, err := table.Open(fileOf(data), func(table.Row) int { return 1 })
	if err != nil {
		return 0
	}
	for _, sheet := range book.Tables {
		last, failed := sheet.Header.Line, false
		for row, err := range sheet.Rows() {
			require.False(t, failed)
			failed = err != nil
			if failed {
				continue
			}
			require.Greater(t, row.Line, last)
			require.True(t, len(row.Cells) > 0 || row.Err != nil)
			for column, cell := range row.Cells {
				require.Contains(t, cell, row.Value(column))
			}
			last = row.Line
			rows++
		}
	}
	return rows
}

func FuzzFile(f *testing.F) {
	f.Add([]byte(someText))
	f.Add([]byte("\xff\xfei\x00d\x00\n\x001\x00"))
	f.Add(pack(f, zip.Store, someRows, someStrings, someStyles))
	f.Fuzz(func(t *testing.T, data []byte) { readsSoundly(t, data) })
}

// FuzzWorkbook changes the parts inside the archive, where a change to its bytes would only fail the checksum.
func FuzzWorkbook(f *testing.F) {
	f.Add(someRows, someStrings, someStyles)
	f.Fuzz(func(t *testing.T, sheet, shared, styles string) {
		readsSoundly(t, pack(t, zip.Store, sheet, shared, styles))
	})
}

func TestDamagedFilesAreReadSoundly(t *testing.T) {
	_, whole := read(t, pack(t, zip.Store, someRows, someStrings, someStyles))
	require.Len(t, whole, 2)
	require.Equal(t, [][]string{{"+41 237", "1995-10-28"}, {"TRUE", "1995-10-28"}}, [][]string{whole[0].Cells, whole[1].Cells})

	random := rand.New(rand.NewPCG(1, 2))
	damage := func(text string) string {
		data := []byte(text)
		for range random.IntN(3) {
			from := random.IntN(len(text))
			piece := text[from:min(from+random.IntN(12), len(text))]
			at := random.IntN(len(data))
			data = slices.Replace(data, at, at+random.IntN(2), []byte(piece)...)
		}
		return string(data)
	}
	var ofText, ofWorkbooks int
	for range 1000 {
		ofText += readsSoundly(t, []byte(damage(someText)))
		ofWorkbooks += readsSoundly(t, pack(t, zip.Store, damage(someRows), damage(someStrings), damage(someStyles)))
	}
	assert.Greater(t, min(ofText, ofWorkbooks), 200, "too few damaged files reached their rows")
}
