package canvas

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestScriptsAreSmallAndShifted(t *testing.T) {
	line := NewTypesetter(Page{}).Set(`\(x_i^{-2}\)`, 10)
	heights := map[string]float64{}
	for _, r := range line.runs {
		if heights[r.text] = r.at.Y; (r.size < 10) != (r.text != "x") {
			t.Errorf("%s has size %g", r.text, r.size)
		}
	}
	if heights["x"] != 0 || heights["−"] < 3 || heights["2"] < 3 || heights["i"] > -1 {
		t.Errorf("the heights are %v", heights)
	}
}

func TestWidthsAreThoseOfArialAndTimes(t *testing.T) {
	for family, digit := range map[Family]float64{Sans: 0.556, Serif: 0.5} {
		if got := NewTypesetter(Page{Family: family}).Set("0123456789", 1).Width / 10; math.Abs(got-digit) > 1e-3 {
			t.Errorf("a digit is %g wide, not %g", got, digit)
		}
	}
}

func TestNoCharacterVanishes(t *testing.T) {
	setter := NewTypesetter(Page{Family: Serif})
	line := setter.Set(`B⁻ ⊕ 𝔼 \(\ell \mp \nabla \propto \langle \vartheta \rangle \cdots \hat x \bar x \tilde x \dot x\)`, 10)
	for _, r := range line.runs {
		for _, character := range r.text {
			if r.face.glyph(character) == 0 {
				t.Errorf("%c is set in a font that lacks it", character)
			}
		}
	}
	if len(setter.Warnings) > 0 {
		t.Errorf("it warns %q", setter.Warnings)
	}
	if got := setter.Set("a中", 10).String(); got != "a□" || len(setter.Warnings) != 1 || !strings.Contains(setter.Warnings[0], "U+4E2D") {
		t.Errorf("got %s and %q", got, setter.Warnings)
	}
}

func TestWrappingLosesNothing(t *testing.T) {
	setter := NewTypesetter(Page{})
	for _, words := range []string{"a title of many short words, too long for one line", "lattice:degree=1,lambda=1/3,gamma=2", strings.Repeat("m", 30), `the sum (\(a + b + c\)), whole`} {
		var joined string
		for _, line := range setter.Wrap(words, 10, 80, 8) {
			if joined += line.Source; line.Width > 80 || strings.Count(line.Source, `\(`) != strings.Count(line.Source, `\)`) {
				t.Errorf("%q is %g wide", line.Source, line.Width)
			}
		}
		if strings.ReplaceAll(joined, " ", "") != strings.ReplaceAll(words, " ", "") || len(setter.Warnings) > 0 {
			t.Errorf("%q became %q, with %q", words, joined, setter.Warnings)
		}
	}
	if lines := setter.Wrap(strings.Repeat("word ", 1000), 10, 80, 2); len(lines) != 2 || !strings.HasSuffix(lines[1].Source, "…") || len(setter.Warnings) != 1 {
		t.Errorf("got %d lines and %q", len(lines), setter.Warnings)
	}
}

func ExampleTypesetter_Wrap() {
	for _, line := range NewTypesetter(Page{}).Wrap(`the error falls like \(n^{-2}\)`, 10, 70, 3) {
		fmt.Println(line)
	}
	// Output:
	// the error falls
	// like n−2
}
