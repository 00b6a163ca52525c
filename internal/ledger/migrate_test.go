package ledger_test

import (
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pressly/goose/v3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/ledger/db"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
	"simshield/internal/risk/policy"
	"simshield/test/rig"
)

// format1 is when the release of format 1 finished writing testdata/format1. Its key seals only made-up data.
var format1 = time.Date(2026, 12, 21, 9, 51, 31, 0, time.UTC)

// copyToPostgres gives an empty database the tables of format 1, and a SQLite ledger's rows.
func copyToPostgres(t *testing.T, file, url string) {
	from, to := must(sql.Open("sqlite", file)), must(sql.Open("pgx", url))
	defer func() { require.NoError(t, errors.Join(from.Close(), to.Close())) }()
	must(must(goose.NewProvider(goose.DialectPostgres, to, os.DirFS("migrations"))).UpTo(t.Context(), 4))
	for table := range strings.FieldsSeq("stamps customers payments swaps clearances passes blocks invitations links questions turns audit appeals alerts") {
		columns := must(db.All(t.Context(), from, db.Column[string],
			`SELECT format('''%s'', %s', name, name) FROM pragma_table_info($1)`, table))
		rows := must(db.One(t.Context(), from, db.Column[string],
			`SELECT json_group_array(json_object(`+strings.Join(columns, ", ")+`)) FROM `+table))
		require.NoError(t, db.Exec(t.Context(), to, `INSERT INTO `+table+` SELECT * FROM json_populate_recordset(NULL::`+table+`, $1)`, rows))
	}
}

func TestALedgerOfFormat1KeepsAllThatItRemembered(t *testing.T) {
	for _, database := range []string{"SQLite", "PostgreSQL"} {
		t.Run(database, func(t *testing.T) {
			cfg := ledger.Config{
				File: filepath.Join(t.TempDir(), "ledger.db"), Mode: payment.Sandbox, Now: func() time.Time { return format1 },
				MasterKeys: []seal.Key{must(seal.ParseKey(string(must(os.ReadFile("testdata/format1/master.key")))))},
			}
			require.NoError(t, os.WriteFile(cfg.File, must(os.ReadFile("testdata/format1/ledger.db")), 0o600))
			if database == "PostgreSQL" {
				cfg.PostgresURL = rig.Postgres(t).Database(t, "ledger")
				copyToPostgres(t, cfg.File, cfg.PostgresURL)
			}
			l, scope := must((&fixture{t: t}).open(cfg)), policy.Default().Scope()
			record := func(number payment.Phone) *customer.Record {
				return must(l.Customers.Record(t.Context(), must(l.Customers.Find(t.Context(), number)).ID))
			}
			recall := func(number payment.Phone, merchant string) payment.Memory {
				return record(number).Recall(payment.Purchase{Caller: merchant, Amount: payment.Money{Minor: 5999, Currency: "EUR"}, ArrivedAt: format1}, scope, format1)
			}
			suspect := func(number payment.Phone, merchant string) bool {
				return customer.Judge(payment.Evidence{At: format1, Memory: recall(number, merchant)}, payment.SIMSwap,
					scope.SwapWindow).Suspect
			}

			for _, reviewed := range []payment.Phone{"+999300000001", "+999340000001"} {
				assert.Equal(t, []bool{false, true}, []bool{suspect(reviewed, "shop"), suspect(reviewed, "other")}, "cleared at its merchant")
			}
			assert.True(t, suspect("+999300000002", "shop"), "the sale that cleared it was disowned")
			assert.NotZero(t, recall("+999300000002", "other").FraudAt)

			assert.False(t, suspect("+999330000001", "shop"))
			assert.True(t, recall("+999330000001", "shop").Pass.FromStaff)
			assert.Equal(t, []string{"location_mismatch"}, recall("+999200000001", "shop").Pass.Covers)

			assert.True(t, recall("+999620000001", "other").Recycled)
			assert.False(t, recall("+999620000002", "other").Recycled, "the issuer has enrolled it since")

			blocked := record("+999100000001")
			assert.Equal(t, "Reported stolen", must(must(l.Customers.Find(t.Context(), "+999100000001")).Key.Open(blocked.Block.Reason)))

			regular := recall("+999100000002", "shop")
			assert.Len(t, regular.Recent, 3)
			assert.NotNil(t, regular.LastPresence)
			assert.NotZero(t, regular.Exposure.ConfirmedAt)
			assert.Equal(t, []bool{false, true}, []bool{regular.FraudAt.IsZero(), recall("+999100000002", "other").FraudAt.IsZero()})

			assert.Equal(t, 9, must(l.Stats.Usage(t.Context(), format1.Add(-time.Hour)))[0].Sales)
			busiest := must(l.Stats.Usage(t.Context(), format1.Add(-time.Hour)))[0]
			assert.Equal(t, busiest.Sales, must(l.Shops.Activity(t.Context(), busiest.Caller)).Hour.Sales)
			assert.Len(t, must(l.Payments.List(t.Context(), ledger.Filter{Shop: busiest.Caller}, 50)), busiest.Sales)
			assert.GreaterOrEqual(t, must(l.Stats.Figures(t.Context(), format1, format1, payment.Prices{})).Total[0].Sales.Count, 9)
		})
	}
}

func TestALineThatWasStoredUnderTwoSpellingsBecomesOneCustomer(t *testing.T) {
	cfg := ledger.Config{File: filepath.Join(t.TempDir(), "ledger.db"), Mode: payment.Sandbox, MasterKeys: []seal.Key{seal.NewKey()}}
	l, ctx := must(ledger.Open(t.Context(), cfg)), t.Context()
	linked, blocked := must(l.Customers.Ensure(ctx, "+5215550123411")), must(l.Customers.Ensure(ctx, "+525550123411"))
	alone := must(l.Customers.Ensure(ctx, "+541150123411"))
	require.NoError(t, l.Chats.LinkByContact(ctx, linked, ledger.Chat{Address: telegram("7")}, time.Now()))
	require.NoError(t, l.Customers.Block(ctx, blocked.ID, customer.Block{By: "staff"}))
	sale := ledger.Admission{Purchase: payment.Purchase{Caller: "shop", TransactionID: "1", ArrivedAt: time.Now()}, Phone: blocked.Phone, ExpiresAt: time.Now().Add(time.Hour)}
	id := must(l.Payments.Admit(ctx, sale)).Purchase.ID
	must(l.Payments.Resolve(ctx, id, payment.Outcome{Decision: payment.Deny}, nil))
	require.NoError(t, l.RespellNumbers(ctx))
	defer func() { require.NoError(t, l.Close()) }()

	one := must(l.Customers.Find(ctx, "+525550123411"))
	assert.Equal(t, telegram("7"), must(l.Chats.Enrolment(ctx, one)).Chat.Address)
	assert.True(t, must(l.Customers.Record(ctx, one.ID)).Blocked(time.Now()))
	assert.Len(t, must(l.Payments.List(ctx, ledger.Filter{Customer: one.ID}, 10)), 1)
	assert.Equal(t, id, must(l.Payments.Admit(ctx, sale)).Purchase.ID, "a resend is still one")
	assert.Equal(t, alone.ID, must(l.Customers.Find(ctx, "+5491150123411")).ID)

	require.NoError(t, l.Customers.Erase(ctx, one.ID, "staff"))
	_, err := l.Customers.Get(ctx, blocked.ID)
	assert.ErrorIs(t, err, ledger.ErrErased)
}

func TestAnUpgradeCutsTheTiesThatEarlierReleasesLeft(t *testing.T) {
	f := &fixture{t: t, cfg: ledger.Config{
		File: filepath.Join(t.TempDir(), "ledger.db"), Mode: payment.Sandbox, Now: func() time.Time { return format1 },
		MasterKeys: []seal.Key{must(seal.ParseKey(string(must(os.ReadFile("testdata/format1/master.key")))))},
	}}
	require.NoError(t, os.WriteFile(f.cfg.File, must(os.ReadFile("testdata/format1/ledger.db")), 0o600))
	ids := slices.Compact(slices.Sorted(slices.Values(regexp.MustCompile(`cus_[a-z0-9]{26}`).FindAllString(f.rawPayments(), -1))))
	pastRetention, erased, kept := ids[0], ids[1], ids[2]
	// This is all that those releases did to a payment's row.
	require.NoError(t, f.sql(`UPDATE payments SET customer_id = '' WHERE customer_id = '`+pastRetention+`'`))
	require.NoError(t, f.sql(`PRAGMA foreign_keys = ON; DELETE FROM customers WHERE id = '`+erased+`'`))

	must(f.open(f.cfg))
	assert.Contains(t, f.rawPayments(), kept)
	assert.NotContains(t, f.rawPayments(), pastRetention)
	assert.NotContains(t, f.rawPayments(), erased)
}
