package datadir

import (
	"encoding/json"
	"fmt"
	"os"

	"simshield/internal/payment"
)

// Format numbers the folder's layout. The ledger numbers its own schema.
const Format = 1

// Stamp says what wrote a folder.
type Stamp struct {
	Format int          `json:"format"`
	Mode   payment.Mode `json:"mode"`
	// TemporalSchema is that of the embedded server's file, once there is one.
	TemporalSchema string `json:"temporalSchema,omitempty"`
}

// Stamp reads the folder's stamp, and refuses a format that this release does not know.
func (d Dir) Stamp() (stamp Stamp, err error) {
	text, err := os.ReadFile(d.Path(StampFile))
	if err != nil {
		return stamp, err
	}
	parsed := json.Unmarshal(text, &stamp) == nil && stamp.Format >= 1
	knownMode := stamp.Mode == payment.Sandbox || stamp.Mode == payment.Live
	if !parsed || (stamp.Format <= Format && !knownMode) {
		return stamp, fmt.Errorf("%s is damaged: restore it from a backup", d.Path(StampFile))
	}
	if stamp.Format > Format {
		return stamp, fmt.Errorf(
			"%s was written by a newer release (format %d; this one reads up to %d): run that release, or restore a backup made by this one",
			d, stamp.Format, Format,
		)
	}
	return stamp, nil
}

func (d Dir) checkFormat(mode payment.Mode) error {
	if !d.Has(StampFile) {
		return d.writeStamp(Stamp{Format: Format, Mode: mode}, false)
	}
	_, err := d.Stamp()
	return err
}

// CheckTemporalSchema stamps the folder with the embedded server's schema, or
// refuses a file that has another. Temporal neither checks nor migrates a
// SQLite file, and would fail in the middle of a payment instead.
func (d Dir) CheckTemporalSchema(schema string) error {
	stamp, err := d.Stamp()
	switch {
	case err != nil || stamp.TemporalSchema == schema:
		return err
	case stamp.TemporalSchema != "" && d.Has(TemporalFile):
		return fmt.Errorf("%s has Temporal schema %s, and this release has %s: run the release that made it, "+
			"or move the file away, which keeps the ledger but loses run histories and watches", d.Path(TemporalFile), stamp.TemporalSchema, schema)
	default:
		stamp.TemporalSchema = schema
		return d.writeStamp(stamp, true)
	}
}

func (d Dir) writeStamp(stamp Stamp, replace bool) error {
	text, err := json.MarshalIndent(stamp, "", "  ")
	if err != nil {
		return err
	}
	return d.write(StampFile, string(text)+"\n", replace)
}
