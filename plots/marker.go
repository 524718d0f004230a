package plots

import (
	"image/color"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/plot/vg"

	"github.com/corridor/corridor/internal/canvas"
)

// outlines are the x and y of each shape, of about equal weight. The first is a circle.
var outlines = [...][]float64{
	nil,
	{-0.88, -0.88, 0.88, -0.88, 0.88, 0.88, -0.88, 0.88},
	{-1.15, -0.75, 1.15, -0.75, 0, 1.3},
	{-1.25, 0, 0, -1.25, 1.25, 0, 0, 1.25},
	{-1.15, 0.75, 0, -1.3, 1.15, 0.75},
	{0, 1.45, -0.38, 0.5, -1.38, 0.45, -0.6, -0.2, -0.85, -1.17, 0, -0.63, 0.85, -1.17, 0.6, -0.2, 1.38, 0.45, 0.38, 0.5},
	{-0.75, -1.15, 1.3, 0, -0.75, 1.15},
	{0.75, -1.15, 0.75, 1.15, -1.3, 0},
}

// marker is drawn at each point of a line, unless its radius is 0.
type marker struct {
	shape         int
	radius, width float64
	open          bool
	ink           color.RGBA
}

func (m marker) draw(c canvas.Canvas, points ...r2.Vec) {
	if m.radius == 0 {
		return
	}
	// TeX is slow both on very many paths and on very long ones.
	for some := range slices.Chunk(points, 32) {
		var path vg.Path
		for _, p := range some {
			path = append(path, m.path(p)...)
		}
		if m.open {
			c.Stroke(path, canvas.Pen{Ink: m.ink, Width: m.width})
		} else {
			c.Fill(path, m.ink)
		}
	}
}

func (m marker) path(centre r2.Vec) vg.Path {
	if m.shape == 0 {
		return canvas.Circle(centre, m.radius)
	}
	var corners []r2.Vec
	for xy := range slices.Chunk(outlines[m.shape], 2) {
		corners = append(corners, r2.Add(centre, r2.Vec{X: m.radius * xy[0], Y: m.radius * xy[1]}))
	}
	return canvas.Polygon(corners...)
}
