package canvas

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"html"
	"image/color"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// shapes draws paths on one of gonum's canvases.
type shapes struct{ on vg.CanvasWriterTo }

func (s shapes) Stroke(path vg.Path, pen Pen) {
	dashes := make([]vg.Length, len(pen.Dashes))
	for i, dash := range pen.Dashes {
		dashes[i] = vg.Length(dash)
	}
	s.on.SetColor(pen.Ink)
	s.on.SetLineWidth(vg.Length(pen.Width))
	s.on.SetLineDash(dashes, 0)
	s.on.Stroke(path)
}

func (s shapes) Fill(path vg.Path, ink color.RGBA) {
	s.on.SetColor(ink)
	s.on.Fill(path)
}

// amend writes what gonum's canvas would, after a change.
func (s shapes) amend(w io.Writer, change func(file []byte) []byte) (int64, error) {
	var file bytes.Buffer
	if _, err := s.on.WriteTo(&file); err != nil {
		return 0, err
	}
	n, err := w.Write(change(file.Bytes()))
	return int64(n), err
}

type pngCanvas struct {
	shapes
	dpi int
}

func newPNG(page Page) Canvas {
	size := point(page.Size)
	return pngCanvas{shapes{vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(size.X, size.Y), vgimg.UseDPI(page.DPI))}}, page.DPI}
}

func (c pngCanvas) Text(text Text, at Anchor) { text.paint(c, at, nil) }

// WriteTo states the resolution, so that a document places the picture at its true size.
func (c pngCanvas) WriteTo(w io.Writer) (int64, error) {
	const afterHeader, metres = 33, 1
	perMetre := binary.BigEndian.AppendUint32(nil, uint32(math.Round(float64(c.dpi)/0.0254)))
	body := slices.Concat([]byte("pHYs"), perMetre, perMetre, []byte{metres})
	chunk := binary.BigEndian.AppendUint32(slices.Concat([]byte{0, 0, 0, byte(len(body) - 4)}, body), crc32.ChecksumIEEE(body))
	return c.amend(w, func(file []byte) []byte { return slices.Insert(file, afterHeader, chunk...) })
}

// svgCanvas draws text as shapes. Over them it lays the words themselves, unseen, to be searched and copied.
type svgCanvas struct {
	shapes
	height float64
	words  *strings.Builder
}

func newSVG(page Page) Canvas {
	size := point(page.Size)
	return svgCanvas{shapes{vgsvg.New(size.X, size.Y)}, page.Size.Y, new(strings.Builder)}
}

func (c svgCanvas) Text(text Text, at Anchor) {
	text.paint(c, at, nil)
	turn := ""
	if at.Turned {
		turn = " rotate(-90)"
	}
	fmt.Fprintf(c.words, `<text transform="translate(%.2f, %.2f)%s" x="%.2f" font-size="%g" textLength="%.2f">%s</text>`+"\n",
		at.X, c.height-at.Y, turn, -at.Align*text.Width, text.Size, text.Width, html.EscapeString(text.String()))
}

func (c svgCanvas) WriteTo(w io.Writer) (int64, error) {
	return c.amend(w, func(file []byte) []byte {
		return slices.Insert(file, bytes.LastIndex(file, []byte("</svg>")), []byte(`<g fill-opacity="0">`+"\n"+c.words.String()+"</g>\n")...)
	})
}
