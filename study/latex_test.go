package study_test

import (
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/corridor/corridor/study"
)

// unwieldy has every column, long numbers, a long name, and more rows than a page.
func unwieldy() *study.Study {
	series := study.Series{Scheme: "markovchain:gamma=2.5,delta=0.25,bridge=off,sojourn=exp,and=more,settings=still", Order: 2, OrderLow: 1.9, OrderHigh: 2.1, Rate: study.Number(math.NaN())}
	for n := range 50 {
		tiny := study.Number(-1.23456789012e-100)
		series.Points = append(series.Points, study.Point{N: 1000 * (n + 1), Value: tiny, Imag: tiny, Error: -tiny, Seconds: 12, MaxError: 1e-10, RMSError: 1e-10})
	}
	return &study.Study{Title: `Hörfelt’s σ = 0.2, Δt ≤ 10⁻³, \(\lambda^{2}_{i}\), 5 $ & 中`, Series: []study.Series{series, series}}
}

func TestLaTeXIsPlainAndSplit(t *testing.T) {
	source := write(t, unwieldy(), study.LaTeX)
	for _, want := range []string{`H\"{o}rfelt`, `$\sigma$ = 0.2`, `$\lambda _{i}^{2}$`, `5 \$ \& {[}U+4E2D{]}`, `\caption{Continued.}`} {
		if !strings.Contains(source, want) {
			t.Errorf("it lacks %s:\n%.400s", want, source)
		}
	}
	for table := range strings.SplitSeq(source, `\end{table}`) {
		if rows := strings.Count(table, `\\`); rows > 41 || rows > 0 && !strings.Contains(table, "markovchain") {
			t.Errorf("a table has %d rows, or no heading", rows)
		}
	}
}

func TestLaTeXCompilesAndFits(t *testing.T) {
	if _, err := exec.LookPath("pdflatex"); err != nil || testing.Short() {
		t.Skip("needs pdflatex")
	}
	dir := t.TempDir()
	tables := write(t, unwieldy(), study.LaTeX) + `\clearpage` + write(t, run(t, daniels, study.Config{N: []int{8, 16}, Surface: true}), study.LaTeX)
	if err := os.WriteFile(filepath.Join(dir, "paper.tex"), []byte(`\documentclass{article}\begin{document}`+tables+`\end{document}`), 0o644); err != nil {
		t.Fatal(err)
	}
	compile := exec.Command("pdflatex", "-interaction=nonstopmode", "paper.tex")
	compile.Dir = dir
	if out, err := compile.CombinedOutput(); err != nil || regexp.MustCompile(`Overfull|too large`).Match(out) {
		t.Errorf("%v\n%s", err, out)
	}
}
