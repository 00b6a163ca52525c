package main

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math"
	"slices"
	"strings"
)

// cell is a square of half a degree.
type cell struct{ row, column int }

func (t town) cell() cell {
	return cell{int(math.Floor(t.latitude * 2)), int(math.Floor(t.longitude * 2))}
}

func (t town) countryZone() string { return t.country + " " + t.zone }

// packZones lists each country's zones, the most populous first, and the towns by which a point finds its zone.
func packZones(towns []town) (list, points []byte) {
	people := map[string]int{}
	for _, t := range towns {
		people[t.countryZone()] += t.population
	}
	zones := slices.SortedFunc(maps.Keys(people), func(a, b string) int {
		return cmp.Or(cmp.Compare(a[:2], b[:2]), cmp.Compare(people[b], people[a]), cmp.Compare(a, b))
	})
	kept := thinOut(towns)
	slices.SortStableFunc(kept, func(a, b town) int { return cmp.Compare(a.latitude, b.latitude) })
	for _, t := range kept {
		for _, number := range []int{int(math.Round(t.latitude * 100)), int(math.Round(t.longitude * 100)), slices.Index(zones, t.countryZone())} {
			points = binary.BigEndian.AppendUint16(points, uint16(number))
		}
	}
	return []byte(strings.Join(zones, "\n") + "\n"), points
}

// thinOut keeps every town near the edge of a zone, and one town to a cell elsewhere.
func thinOut(towns []town) (kept []town) {
	zonesIn := map[cell][]string{}
	for _, t := range towns {
		if !slices.Contains(zonesIn[t.cell()], t.countryZone()) {
			zonesIn[t.cell()] = append(zonesIn[t.cell()], t.countryZone())
		}
	}
	taken := map[cell]bool{}
	for _, t := range towns {
		if !taken[t.cell()] || nearAnotherZone(t, zonesIn) {
			kept = append(kept, t)
			taken[t.cell()] = true
		}
	}
	return kept
}

func nearAnotherZone(t town, zonesIn map[cell][]string) bool {
	home, own := t.cell(), t.countryZone()
	for row := home.row - 1; row <= home.row+1; row++ {
		for column := home.column - 1; column <= home.column+1; column++ {
			if slices.ContainsFunc(zonesIn[cell{row, column}], func(zone string) bool { return zone != own }) {
				return true
			}
		}
	}
	return false
}
