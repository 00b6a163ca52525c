package api

import (
	"bytes"
	"errors"
	"net/http"

	"simshield/api/request"
	"simshield/internal/files"
	"simshield/internal/files/disputes"
	"simshield/internal/files/table"
)

type disputeFileRequest struct {
	DryRun   bool   `json:"dryRun,omitempty" doc:"Say what would change, and write nothing"`
	Merchant string `json:"merchant,omitempty" doc:"The merchant of every row, by the name of its key"`
	IDColumn string `json:"idColumn,omitempty" doc:"The heading of the column that holds the sale's id; found by its values if absent"`
	Charset  string `json:"charset,omitempty" doc:"The encoding of a CSV file that is not Unicode, such as windows-1252"`
}

// labelling is what a dispute file did.
type labelling disputes.Result

func (s *Server) importLabels(c request.Call, in disputeFileRequest) (labelling, error) {
	data, err := request.ReadFile(c.Gin)
	if err != nil {
		return labelling{}, err
	}
	importer := disputes.Importer{
		Ledger:        s.Ledger,
		MerchantNamed: s.Config.MerchantNamed,
		Actor:         c.Caller.Name,
		Merchant:      in.Merchant,
		IDColumn:      in.IDColumn,
		DryRun:        in.DryRun,
	}
	result, err := importer.Import(c, table.File{Data: bytes.NewReader(data), Size: int64(len(data)), Charset: in.Charset})
	switch {
	case errors.Is(err, disputes.ErrTwoColumns):
		err = request.Problemf(
			http.StatusBadRequest, "Nothing was labelled, as %v. Give the one that holds the till's transactionId as the id column.",
			err,
		)
	case errors.Is(err, files.ErrNotUTF8):
		err = request.Problemf(http.StatusBadRequest, "The file cannot be read: %v, or give its encoding, such as windows-1252.", err)
	case errors.As(err, new(disputes.Unreadable)):
		err = request.Problemf(http.StatusBadRequest, "The file cannot be read: %v.", err)
	}
	return labelling(result), err
}
