package table

import (
	"encoding/xml"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"simshield/internal/files"
)

// What a workbook's file begins with. The second is the old .xls, and also any workbook with a password.
const (
	zipMark      = "PK\x03\x04"
	compoundMark = "\xd0\xcf\x11\xe0"
)

// workbook is what its sheets share. It is read here, and not by a spreadsheet library, because
// those load a whole sheet to learn a cell's format or its merges, and set no limit on a cell.
type workbook struct {
	// text holds the shared strings end to end, and ends says where each of them stops.
	text     string
	ends     []uint32
	formats  []numberFormat
	from1904 bool
	merges   int
}

// sheets gives a workbook's sheets, and nil for a file that is no workbook.
func (f File) sheets() ([]*sheet, error) {
	mark := make([]byte, len(zipMark))
	_, _ = f.Data.ReadAt(mark, 0) // a shorter file is fine, and a failed read will fail again
	switch string(mark) {
	case compoundMark:
		return nil, errors.New("this is an old .xls workbook, or one with a password: save it as .xlsx or CSV, with no password")
	case zipMark:
		return f.openWorkbook()
	default:
		return nil, nil
	}
}

func (f File) openWorkbook() ([]*sheet, error) {
	parts, err := f.openArchive()
	if err != nil {
		return nil, err
	}
	links, err := parts.links("/")
	if err != nil {
		return nil, err
	}
	index := targetOf(links, "officeDocument")
	links, err = parts.links(index)
	if err != nil {
		return nil, err
	}
	book := &workbook{}
	sheets, err := book.listSheets(parts, index, links)
	if err != nil {
		return nil, err
	}
	if err := book.readFormats(parts, targetOf(links, "styles")); err != nil {
		return nil, err
	}
	if err := book.readSharedStrings(parts, targetOf(links, "sharedStrings")); err != nil {
		return nil, err
	}
	for _, s := range sheets {
		if err := s.findMerges(); err != nil {
			return nil, fmt.Errorf("the sheet %q cannot be read: %w", s.name, err)
		}
	}
	return sheets, nil
}

func (w *workbook) listSheets(parts *archive, index string, links map[string]link) (sheets []*sheet, _ error) {
	err := parts.walk(index, maxOtherPart, func(token xml.Token) error {
		tag, _ := token.(xml.StartElement)
		switch {
		case tag.Name.Local == "workbookPr" && flag(tag, "date1904"):
			w.from1904 = true
		case tag.Name.Local == "sheet" && len(sheets) == maxSheets:
			return fmt.Errorf("it has more than the limit of %d sheets", maxSheets)
		case tag.Name.Local == "sheet":
			state := attribute(tag, "state")
			sheets = append(sheets, &sheet{
				book: w, name: attribute(tag, "name"), hidden: state != "" && state != "visible", link: links[attribute(tag, "id")],
			})
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(sheets) == 0 {
		return nil, errNotWorkbook
	}
	for _, s := range sheets {
		if len(sheets) > 1 {
			s.label = s.name
		}
		if s.hidden {
			continue
		}
		s.part, err = parts.part(s.link.target, maxUnpacked)
		if err != nil {
			return nil, err
		}
	}
	return sheets, nil
}

// readFormats learns the number format of each style that a cell can have.
func (w *workbook) readFormats(parts *archive, name string) error {
	if name == "" {
		return nil
	}
	custom, section := map[string]numberFormat{}, ""
	return parts.walk(name, maxOtherPart, func(token xml.Token) error {
		tag, _ := token.(xml.StartElement)
		switch element := tag.Name.Local; {
		case element == "numFmts", element == "cellXfs", element == "cellStyleXfs", element == "dxfs":
			section = element
		case element == "numFmt" && section == "numFmts":
			custom[attribute(tag, "numFmtId")] = parseFormat(attribute(tag, "formatCode"))
		case element == "xf" && section == "cellXfs":
			id := attribute(tag, "numFmtId")
			format, defined := custom[id]
			if !defined {
				format = builtInFormat(id)
			}
			w.formats = append(w.formats, format)
		}
		return nil
	})
}

func (w *workbook) readSharedStrings(parts *archive, name string) error {
	if name == "" {
		return nil
	}
	var (
		all  strings.Builder
		item cellText
	)
	err := parts.walk(name, maxSharedText, func(token xml.Token) error {
		if tag, ok := token.(xml.EndElement); ok && tag.Name.Local == "si" {
			all.WriteString(shownText(item.take()))
			w.ends = append(w.ends, uint32(all.Len()))
		}
		return item.add(token)
	})
	w.text = all.String()
	return err
}

func (w *workbook) sharedString(index string) (string, error) {
	i, err := strconv.Atoi(index)
	switch {
	case err != nil, i < 0, i >= len(w.ends):
		return "", errors.New("a cell refers to text that the workbook does not hold")
	case i == 0:
		return w.text[:w.ends[0]], nil
	default:
		return w.text[w.ends[i-1]:w.ends[i]], nil
	}
}

// cellText gathers the text of one cell, which comes in several runs if parts of it are styled.
type cellText struct {
	bytes []byte
	// phonetic is set within a guide to pronunciation, which is no part of the text.
	inText, phonetic bool
}

func (c *cellText) add(token xml.Token) error {
	switch token := token.(type) {
	case xml.StartElement:
		c.inText = token.Name.Local == "t" || token.Name.Local == "v"
		c.phonetic = c.phonetic || token.Name.Local == "rPh"
	case xml.EndElement:
		c.inText = false
		c.phonetic = c.phonetic && token.Name.Local != "rPh"
	case xml.CharData:
		if c.inText && !c.phonetic {
			c.bytes = append(c.bytes, token...)
		}
	}
	if len(c.bytes) > maxRowBytes {
		return errLongRow
	}
	return nil
}

func (c *cellText) take() string {
	text := string(c.bytes)
	c.bytes = c.bytes[:0]
	return text
}

// escaped is how a workbook stores a character that XML cannot hold, as in _x000D_.
var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func shownText(stored string) string {
	if strings.Contains(stored, "_x") {
		stored = escaped.ReplaceAllStringFunc(stored, func(escape string) string {
			code, _ := strconv.ParseUint(escape[2:6], 16, 16) // the pattern admits only hexadecimal digits
			return string(rune(code))
		})
	}
	return tidyCell(files.PlainSpaces(stored))
}
