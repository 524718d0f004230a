// Package suggest finds the valid name that a mistyped one was meant to be.
package suggest

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
)

// Nearest returns the candidate that the word is a synonym, a misspelling or the start of, or "" if
// none is near. Each line of synonyms is a name, a colon, and its other names.
func Nearest(word string, candidates []string, synonyms string) string {
	if meant := Synonym(word, synonyms); meant != "" {
		if slices.Contains(candidates, meant) {
			return meant
		}
		return ""
	}
	if meant := Misspelt(word, candidates); meant != "" {
		return meant
	}
	word = Plain(word)
	nearest, leastGap := "", math.MaxInt
	for _, candidate := range candidates {
		gap := len(Plain(candidate)) - len(word)
		gap = max(gap, -gap)
		if gap < leastGap && related(word, candidate) {
			nearest, leastGap = candidate, gap
		}
	}
	return nearest
}

// These lengths keep a short word, or a long one that only begins like a name, from passing for that name.
const (
	shortestAbbreviation = 3
	shortestInnerWord    = 5
	shortestStem         = 4
	longestEnding        = 2
)

// related reports whether a plain word is the start of the candidate, begins at one of its later words,
// or is the candidate with a short ending.
func related(word, candidate string) bool {
	name := Plain(candidate)
	if len(word) >= shortestAbbreviation && strings.HasPrefix(name, word) {
		return true
	}
	if ending, extends := strings.CutPrefix(word, name); extends {
		return len(name) >= shortestStem && len(ending) <= longestEnding
	}
	for i, r := range candidate {
		startsWord := r == '-' || r == '_'
		if startsWord && len(word) >= shortestInnerWord && strings.HasPrefix(Plain(candidate[i:]), word) {
			return true
		}
	}
	return false
}

// Hint words the nearest candidate as a clause to follow a message, or is "".
func Hint(word string, candidates []string, synonyms string) string {
	if nearest := Nearest(word, candidates, synonyms); nearest != "" {
		return fmt.Sprintf("; the nearest is %q", nearest)
	}
	return ""
}

// Plain returns the letters and digits of a word, in lower case.
func Plain(word string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, word[:min(len(word), 64)])
}

// Synonym returns the name of which the word is another, or "".
func Synonym(word, synonyms string) string {
	word = Plain(word)
	for line := range strings.Lines(synonyms) {
		if name, others, _ := strings.Cut(line, ":"); slices.Contains(strings.Fields(others), word) {
			return strings.TrimSpace(name)
		}
	}
	return ""
}

// Misspelt returns the candidate that is a slip or two of the hand away, or "".
func Misspelt(word string, candidates []string) (nearest string) {
	typed, least := []rune(Plain(word)), 4
	for _, candidate := range candidates {
		name := []rune(Plain(candidate))
		allowed := (max(len(typed), len(name)) + 1) / 4
		if len(name) < 3 || len(typed) < 2 {
			allowed = 0
		} else if typed[0] != name[0] {
			// A word that begins otherwise and has a second difference is another word, as account is to day_count.
			allowed = min(allowed, 1)
		}
		if d := distance(typed, name); d <= allowed && d < least {
			nearest, least = candidate, d
		}
	}
	return nearest
}

// distance counts the letters added, dropped, changed or swapped with a neighbour.
func distance(a, b []rune) int {
	table := make([][]int, len(a)+1)
	for i := range table {
		table[i] = make([]int, len(b)+1)
		for j := range table[i] {
			switch {
			case i == 0 || j == 0:
				table[i][j] = i + j
			case a[i-1] == b[j-1]:
				table[i][j] = table[i-1][j-1]
			default:
				table[i][j] = 1 + min(table[i-1][j-1], table[i-1][j], table[i][j-1])
				if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
					table[i][j] = min(table[i][j], table[i-2][j-2]+1)
				}
			}
		}
	}
	return table[len(a)][len(b)]
}
