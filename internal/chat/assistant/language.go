// Package assistant holds the bot's side of a conversation: what it says, a
// built-in reader of plain replies, and a model for the rest. All that it knows
// of a language is one file under languages/.
package assistant

import (
	"bytes"
	"embed"
	"fmt"
	"io/fs"
	"path"
	"strings"
	"sync"

	"github.com/nicksnyder/go-i18n/v2/i18n"
	"go.yaml.in/yaml/v3"
	"golang.org/x/text/language"
)

const fallbackLanguage = "en"

//go:embed languages/*.yaml
var languageFiles embed.FS

// builtIn panics on a broken embedded file, which any test of the package finds.
var builtIn = sync.OnceValue(func() *library {
	lib, err := load(languageFiles)
	if err != nil {
		panic(err)
	}
	return lib
})

// catalogue is one language's file.
type catalogue struct {
	// Name is in English, for the model. OwnName is for its speakers.
	Name       string            `yaml:"name"`
	OwnName    string            `yaml:"ownName"`
	TimeLayout string            `yaml:"timeLayout"`
	Phrases    map[Phrase]string `yaml:"phrases"`
	Vocabulary vocabulary        `yaml:"vocabulary"`

	code string
	// tag is the code with the region that was asked for, such as es-MX. It decides how amounts are written.
	tag string
}

// library is every language we have.
type library struct {
	catalogues map[string]catalogue
	bundle     *i18n.Bundle
	grammar    *grammar
}

func load(files fs.FS) (*library, error) {
	names, err := fs.Glob(files, "languages/*.yaml")
	if err != nil {
		return nil, err
	}
	lib := &library{catalogues: map[string]catalogue{}, bundle: i18n.NewBundle(language.English)}
	vocabularies := map[string]vocabulary{}
	for _, name := range names {
		c, err := lib.add(files, name)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		vocabularies[c.code] = c.Vocabulary
	}
	lib.grammar, err = compile(vocabularies)
	return lib, err
}

func (l *library) add(files fs.FS, name string) (catalogue, error) {
	c := catalogue{code: strings.ToLower(strings.TrimSuffix(path.Base(name), ".yaml"))}
	tag, err := language.Parse(c.code)
	if err != nil {
		return c, err
	}
	c.tag = c.code
	data, err := fs.ReadFile(files, name)
	if err != nil {
		return c, err
	}
	decoder := yaml.NewDecoder(bytes.NewReader(data))
	decoder.KnownFields(true)
	if err := decoder.Decode(&c); err != nil {
		return c, err
	}
	for phrase, text := range c.Phrases {
		if err := l.bundle.AddMessages(tag, &i18n.Message{ID: string(phrase), Other: text}); err != nil {
			return c, err
		}
	}
	l.catalogues[c.code] = c
	return c, nil
}

// choose finds the catalogue for a code, or else the English one.
func (l *library) choose(code string) catalogue {
	if c, ok := l.find(code); ok {
		return c
	}
	return l.catalogues[fallbackLanguage]
}

// find finds the catalogue for a code such as "es-419", and keeps the code's region in its tag.
func (l *library) find(code string) (catalogue, bool) {
	code = strings.ReplaceAll(strings.ToLower(strings.TrimSpace(code)), "_", "-")
	if c, ok := l.catalogues[code]; ok {
		return c, true
	}
	base, _, _ := strings.Cut(code, "-")
	c, ok := l.catalogues[base]
	if region, confidence := language.Make(code).Region(); ok && confidence == language.Exact {
		c.tag = base + "-" + region.String()
	}
	return c, ok
}
