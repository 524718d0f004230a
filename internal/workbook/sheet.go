package workbook

import (
	"cmp"
	"io"
	"slices"
	"strconv"
)

const (
	maxColumns = 1 << 14
	maxMerges  = 1 << 20
)

// Rows streams a sheet.
type Rows struct {
	book   *Book
	parser *parser
	number int
	// waiting are the merged ranges that have not begun, in order, and open those that have not ended.
	waiting, open []area
	// unsaved are the ranges of the array formulas whose first cell has no result, and saved those of the
	// others. Both hold only the ranges that have not ended.
	unsaved, saved []area
}

// Span is the part of a merged range that lies in one row.
type Span struct {
	// First and Last are its columns, counting from 0.
	First, Last int
	// Continued reports that the range began in an earlier row.
	Continued bool
}

// Rows opens a sheet. Its merged ranges come last in the file, so it is read through once first.
func (b *Book) Rows(s Sheet) (*Rows, error) {
	r := &Rows{book: b, parser: b.parse(s.part)}
	err := b.visit(s.part, func(p *parser) {
		if !p.opens("mergeCell") {
			return
		}
		merged, ok := parseArea(p.attribute("ref"))
		r.waiting = append(r.waiting, merged)
		if !ok || len(r.waiting) > maxMerges {
			p.Fail(errDamaged)
		}
	})
	slices.SortFunc(r.waiting, func(a, b area) int { return cmp.Compare(a.top, b.top) })
	return r, err
}

// Next returns the next row that the sheet stores, with its number, or [io.EOF]. Every cell of a merged
// range has the text of its first. A formula whose value was not saved is given with its = sign, in every
// cell that it fills.
func (r *Rows) Next() (number int, cells []string, err error) {
	p := r.parser
	for !p.opens("row") {
		if !p.next() {
			return 0, nil, cmp.Or(p.Err(), io.EOF)
		}
	}
	stated, _ := strconv.Atoi(p.attribute("r"))
	r.number = max(stated, r.number+1)
	var lacking []bool
	for p.next() && !p.closes("row") {
		if !p.opens("c") {
			continue
		}
		_, column := address(p.attribute("r"))
		column = cmp.Or(column, len(cells)+1)
		if column <= len(cells) || column > maxColumns {
			p.Fail(errDamaged)
			break
		}
		for len(cells) < column-1 {
			cells = append(cells, "")
			lacking = append(lacking, true)
		}
		stored := p.cell()
		cells = append(cells, r.read(stored))
		lacking = append(lacking, r.book.lacksResult(stored))
	}
	if p.Err() != nil {
		return 0, nil, p.Err()
	}
	cells, err = r.spreadArrays(cells, lacking)
	if err != nil {
		return 0, nil, err
	}
	cells, err = r.spreadMerges(cells)
	return r.number, cells, err
}

// Merged returns the merged ranges that cross the latest row and are not empty.
func (r *Rows) Merged() (spans []Span) {
	for _, merged := range r.open {
		spans = append(spans, Span{First: merged.left - 1, Last: merged.right - 1, Continued: merged.top < r.number})
	}
	return spans
}

// read returns the text of a cell, and notes the range of an array formula that begins there.
func (r *Rows) read(c cell) string {
	unsaved := c.formula != "" && r.book.lacksResult(c)
	if array, isArray := parseArea(c.fills); isArray {
		array.text = c.formula
		if unsaved {
			r.unsaved = append(r.unsaved, array)
		} else {
			r.saved = append(r.saved, array)
		}
	}
	if unsaved {
		return c.formula
	}
	text, ok := r.book.text(c)
	if !ok {
		r.parser.Fail(errDamaged)
	}
	return text
}

// spreadArrays writes each array formula into the cells of this row that it fills and that have no result.
// If its first cell has none, the values in the others are stale or padding. Lacking marks the cells that
// have no result by their own showing.
func (r *Rows) spreadArrays(cells []string, lacking []bool) (_ []string, err error) {
	r.saved, err = crossing(r.saved, r.number)
	if err != nil {
		return nil, err
	}
	for _, array := range r.saved {
		cells = array.widen(cells)
		for i := array.left - 1; i < array.right; i++ {
			if i >= len(lacking) || lacking[i] {
				cells[i] = array.text
			}
		}
	}
	r.unsaved, err = crossing(r.unsaved, r.number)
	return fill(cells, r.unsaved), err
}

// spreadMerges fills in the merged ranges that cross this row.
func (r *Rows) spreadMerges(cells []string) (_ []string, err error) {
	for len(r.waiting) > 0 && r.waiting[0].top <= r.number {
		merged := r.waiting[0]
		r.waiting = r.waiting[1:]
		if merged.top == r.number && merged.left <= len(cells) && cells[merged.left-1] != "" {
			merged.text = cells[merged.left-1]
			r.open = append(r.open, merged)
		}
	}
	r.open, err = crossing(r.open, r.number)
	return fill(cells, r.open), err
}

// fill writes the text of each area into all its columns.
func fill(cells []string, areas []area) []string {
	for _, a := range areas {
		cells = a.widen(cells)
		for i := a.left - 1; i < a.right; i++ {
			cells[i] = a.text
		}
	}
	return cells
}
