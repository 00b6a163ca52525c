package table

import (
	"archive/zip"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

var errNotWorkbook = errors.New("this is neither CSV nor a whole .xlsx workbook: unpack it, or save it again as one of those")

// archive hands out the parts of a workbook, within the limit on what they unpack to. It
// goes by the sizes that the archive declares, since package zip reads no byte past them.
type archive struct {
	parts       map[string]*zip.File
	limit, used uint64
}

func (f File) openArchive() (*archive, error) {
	zipped, err := zip.NewReader(f.Data, f.Size)
	if err != nil {
		return nil, errNotWorkbook
	}
	a := &archive{parts: map[string]*zip.File{}, limit: min(max(uint64(f.Size)*maxPacking, alwaysUnpackable), maxUnpacked)}
	if f.MaxUnpacked > 0 {
		a.limit = min(a.limit, f.MaxUnpacked)
	}
	for _, part := range zipped.File {
		a.parts[partName(part.Name)] = part
	}
	return a, nil
}

func partName(name string) string {
	return strings.ToLower(path.Join("/", strings.ReplaceAll(name, `\`, "/")))
}

// part finds a part of at most some size, and counts it against the limit.
func (a *archive) part(name string, most uint64) (*zip.File, error) {
	part := a.parts[partName(name)]
	if part == nil {
		return nil, errNotWorkbook
	}
	size := part.UncompressedSize64
	switch {
	case size > a.limit-a.used:
		return nil, fmt.Errorf("with its part %s, the workbook unpacks to more than its limit of %d MiB; "+
			"look for a huge cell, or save it as CSV", part.Name, a.limit>>20)
	case size > most:
		return nil, fmt.Errorf("the workbook's part %s unpacks to more than its limit of %d MiB; save it as CSV", part.Name, most>>20)
	}
	a.used += size
	return part, nil
}

// walk visits each token of the part with some name.
func (a *archive) walk(name string, most uint64, visit func(xml.Token) error) error {
	part, err := a.part(name, most)
	if err != nil {
		return err
	}
	if err := walk(part, visit); err != nil {
		return fmt.Errorf("the workbook's part %s cannot be read: %w", part.Name, err)
	}
	return nil
}

// link is a reference from one part to another. Its kind is such as "worksheet" or "styles".
type link struct{ kind, target string }

// links gives a part's references by their ids. The archive's own are those of "/".
func (a *archive) links(from string) (map[string]link, error) {
	folder, name := path.Split(from)
	links := map[string]link{}
	err := a.walk(folder+"_rels/"+name+".rels", maxOtherPart, func(token xml.Token) error {
		if tag, ok := token.(xml.StartElement); ok && tag.Name.Local == "Relationship" {
			target := attribute(tag, "Target")
			if !path.IsAbs(target) {
				target = path.Join(folder, target)
			}
			links[attribute(tag, "Id")] = link{kind: path.Base(attribute(tag, "Type")), target: target}
		}
		return nil
	})
	return links, err
}

func targetOf(links map[string]link, kind string) string {
	for _, link := range links {
		if link.kind == kind {
			return link.target
		}
	}
	return ""
}

// walk streams a part's XML, and stops at the first error of visit.
func walk(part *zip.File, visit func(xml.Token) error) error {
	content, err := part.Open()
	if err != nil {
		return err
	}
	defer func() { _ = content.Close() }() // it was only read
	// The decoder holds a whole token in memory, so each may take only so many bytes.
	allowance := &io.LimitedReader{R: content}
	decoder := xml.NewDecoder(allowance)
	for {
		allowance.N = maxRowBytes
		token, err := decoder.RawToken()
		switch {
		case allowance.N == 0:
			return errLongRow
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		}
		if err := visit(token); err != nil {
			return err
		}
	}
}

func attribute(tag xml.StartElement, name string) string {
	for _, attr := range tag.Attr {
		if attr.Name.Local == name {
			return attr.Value
		}
	}
	return ""
}

func flag(tag xml.StartElement, name string) bool {
	value := attribute(tag, name)
	return value == "1" || value == "true"
}
