package canvas

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/corridor/corridor/internal/mathtext"
)

// scriptSize is the size of a script over that of its base.
const scriptSize = 0.72

// formula sets the atoms in a row. In a script there is no space round a sign.
func (t *Typesetter) formula(atoms []mathtext.Atom, size float64, script bool) (line Text) {
	for i, atom := range atoms {
		before, after := spaces(atoms, i)
		if script {
			before, after = 0, 0
		}
		line.add(t.nucleus(atom, size, script), r2.Vec{X: line.Width + before*size})
		edge, drop := line.Width, 0.17
		if atom.Sup != nil {
			line.add(t.formula(atom.Sup, scriptSize*size, true), r2.Vec{X: edge + 0.03*size, Y: 0.4 * size})
			drop = 0.26
		}
		if atom.Sub != nil {
			line.add(t.formula(atom.Sub, scriptSize*size, true), r2.Vec{X: edge, Y: -drop * size})
		}
		line.Width += after * size
	}
	return line
}

// spaces returns those on both sides of an atom, at size 1.
func spaces(atoms []mathtext.Atom, i int) (before, after float64) {
	operand := func(j int, brackets string) bool {
		if j < 0 || j == len(atoms) {
			return false
		}
		kind, text := atoms[j].Kind, atoms[j].Text
		return kind != mathtext.Binary && kind != mathtext.Relation && kind != mathtext.Comma && (text == "" || !strings.Contains(brackets, text))
	}
	switch kind := atoms[i].Kind; {
	case kind == mathtext.Relation:
		return 0.25, 0.25
	case kind == mathtext.Binary && operand(i-1, "([{"):
		return 0.18, 0.18
	case kind == mathtext.Comma:
		return 0, 0.17
	case kind == mathtext.Function:
		if operand(i-1, "([{|/") {
			before = 0.17
		}
		if operand(i+1, "([{") {
			after = 0.17
		}
	}
	return before, after
}

func (t *Typesetter) nucleus(atom mathtext.Atom, size float64, script bool) (line Text) {
	rule := func(from, to, height float64) {
		line.rules = append(line.rules, r2.NewBox(from, (height-0.025)*size, to, (height+0.025)*size))
	}
	switch atom.Kind {
	case mathtext.Variable:
		line = t.characters(atom.Text, t.italic, size)
		for _, r := range atom.Text {
			line.Width += size * t.italic.overhang(r)
		}
	case mathtext.Space:
		if line.Width = 0.22 * size; atom.Text == "quad" {
			line.Width = size
		}
	case mathtext.Group:
		line = t.formula(atom.Body, size, script)
	case mathtext.Root:
		height := 1.0
		if slices.ContainsFunc(atom.Body, func(a mathtext.Atom) bool { return a.Sup != nil || a.Body != nil }) {
			height = 1.3
		}
		line = t.characters("√", t.fallback, height*size)
		sign := line.Width
		line.add(t.formula(atom.Body, size, script), r2.Vec{X: sign + 0.05*size})
		rule(sign-0.02*size, line.Width, 0.785*height)
	case mathtext.Fraction:
		top, bottom := t.formula(atom.Body, 0.68*size, true), t.formula(atom.Below, 0.68*size, true)
		width := max(top.Width, bottom.Width) + 0.2*size
		line.add(top, r2.Vec{X: (width - top.Width) / 2, Y: 0.46 * size})
		line.add(bottom, r2.Vec{X: (width - bottom.Width) / 2, Y: -0.28 * size})
		line.Width = width
		rule(0.06*size, width-0.06*size, 0.31)
	case mathtext.Accent:
		line = t.formula(atom.Body, size, script)
		mark := t.characters(map[string]string{"hat": "ˆ", "bar": "ˉ", "tilde": "˜", "dot": "˙"}[atom.Text], t.upright, size)
		lift := 0.19
		if strings.Trim(line.String(), "acegmnopqrsuvwxyzαγεηικμνπρστυφχω") == "" {
			lift = 0 // the letter is low
		}
		line.add(mark, r2.Vec{X: (line.Width-mark.Width)/2 + (0.06+lift/3)*size, Y: lift * size})
	default:
		line = t.characters(atom.Text, t.upright, size)
	}
	return line
}
