package replies

import (
	"bytes"
	"cmp"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"simshield/internal/files"
	"simshield/internal/files/table"
)

// Own is our own set, in all the bot's languages. A model wrote and labelled it.
//
//go:embed own.csv
var Own []byte

// zipMark begins a workbook.
const zipMark = "PK"

// Reply is something that a customer might write, and what it means.
type Reply struct {
	Text  string `json:"text"`
	Label string `json:"label"`
	// Language is the one that the model is asked to answer in. It may be empty.
	Language string `json:"language"`
	Line     int    `json:"-"`
}

// Parse reads replies from one JSON object a line, or from a CSV file or a workbook with a header.
func Parse(data []byte) (replies []Reply, _ error) {
	text, err := files.Text(data, "")
	switch {
	case err == nil && strings.HasPrefix(strings.TrimSpace(text), "{"):
		replies, err = parseJSONLines(files.PlainSpaces(text))
	case err == nil, bytes.HasPrefix(data, []byte(zipMark)):
		replies, err = parseTable(data)
	}
	if err != nil {
		return nil, err
	}
	if len(replies) == 0 {
		return nil, errors.New("there are no replies under the header")
	}
	for i := range replies {
		if err := replies[i].tidy(); err != nil {
			return nil, err
		}
	}
	return replies, nil
}

func (r *Reply) tidy() error {
	r.Text, r.Label = norm.NFC.String(strings.TrimSpace(r.Text)), strings.ToLower(strings.Join(strings.Fields(r.Label), " "))
	if r.Text == "" || r.Label == "" {
		return fmt.Errorf("line %d: a reply needs a text, and a label such as yes, no, human or unclear", r.Line)
	}
	return nil
}

// OtherLabels lists the labels that are no verdict.
func OtherLabels(replies []Reply) (labels []string) {
	for _, r := range replies {
		if !slices.Contains([]Verdict{Yes, No, Human, Unclear}, Verdict(r.Label)) {
			labels = append(labels, r.Label)
		}
	}
	slices.Sort(labels)
	return slices.Compact(labels)
}

func parseJSONLines(text string) (replies []Reply, _ error) {
	for i, line := range strings.Split(text, "\n") {
		if strings.TrimSpace(line) == "" {
			continue
		}
		reply := Reply{Line: i + 1}
		if err := json.Unmarshal([]byte(line), &reply); err != nil {
			return nil, fmt.Errorf(`line %d: each line must be one object, such as {"text": "it was me", "label": "yes"}: %w`, i+1, err)
		}
		replies = append(replies, reply)
	}
	return replies, nil
}

func parseTable(data []byte) (replies []Reply, _ error) {
	book, err := table.Open(table.File{Data: bytes.NewReader(data), Size: int64(len(data))}, func(row table.Row) int {
		text, _ := row.Column("text")
		label, _ := row.Column("label")
		return min(text, label) + 1
	})
	if errors.Is(err, table.ErrNoHeader) {
		err = errors.New("it must have a header that names the columns text and label, or be one JSON object a line with those fields")
	}
	if err != nil {
		return nil, err
	}
	for _, t := range book.Tables {
		more, err := repliesIn(t)
		if err != nil {
			return nil, err
		}
		replies = append(replies, more...)
	}
	return replies, nil
}

func repliesIn(t *table.Table) (replies []Reply, _ error) {
	text, textErr := t.Header.Column("text")
	label, labelErr := t.Header.Column("label")
	language, languageErr := t.Header.Column("language")
	if err := cmp.Or(textErr, labelErr, languageErr); err != nil {
		return nil, err
	}
	for row, err := range t.Rows() {
		if err != nil {
			return nil, err
		}
		if row.Err != nil {
			return nil, fmt.Errorf("%s: %w", row.Place, row.Err)
		}
		replies = append(replies, Reply{Text: row.Cell(text), Label: row.Cell(label), Language: row.Cell(language), Line: row.Line})
	}
	return replies, nil
}
