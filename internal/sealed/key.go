package sealed

// Key cannot be made outside the module, so a method that takes one is for the module alone.
type Key struct{ _ struct{} }
