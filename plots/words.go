package plots

import (
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/corridor/corridor/internal/canvas"
)

// leading is the distance between two lines of text, in ems.
const leading = 1.25

func (p *page) wrapTitle(title string, width float64) []canvas.Text {
	return p.Wrap(title, p.em+1, width, 8)
}

func height(lines []canvas.Text) float64 {
	if len(lines) == 0 {
		return 0
	}
	return leading * lines[0].Size * float64(len(lines))
}

func widest(lines []canvas.Text) (width float64) {
	for _, line := range lines {
		width = max(width, line.Width)
	}
	return width
}

func widestTick(ticks []tick) (width float64) {
	for _, t := range ticks {
		width = max(width, t.label.Width)
	}
	return width
}

// drawLines hangs the lines from an anchor at their top.
func drawLines(c canvas.Canvas, lines []canvas.Text, top canvas.Anchor) {
	for i, line := range lines {
		at, down := top, line.Size*(canvas.Ascent+leading*float64(i))
		if at.Turned {
			at.X += down
		} else {
			at.Y -= down
		}
		c.Text(line, at)
	}
}

func (p *page) framePen() canvas.Pen { return canvas.Pen{Ink: canvas.Black, Width: 0.06 * p.em} }

// drawTicks marks the axis between two points, on the side that outward points to.
func (p *page) drawTicks(c canvas.Canvas, ticks []tick, from, to, outward r2.Vec) {
	for _, t := range ticks {
		foot, length := along(from, to, t.share), tickLength*p.em
		if !t.major() {
			length /= 2
		}
		c.Stroke(canvas.Polyline(foot, r2.Add(foot, r2.Scale(length, outward))), p.framePen())
		at := canvas.Anchor{Vec: r2.Add(foot, r2.Scale(p.em*(tickLength+tickGap), outward)), Align: (1 - outward.X) / 2}
		if outward.Y < 0 {
			at.Y -= canvas.Ascent * p.em
		} else {
			at.Y -= canvas.Middle * p.em
		}
		if t.major() {
			c.Text(t.label, at)
		}
	}
}
