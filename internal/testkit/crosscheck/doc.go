// Package crosscheck compares Corridor with the solver of package reference,
// on random problems in which features meet.
//
// [Generate] turns a seed into one problem, stated twice: as the JSON text of a problem file, and as a
// reference.Problem. Successive seeds force each pair of features in turn. [Checker.Check] solves both statements
// and gives a verdict. The page docs/cross-check.md explains the method, the flags of a long run,
// and how a new feature joins.
package crosscheck
