package workbook

import (
	"cmp"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"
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
	waiting, open []merge
}

// merge is a range of cells that show one text. Rows and columns count from 1.
type merge struct {
	top, left, bottom, right int
	text                     string
}

// Rows opens a sheet. Its merged ranges come last in the file, so it is read through once first.
func (b *Book) Rows(s Sheet) (*Rows, error) {
	r := &Rows{book: b, parser: b.parse(s.part)}
	err := b.visit(s.part, func(p *parser) {
		if !p.opens("mergeCell") {
			return
		}
		first, last, _ := strings.Cut(p.attribute("ref"), ":")
		var m merge
		m.top, m.left = address(first)
		m.bottom, m.right = address(cmp.Or(last, first))
		if r.waiting = append(r.waiting, m); m.left < 1 || m.right < m.left || m.right > maxColumns || len(r.waiting) > maxMerges {
			p.Fail(errDamaged)
		}
	})
	slices.SortFunc(r.waiting, func(a, b merge) int { return cmp.Compare(a.top, b.top) })
	return r, err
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

// Next returns the next row that the sheet stores, with its number, or [io.EOF]. Every cell of a merged
// range has the text of its first. A formula whose value was not saved is given with its = sign.
func (r *Rows) Next() (number int, cells []string, err error) {
	p := r.parser
	for !p.opens("row") {
		if !p.next() {
			return 0, nil, cmp.Or(p.Err(), io.EOF)
		}
	}
	stated, _ := strconv.Atoi(p.attribute("r"))
	r.number = max(stated, r.number+1)
	for p.next() && !p.closes("row") {
		if !p.opens("c") {
			continue
		}
		_, column := address(p.attribute("r"))
		if column = cmp.Or(column, len(cells)+1); column <= len(cells) || column > maxColumns {
			p.Fail(errDamaged)
			break
		}
		cells = append(append(cells, make([]string, column-1-len(cells))...), r.cell())
	}
	if p.Err() != nil {
		return 0, nil, p.Err()
	}
	cells, err = r.spread(cells)
	return r.number, cells, err
}

func (r *Rows) cell() string {
	p := r.parser
	kind := p.attribute("t")
	index, _ := strconv.Atoi(p.attribute("s"))
	var stored, formula string
	saved := false
	for p.next() && !p.closes("c") {
		switch {
		case p.opens("v"):
			stored, saved = p.text("v"), true
		case p.opens("is"):
			stored, saved, kind = p.richText("is"), true, "str"
		case p.opens("f"):
			formula = "=" + p.text("f")
		}
	}
	switch {
	case stored == "" && !(saved && kind == "str"):
		return formula
	case kind == "s":
		i, err := strconv.Atoi(strings.TrimSpace(stored))
		if err != nil || i < 0 || i >= len(r.book.strings) {
			p.Fail(errDamaged)
			return ""
		}
		return r.book.strings[i]
	case kind == "b":
		return map[bool]string{true: "FALSE", false: "TRUE"}[stored == "0"]
	case kind != "" && kind != "n":
		return stored
	case index < 0 || index >= len(r.book.styles):
		return r.book.show(stored, plain)
	}
	return r.book.show(stored, r.book.styles[index])
}

// spread fills in the merged ranges that cross this row.
func (r *Rows) spread(cells []string) ([]string, error) {
	for ; len(r.waiting) > 0 && r.waiting[0].top <= r.number; r.waiting = r.waiting[1:] {
		if m := r.waiting[0]; m.top == r.number && m.left <= len(cells) && cells[m.left-1] != "" {
			m.text = cells[m.left-1]
			r.open = append(r.open, m)
		}
	}
	r.open = slices.DeleteFunc(r.open, func(m merge) bool { return m.bottom < r.number })
	filled := 0
	for _, m := range r.open {
		if filled += m.right - m.left + 1; filled > maxColumns {
			return nil, errors.New("the sheet has merged cells that overlap; save it again from a spreadsheet")
		}
		cells = append(cells, make([]string, max(0, m.right-len(cells)))...)
		for column := m.left; column <= m.right; column++ {
			cells[column-1] = m.text
		}
	}
	return cells, nil
}
