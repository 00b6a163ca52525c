// Command generate writes the tables of the package places from GeoNames' cities500.txt:
//
//	go run ./internal/places/generate cities500.txt internal/places
package main

import (
	"archive/zip"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"log"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

type town struct {
	name, asciiName       string
	alternates            []string
	latitude, longitude   float64
	country, region, zone string
	population            int
}

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: generate CITIES500.TXT FOLDER")
	}
	if err := generate(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func generate(source, folder string) error {
	towns, err := readTowns(source)
	if err != nil {
		return fmt.Errorf("read %s: %w", source, err)
	}
	archive, err := packTowns(towns)
	if err != nil {
		return fmt.Errorf("pack the towns: %w", err)
	}
	zones, points := packZones(towns)
	return errors.Join(
		os.WriteFile(filepath.Join(folder, "towns.zip"), archive, 0o644),
		os.WriteFile(filepath.Join(folder, "zones.txt"), zones, 0o644),
		os.WriteFile(filepath.Join(folder, "zones.bin"), points, 0o644),
	)
}

// goneFeatures are GeoNames' codes for places that are historical, abandoned or destroyed.
var goneFeatures = []string{"PPLH", "PPLCH", "PPLQ", "PPLW"}

func readTowns(source string) (towns []town, _ error) {
	data, err := os.ReadFile(source)
	if err != nil {
		return nil, err
	}
	for i, line := range strings.Split(strings.TrimSpace(string(data)), "\n") {
		cells := strings.Split(line, "\t")
		if len(cells) != 19 {
			return nil, fmt.Errorf("line %d has %d columns, not 19", i+1, len(cells))
		}
		latitude, badLatitude := strconv.ParseFloat(cells[4], 64)
		longitude, badLongitude := strconv.ParseFloat(cells[5], 64)
		population, badPopulation := strconv.Atoi(cells[14])
		if err := errors.Join(badLatitude, badLongitude, badPopulation); err != nil {
			return nil, fmt.Errorf("line %d: %w", i+1, err)
		}
		if slices.Contains(goneFeatures, cells[7]) || cells[17] == "" {
			continue
		}
		towns = append(towns, town{
			name: cells[1], asciiName: cells[2], alternates: strings.Split(cells[3], ","), latitude: latitude, longitude: longitude,
			country: cells[8], region: regionOf(cells[8], cells[10], cells[11], cells[12]), zone: cells[17], population: population,
		})
	}
	slices.SortStableFunc(towns, func(a, b town) int { return cmp.Compare(a.asciiName, b.asciiName) })
	return towns, nil
}

// postalAbbreviations replace GeoNames' numbers for the provinces of Canada and the states of Australia.
var postalAbbreviations = map[string]string{
	"CA01": "AB", "CA02": "BC", "CA03": "MB", "CA04": "NB", "CA05": "NL", "CA07": "NS", "CA08": "ON",
	"CA09": "PE", "CA10": "QC", "CA11": "SK", "CA12": "YT", "CA13": "NT", "CA14": "NU",
	"AU01": "ACT", "AU02": "NSW", "AU03": "NT", "AU04": "QLD", "AU05": "SA", "AU06": "TAS", "AU07": "VIC", "AU08": "WA",
}

// regionOf picks, from a town's three levels of administrative code, the one that an address can be matched with.
func regionOf(country, first, second, third string) string {
	switch country {
	case "US":
		return first
	case "FR": // the department; both of Corsica's have postal codes that begin 20
		return strings.NewReplacer("2A", "20", "2B", "20").Replace(second)
	case "ES": // a municipality's code begins with its province's
		return third[:min(2, len(third))]
	default:
		return postalAbbreviations[country+first]
	}
}

func packTowns(towns []town) ([]byte, error) {
	lines := map[string][]byte{}
	for _, t := range towns {
		own, other := keysOf(t)
		lines[t.country] = fmt.Appendf(lines[t.country], "%s\t%.2f\t%.2f\t%d\t%s\t%s\t%s\t%s\n",
			t.name, t.latitude, t.longitude, t.population, t.region, t.zone, strings.Join(own, " "), strings.Join(other, " "))
	}
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, country := range slices.Sorted(maps.Keys(lines)) {
		file, err := archive.Create(country)
		if err != nil {
			return nil, err
		}
		if _, err := file.Write(lines[country]); err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return packed.Bytes(), err
}
