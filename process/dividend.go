package process

// CashDividend lowers the state by Amount at Time, but not below 0.
type CashDividend struct{ Time, Amount float64 }
