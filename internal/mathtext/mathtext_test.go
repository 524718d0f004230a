package mathtext_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/corridor/corridor/internal/mathtext"
)

func TestLaTeX(t *testing.T) {
	for text, want := range map[string]string{
		`$5 and $x^2$`:                     `\$5 and \$x\textasciicircum{}2\$`,
		`\(x^2_{i+1}\)`:                    `$x_{i+1}^{2}$`,
		`\(\frac12 \sqrt{T-t}\)`:           `$\frac{1}{2}\sqrt{T-t}$`,
		`\(\mathrm{d}x\,\text{if } a'\)`:   `${\mathrm{d}}x\, \textnormal{if }a{{}^\prime}$`,
		`\(σ \le \log\Gamma\)`:             `$\sigma \le \log \Gamma $`,
		`\(\input{secret}\)`:               `\textbackslash{}(\textbackslash{}input\{secret\}\textbackslash{})`,
		`\(\text{\input} 5%\)`:             `$\textnormal{\textbackslash{}input}5\textnormal{\%}$`,
		"Poincare\u0301, č, ø, Ж and x²\n": `Poincar\'{e}, \v{c}, ø, {[}U+0416{]} and x${}^{2}$ `,
	} {
		if got := mathtext.LaTeX(text); got != want {
			t.Errorf("%s gave %s, not %s", text, got, want)
		}
	}
}

func TestABadFormulaStaysText(t *testing.T) {
	for _, text := range []string{`\(x`, `\(x^\)`, `\({x\)`, `\(x}\)`, `\(x^1^2\)`, `\(\frac{1}\)`, `\(\nope\)`, `\(\text x\)`, `\(` + strings.Repeat(`\hat`, 1e5) + ` x\)`} {
		if spans := mathtext.Parse(text); len(spans) != 1 || spans[0].Err == nil || spans[0].Formula != nil || spans[0].Source != text {
			t.Errorf("%.30s gave %.100v", text, spans)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(`a \(\hat x^{\frac{1}{2}}_\text{b}\) c \(\left(\)`)
	f.Fuzz(func(t *testing.T, text string) {
		var whole strings.Builder
		for _, span := range mathtext.Parse(text) {
			whole.WriteString(span.Source)
		}
		bare := strings.NewReplacer(`\{`, "", `\}`, "", `\$`, "").Replace(mathtext.LaTeX(text))
		if whole.String() != text || strings.Count(bare, "{") != strings.Count(bare, "}") || strings.Count(bare, "$")%2 != 0 {
			t.Errorf("%q became %q and %q", text, whole.String(), bare)
		}
	})
}

func ExampleLaTeX() {
	fmt.Println(mathtext.LaTeX(`5% of \(n^{-2}\)`))
	// Output: 5\% of $n^{-2}$
}
