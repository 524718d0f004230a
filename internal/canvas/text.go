package canvas

import (
	"strings"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot/vg"
)

// The room that a line of text takes above and below its baseline, at size 1.
const (
	Ascent  = 0.92
	Descent = 0.28
	// Middle is the height of the middle of a digit.
	Middle = 0.35
)

// Text is one typeset line.
type Text struct {
	// Source is what it was set from.
	Source      string
	Size, Width float64

	runs  []run
	rules []r2.Box
}

// run is some characters in one font, from a point of their baseline.
type run struct {
	text string
	face *face
	size float64
	at   r2.Vec
}

// String returns the characters in the order in which they are drawn.
func (t Text) String() string {
	var all strings.Builder
	for _, r := range t.runs {
		all.WriteString(r.text)
	}
	return all.String()
}

// add places another text at an offset from the start of this one.
func (t *Text) add(other Text, offset r2.Vec) {
	for _, r := range other.runs {
		r.at = r2.Add(r.at, offset)
		t.runs = append(t.runs, r)
	}
	for _, rule := range other.rules {
		t.rules = append(t.rules, rule.Add(offset))
	}
	t.Width = max(t.Width, offset.X+other.Width)
}

// place takes a point of the text to the page.
func (t Text) place(at Anchor, p r2.Vec) r2.Vec {
	if p.X -= at.Align * t.Width; at.Turned {
		p = r2.Vec{X: -p.Y, Y: p.X}
	}
	return r2.Add(at.Vec, p)
}

// Bounds returns the room that the text takes on the page.
func (t Text) Bounds(at Anchor) r2.Box {
	return r2.Box{Min: t.place(at, r2.Vec{Y: -Descent * t.Size}), Max: t.place(at, r2.Vec{X: t.Width, Y: Ascent * t.Size})}.Canon()
}

// paint draws the text as shapes, so that no font is needed to see it. It leaves out each run for
// which drawn returns true.
func (t Text) paint(c Canvas, at Anchor, drawn func(run) bool) {
	for _, r := range t.runs {
		if drawn != nil && drawn(r) {
			continue
		}
		var outline vg.Path
		for _, character := range r.text {
			r.face.trace(&outline, character, func(p r2.Vec) r2.Vec { return t.place(at, r2.Add(r.at, r2.Scale(r.size, p))) })
			r.at.X += r.size * r.face.advance(character)
		}
		if len(outline) > 0 {
			c.Fill(outline, Black)
		}
	}
	for _, rule := range t.rules {
		c.Fill(Rectangle(r2.Box{Min: t.place(at, rule.Min), Max: t.place(at, rule.Max)}.Canon()), Black)
	}
}
