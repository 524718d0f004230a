package problemfile

import (
	"fmt"
	"slices"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/workbook"
)

// This file reads the header of a sheet whose cells are merged, across columns or down rows.

// joinColumns makes one column of those that a merged key heads.
func (t *table) joinColumns(merged []workbook.Span) {
	for _, span := range merged {
		if span.First < span.Last && span.Last < len(t.columns) && t.columns[span.First].IsKey {
			clear(t.columns[span.First+1 : span.Last+1])
			t.wide = append(t.wide, span)
		}
	}
}

// gatherWide moves the value under each wide key into the first of its columns. Two different values
// under one key are an error.
func (t *table) gatherWide(cells []string) error {
	for _, span := range t.wide {
		for j := span.First + 1; j <= span.Last && j < len(cells); j++ {
			held := cells[span.First]
			switch {
			case cells[j] == "":
			case held == "" || held == cells[j]:
				cells[span.First] = cells[j]
				cells[j] = ""
			default:
				return fault.Invalid(t.columns[span.First].Name,
					"heads several columns, which hold both %q and %q; keep one", held, cells[j])
			}
		}
	}
	return nil
}

// continuesKey reports whether line i of a sheet has a key that is merged with the cell above it.
func (r *Rows) continuesKey(i int) bool {
	if i >= maxPreamble || !r.reach(i) || len(r.ahead[i].merged) == 0 {
		return false
	}
	columns := newTable(r.ahead[i], ',').columns
	return slices.ContainsFunc(r.ahead[i].merged, func(span workbook.Span) bool {
		return span.Continued && span.First < len(columns) && columns[span.First].IsKey
	})
}

// stackHeader returns the layout of the header to which the given line of a sheet belongs, and the line after
// that header. A header takes up all the rows that a merged key joins.
func (r *Rows) stackHeader(within int) (t *table, end int) {
	first := within
	for first > 0 && r.continuesKey(first) {
		first--
	}
	t = newTable(r.ahead[first], ',')
	for end = first + 1; r.continuesKey(end); end++ {
		r.warnings = append(r.warnings, t.addTier(r.ahead[end])...)
	}
	return t, end
}

// addTier adds a lower row of the header. A name there replaces the one above it, which headed a group of
// columns. Only a key above a single column outranks a name that is no key, and that name gets a warning.
func (t *table) addTier(tier line) (warnings []string) {
	lower := newTable(tier, ',')
	for len(t.columns) < len(lower.columns) {
		t.columns = append(t.columns, Cell{})
	}
	var stillWide []workbook.Span
	for _, span := range t.wide {
		if lower.namesAnyOf(span) {
			t.columns[span.First] = Cell{}
		} else {
			stillWide = append(stillWide, span)
		}
	}
	t.wide = append(stillWide, lower.wide...)
	for j, column := range lower.columns {
		switch {
		case column.Name == "":
		case t.columns[j].IsKey && !column.IsKey:
			warnings = append(warnings, fmt.Sprintf("%q under %s is part of the header, and has no effect",
				column.Name, t.columns[j].Name))
		default:
			t.columns[j] = column
		}
	}
	for _, span := range lower.wide {
		clear(t.columns[span.First+1 : span.Last+1])
	}
	return warnings
}

// namesAnyOf reports whether any column of the span has a name.
func (t *table) namesAnyOf(span workbook.Span) bool {
	for j := span.First; j <= span.Last && j < len(t.columns); j++ {
		if t.columns[j].Name != "" {
			return true
		}
	}
	return false
}
