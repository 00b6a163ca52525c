package replies

import (
	_ "embed"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"simshield/internal/files"
)

// Own is our own set, in all the bot's languages. A model wrote and labelled it.
//
//go:embed own.csv
var Own []byte

// Reply is something that a customer might write, and what it means.
type Reply struct {
	Text  string `json:"text"`
	Label string `json:"label"`
	// Language is the one that the model is asked to answer in. It may be empty.
	Language string `json:"language"`
	Line     int    `json:"-"`
}

// Parse reads replies from CSV with a header, or from one JSON object a line.
func Parse(data []byte) ([]Reply, error) {
	text, err := files.Text(data, "")
	if err != nil {
		return nil, err
	}
	parse := parseCSV
	if strings.HasPrefix(strings.TrimSpace(text), "{") {
		parse = parseJSONLines
	}
	replies, err := parse(files.PlainSpaces(text))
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

// parseCSV takes the delimiter from the header, and skips whatever stands above it.
func parseCSV(text string) ([]Reply, error) {
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		for _, delimiter := range ",;\t|" {
			header, _ := newReader(strings.ToLower(line), delimiter).Read() // a line that is not CSV is no header
			if header = trimmed(header); slices.Contains(header, "text") && slices.Contains(header, "label") {
				// Empty lines stand in for those skipped, so that line numbers hold.
				return readRows(newReader(strings.Repeat("\n", i+1)+strings.Join(lines[i+1:], "\n"), delimiter), header)
			}
		}
	}
	return nil, errors.New("it must be CSV with a header that names the columns text and label, or one JSON object a line with those fields")
}

func readRows(reader *csv.Reader, header []string) (replies []Reply, _ error) {
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return replies, nil
		}
		if err != nil {
			return nil, err
		}
		line, _ := reader.FieldPos(0)
		if cells = trimmed(cells); len(cells) > len(header) {
			return nil, fmt.Errorf("line %d has more cells than the header: put quotes round a text that holds %q", line, reader.Comma)
		}
		row := map[string]string{}
		for i, cell := range cells {
			row[header[i]] = cell
		}
		if len(row) > 0 {
			replies = append(replies, Reply{Text: row["text"], Label: row["label"], Language: row["language"], Line: line})
		}
	}
}

func newReader(text string, delimiter rune) *csv.Reader {
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma, reader.FieldsPerRecord, reader.TrimLeadingSpace = delimiter, -1, delimiter != '\t'
	return reader
}

// trimmed drops the spaces round cells, and the empty cells at the end of a row.
func trimmed(cells []string) []string {
	last := 0
	for i := range cells {
		if cells[i] = strings.TrimSpace(cells[i]); cells[i] != "" {
			last = i + 1
		}
	}
	return cells[:last]
}
