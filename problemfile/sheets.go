package problemfile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/workbook"
)

// openWorkbook takes the sheet that was named, or else the first visible one with the most keys.
func (o RowOptions) openWorkbook(r io.Reader, name string) (*Rows, error) {
	data, err := io.ReadAll(io.LimitReader(r, workbook.MaxSize+1))
	var book *workbook.Book
	if err == nil {
		book, err = workbook.Open(data)
	}
	if err != nil {
		return nil, fault.Invalid("", "%s: %v", name, err)
	}
	var best *Rows
	var all, tables []string
	var chosen string
	var headless error
	for _, sheet := range book.Sheets {
		if all = append(all, sheet.Name); o.Sheet == "" && sheet.Hidden || o.Sheet != "" && !strings.EqualFold(o.Sheet, sheet.Name) {
			continue
		}
		rows, err := o.openSheet(book, sheet, name)
		switch {
		case errors.Is(err, errNoHeader):
			headless = cmp.Or(headless, err)
			continue
		case err != nil && len(book.Sheets) > 1 && o.Sheet == "":
			return nil, fmt.Errorf("%w; that is on the sheet %q, and --sheet picks another", err, sheet.Name)
		case err != nil:
			return nil, err
		}
		if tables = append(tables, sheet.Name); best == nil || rows.table.keyCount() > best.table.keyCount() {
			best, chosen = rows, sheet.Name
		}
	}
	switch {
	case best == nil && headless != nil:
		return nil, headless
	case best == nil:
		return nil, fault.Invalid("sheet", "must be one of %q, which %s has", all, name)
	case len(tables) > 1:
		others := slices.DeleteFunc(tables, func(other string) bool { return other == chosen })
		best.warnings = append(best.warnings, fmt.Sprintf("only the sheet %q is read, and not %q; --sheet picks another", chosen, others))
	}
	return best, nil
}

// openSheet writes each row as a line of CSV.
func (o RowOptions) openSheet(book *workbook.Book, sheet workbook.Sheet, name string) (*Rows, error) {
	stored, err := book.Rows(sheet)
	if err != nil {
		return nil, fault.Invalid("", "%s: %v", name, err)
	}
	rows := &Rows{name: name, options: o, isSheet: true}
	rows.source = func() (line, error) {
		for {
			number, cells, err := stored.Next()
			if err != nil {
				return line{}, err
			}
			var text strings.Builder
			for _, cell := range cells {
				if text.Len() <= MaxSize {
					text.WriteString(`"` + strings.ReplaceAll(cell, `"`, `""`) + `",`)
				}
			}
			if !blank(text.String()) {
				return line{
					text:    strings.TrimSuffix(text.String(), ","),
					number:  number,
					tooLong: text.Len() > MaxSize,
					merged:  stored.Merged(),
				}, nil
			}
		}
	}
	return rows, rows.findTable(",")
}
