package register_test

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/xuri/excelize/v2"

	"simshield/internal/files/register"
	"simshield/internal/files/table"
	"simshield/internal/ledger"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
)

type desk struct {
	register.Importer
	notes []string
}

func newDesk(t *testing.T) *desk {
	book, err := ledger.Open(t.Context(), ledger.Config{
		File: filepath.Join(t.TempDir(), "ledger.db"), Mode: payment.Sandbox, MasterKeys: []seal.Key{seal.NewKey()}, Now: time.Now,
	})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, book.Close()) })
	named := func(name string) (string, error) { return name, nil }
	d := &desk{}
	d.Importer = register.Importer{
		Ledger: book, PutOptions: ledger.PutOptions{Actor: "a test", FromFile: true}, Merchant: "shop", MerchantNamed: named,
		ProviderNamed: named,
		Note:          func(at table.Place, text string) { d.notes = append(d.notes, fmt.Sprintf("%s: %s", at, text)) },
		Progress:      func(int, int) {},
	}
	return d
}

func fileOf(text string) table.File {
	return table.File{Data: strings.NewReader(text), Size: int64(len(text))}
}

// holds checks a stored card by a dry run, which finds it unchanged only if it is just as given.
func (d *desk) holds(t *testing.T, token payment.CardToken, phone payment.Phone, kyc payment.KYC) {
	put, err := d.Ledger.Cards.Put(t.Context(), []ledger.CardEntry{{Token: token, Phone: phone}}, ledger.PutOptions{DryRun: true})
	require.NoError(t, err)
	assert.Equal(t, ledger.Unchanged, put[0].Effect)
	assert.Equal(t, kyc, put[0].Card.KYC)
}

func TestABadOptionalCellCostsOnlyItself(t *testing.T) {
	d := newDesk(t)
	result, err := d.Cards(t.Context(), fileOf("token,Phone Number,Mobile,name,gender,birthdate,consent\n"+
		"a,+34915550101,+34655100041.0,NULL,F,23.11.1985,t\n"+
		"b,+34915550102,+34655100042,#N/A,?,03/04/1990,não\n"+
		"c,+34915550103,+34655100043,Ana,,,perhaps\n"))
	require.NoError(t, err)
	assert.Equal(t, []string{"Phone Number"}, result.Ignored)
	assert.Regexp(t, `^line 3: name was left out.*\nline 3: birthdate was left out.*\nline 3: gender was left out.*\n`+
		`line 4: consent must say yes or no$`, strings.Join(d.notes, "\n"))
	assert.Equal(t, []int{2, 1}, []int{result.Effects[ledger.Added], result.Refused})
	d.holds(t, "a", "+34655100041", payment.KYC{"gender": "FEMALE", "birthdate": "1985-11-23"})
	d.holds(t, "b", "+34655100042", nil)
}

func TestAColumnIsChosenByItsValuesToo(t *testing.T) {
	result, err := newDesk(t).Cards(t.Context(), fileOf("token,Mobile,Phone Number,Tel\na,yes,+34915550101,+34655100041\n"))
	require.NoError(t, err)
	assert.Equal(t, []string{"token", "Tel"}, result.Used)
}

func TestEachSheetIsReadUnderItsOwnHeadings(t *testing.T) {
	book := excelize.NewFile()
	for _, sheet := range []struct {
		name string
		rows [][]any
	}{
		{"Sheet1", [][]any{{"token", "phone"}, {"a", "+34655100041"}}},
		{"More", [][]any{{"Mobile", "Card"}, {"+34655100042", "b"}, {"+34655100043", "a"}}},
		{"Staff", [][]any{{"Name", "Phone"}, {"Desk", "+34655100044"}}},
	} {
		_, err := book.NewSheet(sheet.name)
		for i, row := range sheet.rows {
			require.NoError(t, errors.Join(err, book.SetSheetRow(sheet.name, fmt.Sprint("A", i+1), &row)))
		}
	}
	var data bytes.Buffer
	require.NoError(t, book.Write(&data))

	d := newDesk(t)
	result, err := d.Cards(t.Context(), fileOf(data.String()))
	require.NoError(t, err)
	assert.Equal(t, []string{`The sheet "Staff" was not read: line 1: no column is headed cardToken.`}, result.Notes)
	assert.Equal(t, []string{`sheet "More", line 3: contradicts sheet "Sheet1", line 2, which stands`}, d.notes)
	d.holds(t, "b", "+34655100042", nil)
}

func TestATerminalIsCheckedAgainstItself(t *testing.T) {
	d := newDesk(t)
	result, err := d.Terminals(t.Context(), fileOf("ID,Terminal No,lat,lon,country,Category,MCC\n"+
		"1,madrid,40.4168° N,3.7038° W,ES,Groceries,5411.0\n2,swapped,-3.7038,40.4168,ES,Books,5942\n3,canaries,28.1,-15.4,ES,Other,0000\n"+
		"4,reunion,-20.9,55.4,FR,Books,5942\n5,fiji,-18.1,178.4,FJ,Books,5942\n6,hawaii,21.3,-157.9,US,Books,5942\n"))
	require.NoError(t, err)
	assert.Regexp(t, `^line 3: latitude and longitude seem to be swapped.*\nline 4: category was left out.*\nline 5: .* far from FR.*$`,
		strings.Join(d.notes, "\n"))
	assert.Equal(t, []int{5, 1}, []int{result.Effects[ledger.Added], result.Refused})
	stored, err := d.Ledger.Terminals.Get(t.Context(), payment.Shop{Caller: "shop"}, "madrid")
	require.NoError(t, err)
	assert.Equal(t, []any{payment.Point{Latitude: 40.4168, Longitude: -3.7038}, "5411"}, []any{stored.Place, stored.Category})
}

func TestCardsOnNumbersWithNoSIMAreTakenWithOneWarning(t *testing.T) {
	file := "token,phoneNumber\nmobile,+34655100041\nvoip,+445612345678\nunknown,+12025550123\n"
	for i := range 6 {
		file += fmt.Sprintf("landline-%d,+3491555010%d\n", i, i)
	}
	result, err := newDesk(t).Cards(t.Context(), fileOf(file))
	require.NoError(t, err)
	assert.Equal(t, 9, result.Effects[ledger.Added])
	require.Len(t, result.Notes, 1)
	assert.Regexp(t, `no SIM: 7\. .* line 3 \(voip\), line 5 \(landline\), .*line 8 \(landline\) and 2 more\.$`, result.Notes[0])

	result, err = newDesk(t).Cards(t.Context(), fileOf("token,phoneNumber\nmobile,+34655100041\n"))
	require.NoError(t, err)
	assert.Empty(t, result.Notes)
}
