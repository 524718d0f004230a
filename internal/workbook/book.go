// Package workbook streams the cells of an Excel workbook (ECMA-376) as text.
//
// It reads with the standard library alone, because a spreadsheet library would double the time
// that every command takes to start, and would hold a whole sheet in memory to tell a date from a number.
package workbook

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"path"
	"strings"
)

// MaxSize is the most bytes in a workbook, and in each of its parts once unpacked.
const MaxSize = 256 << 20

const (
	zipMagic    = "PK\x03\x04"
	legacyMagic = "\xd0\xcf\x11\xe0"
	maxSheets   = 1000
)

// Is reports whether a file that begins so is a workbook of some kind, and no text.
func Is(head []byte) bool {
	return bytes.HasPrefix(head, []byte(zipMagic)) || bytes.HasPrefix(head, []byte(legacyMagic))
}

// Book is an open workbook.
type Book struct {
	Sheets []Sheet

	parts    map[string]*zip.File
	strings  []string
	styles   []style
	from1904 bool
	// uncalculated reports that the book asks to be calculated when it is opened. A library that writes
	// formulas and cannot calculate them does so. XlsxWriter also saves 0 as the value of each.
	uncalculated bool
}

// Sheet is one table of a book.
type Sheet struct {
	Name   string
	Hidden bool
	part   string
}

var errDamaged = errors.New("the workbook is damaged; open it in a spreadsheet and save it again")

// Open reads all but the sheets themselves.
func Open(data []byte) (*Book, error) {
	switch {
	case bytes.HasPrefix(data, []byte(legacyMagic)):
		return nil, errors.New("this is an .xls workbook, or one with a password; save it as .xlsx or CSV, with none")
	case len(data) > MaxSize:
		return nil, fmt.Errorf("the workbook is larger than the limit of %d MiB; save it as CSV", MaxSize>>20)
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, errDamaged
	}
	b := &Book{parts: map[string]*zip.File{}}
	for _, file := range archive.File {
		b.parts[partName(file.Name)] = file
	}
	main := "xl/workbook.xml"
	if links, err := b.links(""); err == nil {
		main = links.ofKind("officeDocument", main)
	}
	if b.parts[main] == nil || !strings.HasSuffix(main, ".xml") {
		return nil, errors.New("this archive is no .xlsx workbook; save the table as .xlsx or CSV")
	}
	links, err := b.links(main)
	if err != nil {
		return nil, err
	}
	for _, err := range []error{b.readSheets(main, links), b.readStrings(links.ofKind("sharedStrings", "")), b.readStyles(links.ofKind("styles", ""))} {
		if err != nil {
			return nil, err
		}
	}
	return b, nil
}

func partName(name string) string {
	return strings.ToLower(strings.TrimPrefix(path.Clean(strings.ReplaceAll(name, `\`, "/")), "/"))
}

type link struct{ id, kind, part string }

type links []link

func (l links) ofKind(kind, fallback string) string {
	for _, link := range l {
		if link.kind == kind {
			return link.part
		}
	}
	return fallback
}

// links returns the parts that a part refers to.
func (b *Book) links(from string) (found links, err error) {
	dir, name := path.Split(from)
	err = b.visit(dir+"_rels/"+name+".rels", func(p *parser) {
		if p.opens("Relationship") && len(found) < 10*maxSheets {
			target := p.attribute("Target")
			if !strings.HasPrefix(target, "/") {
				target = dir + target
			}
			found = append(found, link{p.attribute("Id"), path.Base(p.attribute("Type")), partName(target)})
		}
	})
	return found, err
}

func (b *Book) readSheets(main string, links links) error {
	err := b.visit(main, func(p *parser) {
		if p.opens("workbookPr") && p.attribute("date1904") != "" {
			b.from1904 = p.flag("date1904")
		}
		if p.opens("calcPr") {
			b.uncalculated = p.flag("fullCalcOnLoad")
		}
		if !p.opens("sheet") {
			return
		}
		for _, link := range links {
			if link.id == p.attribute("id") && link.kind == "worksheet" {
				state := p.attribute("state")
				b.Sheets = append(b.Sheets, Sheet{p.attribute("name"), state != "" && state != "visible", link.part})
			}
		}
		if len(b.Sheets) > maxSheets {
			p.Fail(fmt.Errorf("the workbook has more than %d sheets; save the table in one of its own", maxSheets))
		}
	})
	if err == nil && len(b.Sheets) == 0 {
		return errDamaged
	}
	return err
}

func (b *Book) readStrings(part string) error {
	if part == "" {
		return nil
	}
	return b.visit(part, func(p *parser) {
		if p.opens("si") {
			b.strings = append(b.strings, p.richText("si"))
		}
		if len(b.strings) > MaxSize/32 {
			p.Fail(errors.New("the workbook has too many texts; save it as CSV"))
		}
	})
}
