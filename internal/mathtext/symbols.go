package mathtext

import (
	"strings"
	"unicode/utf8"
)

// symbols pairs each character with its commands in TeX. LaTeX knows all of them with no package.
const symbols = ` αalpha βbeta γgamma δdelta ϵepsilon εvarepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa λlambda μmu µmu νnu ξxi` +
	` πpi ρrho σsigma ςvarsigma τtau υupsilon ϕphi φvarphi χchi ψpsi ωomega` +
	` ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΥUpsilon ΦPhi ΨPsi ΩOmega` +
	` ×times ·cdot ±pm ∓mp ÷div ∗ast ∘circ ∧wedge ∨vee ∩cap ∪cup` +
	` ≤le ≤leq ≥ge ≥geq ≠ne ≠neq ≈approx ∼sim ≃simeq ≡equiv ∝propto ≪ll ≫gg ∈in →to →rightarrow ←leftarrow ↑uparrow ↓downarrow ∣mid` +
	` ∞infty ∂partial ∇nabla ℓell ∑sum ∏prod ∫int √surd …ldots …dots ⋯cdots ⟨langle ⟩rangle ‖| ′prime `

const (
	binaries  = "+−×·±∓÷∗∘∧∨∩∪"
	relations = "=<>:≤≥≠≈∼≃≡∝≪≫∈→←↑↓∣"
)

func symbolNamed(name string) (rune, bool) {
	for entry := range strings.FieldsSeq(symbols) {
		if symbol, size := utf8.DecodeRuneInString(entry); entry[size:] == name {
			return symbol, true
		}
	}
	return 0, false
}

// commandFor returns a character as TeX's mathematics has it, if it is more than ASCII.
func commandFor(r rune) (string, bool) {
	if _, rest, found := strings.Cut(symbols, " "+string(r)); found && r > ' ' {
		name, _, _ := strings.Cut(rest, " ")
		if r == '′' {
			return `{}^\prime`, true
		}
		return `\` + name + " ", true
	}
	for _, set := range [...]struct{ characters, plain, before, after string }{
		{"−", "-", "", ""},
		{"ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", `\mathrm{`, "}"},
		{"⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ", "0123456789+-n", "{}^{", "}"},
		{"₀₁₂₃₄₅₆₇₈₉₊₋", "0123456789+-", "{}_{", "}"},
	} {
		if i := strings.IndexRune(set.characters, r); i >= 0 {
			return set.before + string(set.plain[utf8.RuneCountInString(set.characters[:i])]) + set.after, true
		}
	}
	return "", false
}
