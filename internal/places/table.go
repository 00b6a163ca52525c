package places

import (
	"archive/zip"
	_ "embed" // The tables are built into the program.
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"sync"

	"simshield/internal/payment"
)

// townsZip holds a file for each country, with a line for each town. Its columns, between tabs, are the name,
// latitude, longitude, population, region and time zone, then the keys of the name's spellings and of the town's other names.
//
//go:embed towns.zip
var townsZip string

// area is what many towns have in common. They share it to save memory.
type area struct{ region, zone string }

type town struct {
	*area
	name       string
	point      payment.Point
	population int
}

// name is one of the names of a town.
type name struct {
	key  string
	town *town
	// alternate marks a translation, a former name or a nickname.
	alternate bool
}

// table is one country's names, in the order of their keys.
type table struct{ names []name }

// countries holds a loader for each country's table, so that only the countries in use take memory.
var countries = sync.OnceValue(loaders)

func loaders() map[string]func() *table {
	archive := must(zip.NewReader(strings.NewReader(townsZip), int64(len(townsZip))))
	byCountry := map[string]func() *table{}
	for _, file := range archive.File {
		byCountry[file.Name] = sync.OnceValue(func() *table { return parseTable(string(must(io.ReadAll(must(file.Open()))))) })
	}
	return byCountry
}

// must stops at a fault in the built-in tables. A test reads them whole, so no release has one.
func must[T any](value T, err error) T {
	if err != nil {
		panic(fmt.Errorf("read the built-in table of towns: %w", err))
	}
	return value
}

func townsOf(country string) *table {
	if load := countries()[country]; load != nil {
		return load()
	}
	return &table{}
}

func parseTable(text string) *table {
	var names []name
	areas := map[area]*area{}
	for line := range strings.Lines(text) {
		cells := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		where := area{region: cells[4], zone: cells[5]}
		if areas[where] == nil {
			areas[where] = new(where)
		}
		t := &town{
			area:       areas[where],
			name:       cells[0],
			point:      payment.Point{Latitude: must(strconv.ParseFloat(cells[1], 64)), Longitude: must(strconv.ParseFloat(cells[2], 64))},
			population: must(strconv.Atoi(cells[3])),
		}
		for key := range strings.FieldsSeq(cells[6]) {
			names = append(names, name{key: key, town: t})
		}
		for key := range strings.FieldsSeq(cells[7]) {
			names = append(names, name{key: key, town: t, alternate: true})
		}
	}
	slices.SortFunc(names, func(a, b name) int { return strings.Compare(a.key, b.key) })
	return &table{names: slices.Clone(names)} // the copy has no spare capacity
}

// withKey lists the names that have a key, or that begin with it. An empty region is any region.
func (t *table) withKey(key, region string, asPrefix bool) (matches []name) {
	if key == "" {
		return nil
	}
	first, _ := slices.BinarySearchFunc(t.names, key, func(n name, key string) int { return strings.Compare(n.key, key) })
	for _, n := range t.names[first:] {
		matched := n.key == key || asPrefix && strings.HasPrefix(n.key, key)
		if !matched {
			break
		}
		if region == "" || n.town.region == region {
			matches = append(matches, n)
		}
	}
	return matches
}
