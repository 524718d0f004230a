package workbook

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"
)

// area is a rectangle of cells that share one text, because they are merged or because one array formula
// fills them. Rows and columns count from 1.
type area struct {
	top, left, bottom, right int
	text                     string
}

// parseArea reads a reference such as B2:C4 or B2, and reports whether it lies within a sheet.
func parseArea(reference string) (a area, ok bool) {
	first, last, _ := strings.Cut(reference, ":")
	a.top, a.left = address(first)
	a.bottom, a.right = address(cmp.Or(last, first))
	return a, a.left >= 1 && a.left <= a.right && a.right <= maxColumns
}

// address reads one such as C7. A part that is missing is 0.
func address(text string) (row, column int) {
	digits := strings.TrimLeft(strings.ToUpper(text), "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	row, _ = strconv.Atoi(digits)
	for _, letter := range strings.TrimSuffix(strings.ToUpper(text), digits) {
		column = min(26*column+int(letter-'A')+1, maxColumns+1)
	}
	return row, column
}

var errOverlap = errors.New("the sheet has merged cells or array formulas that overlap; " +
	"save it again from a spreadsheet")

// crossing drops the areas that end above a row. It fails if the rest are too wide to lie side by side.
func crossing(areas []area, row int) ([]area, error) {
	areas = slices.DeleteFunc(areas, func(a area) bool { return a.bottom < row })
	width := 0
	for _, a := range areas {
		width += a.right - a.left + 1
	}
	if width > maxColumns {
		return nil, errOverlap
	}
	return areas, nil
}

// widen adds empty cells to a row until it reaches the right edge of the area.
func (a area) widen(cells []string) []string {
	return append(cells, make([]string, max(0, a.right-len(cells)))...)
}
