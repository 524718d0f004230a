// Package suggest finds the valid name that a mistyped one was meant to be.
package suggest

import "strings"

// Nearest returns the candidate with the least edit distance from the word, counting
// one that contains it, or that it contains, as close.
func Nearest(word string, candidates []string) (nearest string) {
	word = strings.ToLower(word[:min(len(word), 64)])
	least := 1 << 30
	for _, candidate := range candidates {
		cost := 4 * distance(word, candidate)
		if swapped(word, candidate) {
			cost = 4
		}
		if len(word) > 2 && (strings.HasPrefix(word, candidate) || strings.Contains(candidate, word)) {
			cost = min(cost, 8+cost/8)
		}
		if cost < least {
			nearest, least = candidate, cost
		}
	}
	return nearest
}

// swapped reports two words that differ only in the order of two neighbouring letters.
func swapped(a, b string) bool {
	for i := 1; i < len(a) && len(a) == len(b); i++ {
		if a[i-1] != b[i-1] {
			return a[i-1] == b[i] && a[i] == b[i-1] && a[i+1:] == b[i+1:]
		}
	}
	return false
}

func distance(a, b string) int {
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0]++
		for j := range len(b) {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
