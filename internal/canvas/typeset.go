package canvas

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/corridor/corridor/internal/mathtext"
	"github.com/corridor/corridor/internal/safetext"
)

// Typesetter turns the words of package mathtext into lines. It is not safe for concurrent use.
type Typesetter struct {
	// Warnings lists what could not be set as it was written.
	Warnings []string

	upright, italic, fallback *face
	forTeX                    bool
}

// texRoom is how much wider than our sans fonts those of a LaTeX document may be.
const texRoom = 1.1

// NewTypesetter returns the typesetter for a page.
func NewTypesetter(page Page) *Typesetter {
	t := &Typesetter{forTeX: page.Format == "tex"}
	if t.forTeX {
		page.Family = Sans
	}
	t.upright, t.italic, t.fallback = page.Family.faces()
	return t
}

// Warn adds a warning, unless it is there already.
func (t *Typesetter) Warn(warning string) {
	if !slices.Contains(t.Warnings, warning) {
		t.Warnings = append(t.Warnings, warning)
	}
}

var dollarMaths = regexp.MustCompile(`\$[^$ ]*(\\[a-zA-Z]|[\^_])[^$]*\$`)

// Set returns the words as one line.
func (t *Typesetter) Set(words string, size float64) Text {
	line := Text{Source: norm.NFC.String(safetext.Line(words)), Size: size}
	for _, span := range mathtext.Parse(line.Source) {
		if span.Formula != nil {
			line.add(t.formula(span.Formula, size, false), r2.Vec{X: line.Width})
		} else {
			line.add(t.characters(span.Source, t.upright, size), r2.Vec{X: line.Width})
		}
	}
	if t.forTeX {
		line.Width *= texRoom
	}
	return line
}

// Wrap returns the words as lines no wider than width, and no more than limit of them.
func (t *Typesetter) Wrap(words string, size, width float64, limit int) (lines []Text) {
	words = strings.TrimSpace(safetext.Line(words))
	pieces := t.pieces(words, size, width)
	for len(pieces) > 0 {
		set := func(count int, end string) Text {
			return t.Set(strings.TrimSpace(strings.Join(pieces[:count], ""))+end, size)
		}
		count := 1
		for count < len(pieces) && set(count+1, "").Width <= width {
			count++
		}
		if len(lines)+1 == limit && count < len(pieces) {
			t.Warn(fmt.Sprintf("%.40q is too long, and is cut short", words))
			for count > 1 && set(count, "…").Width > width {
				count--
			}
			return append(lines, set(count, "…"))
		}
		line := set(count, "")
		if line.Width > width && count == 1 {
			t.Warn(fmt.Sprintf("%.40q is wider than its room; shorten it or enlarge the figure", line.Source))
		}
		lines, pieces = append(lines, line), pieces[count:]
	}
	return lines
}

// pieces splits the words wherever a line may end: after a space; in a word that is too wide, after
// punctuation; and failing that, anywhere. A formula stays whole.
func (t *Typesetter) pieces(words string, size, width float64) (pieces []string) {
	var split func(text string, separators ...string)
	split = func(text string, separators ...string) {
		for _, piece := range splitAfterAny(text, separators[0]) {
			if last := len(pieces) - 1; last >= 0 && (piece == "± " || strings.HasSuffix(pieces[last], "± ")) && len(piece) < 8 {
				pieces[last] += piece // a number stays with its margin
			} else if len(separators) > 1 && t.Set(strings.TrimSpace(piece), size).Width > width {
				split(piece, separators[1:]...)
			} else {
				pieces = append(pieces, piece)
			}
		}
	}
	joins := false
	for _, span := range mathtext.Parse(words) {
		first := len(pieces)
		if span.Formula != nil {
			pieces = append(pieces, span.Source)
		} else {
			t.check(span)
			split(span.Source, " ", ",:;/-_", "")
		}
		if joins && first < len(pieces) && t.Set(pieces[first-1]+pieces[first], size).Width <= width {
			pieces = slices.Replace(pieces, first-1, first+1, pieces[first-1]+pieces[first])
		}
		joins = !strings.HasSuffix(span.Source, " ")
	}
	return pieces
}

func (t *Typesetter) check(span mathtext.Span) {
	if span.Err != nil {
		t.Warn(fmt.Sprintf("%.60s is shown as text, since %v", span.Source, span.Err))
	} else if found := dollarMaths.FindString(span.Source); found != "" {
		t.Warn(fmt.Sprintf(`%.60s is shown as text; for mathematics, write \( and \) in place of the dollar signs`, found))
	}
}

// splitAfterAny splits after each of the separators or, with none, after every character.
func splitAfterAny(text, separators string) (pieces []string) {
	if separators == "" {
		return strings.Split(text, "")
	}
	for text != "" {
		end := strings.IndexAny(text, separators) + 1
		if end == 0 {
			end = len(text)
		}
		pieces, text = append(pieces, text[:end]), text[end:]
	}
	return pieces
}

// characters sets each in the first font that has it.
func (t *Typesetter) characters(text string, preferred *face, size float64) (line Text) {
	for _, r := range text {
		if unicode.In(r, unicode.Cf, unicode.Variation_Selector) {
			continue // it has no shape
		}
		faces := []*face{preferred, t.upright, t.fallback}
		i := slices.IndexFunc(faces, func(f *face) bool { return f.glyph(r) != 0 })
		if i < 0 {
			t.Warn(fmt.Sprintf("no font has %c (%U), so a box stands in its place", r, r))
			r, i = '□', 2
		}
		if last := len(line.runs) - 1; last >= 0 && line.runs[last].face == faces[i] {
			line.runs[last].text += string(r)
		} else {
			line.runs = append(line.runs, run{string(r), faces[i], size, r2.Vec{X: line.Width}})
		}
		line.Width += size * faces[i].advance(r)
	}
	return line
}
