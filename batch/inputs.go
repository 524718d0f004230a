package batch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/corridor/corridor/problemfile"
)

// resultNames are the fields and columns of a result, which an input may not take.
var resultNames = strings.Split(csvColumns+","+greekColumns+",greeks,greeks_error_estimate", ",")

// copied returns the cells that go to the output, under the names that they have there.
func (c Config) copied(cells []problemfile.Cell) (kept []problemfile.Cell) {
	for _, cell := range cells {
		if cell.IsKey && (!c.Echo || cell.Name == "id" || cell.Name == "title") {
			continue
		}
		if slices.Contains(resultNames, cell.Name) {
			cell.Name = "input." + cell.Name
		}
		kept = append(kept, cell)
	}
	return kept
}

// aligned returns a cell for each column, and a warning for each that has none.
func aligned(cells, columns []problemfile.Cell) (row []problemfile.Cell, warnings []string) {
	if slices.EqualFunc(cells, columns, func(a, b problemfile.Cell) bool { return a.Name == b.Name }) {
		return cells, nil
	}
	places := make(map[string]int, len(columns))
	for i, column := range columns {
		places[column.Name] = i
	}
	row = make([]problemfile.Cell, len(columns))
	for _, cell := range cells {
		if i, found := places[cell.Name]; found {
			row[i] = cell
		} else {
			warnings = append(warnings, fmt.Sprintf("%q is not copied, since the first row gives the columns and lacks it", cell.Name))
		}
	}
	return row, warnings
}

// announcer warns once of each name that is passed through without having been asked for.
type announcer struct {
	Config
	told map[string]bool
}

func (a announcer) announce(cells []problemfile.Cell) {
	const mostTold = 100
	var names []string
	for _, cell := range cells {
		name := strings.TrimPrefix(cell.Name, "input.")
		asked := func(kept string) bool { return strings.EqualFold(strings.TrimSpace(kept), name) }
		if !cell.IsKey && !a.told[name] && len(a.told) < mostTold && !slices.ContainsFunc(a.Reading.Keep, asked) {
			names, a.told[name] = append(names, fmt.Sprintf("%q", name)), true
		}
	}
	if len(names) > 0 && a.Warn != nil {
		a.Warn("not keys, and so only copied to the output: " + strings.Join(names, ", "))
	}
}
