package cost

// Link carries an account through code that has no context, as Scheme.Prepare has none. It is
// embedded in corridor.Options, where it adds nothing that a user can see.
type Link struct{ account *Account }

func (l *Link) set(a *Account) { l.account = a }
func (l Link) get() *Account   { return l.account }

// Linked is a pointer to a struct that embeds a [Link].
type Linked interface{ set(a *Account) }

// Bind makes options carry an account. Only a caller of Chooser.Choose or corridor.Check needs it:
// the functions that take a context bind the options themselves.
func Bind(options Linked, a *Account) { options.set(a) }

// LinkTo returns a link to an account.
func LinkTo(a *Account) Link { return Link{a} }

// From returns the account that some options carry, or nil.
func From[Options interface{ get() *Account }](o Options) *Account { return o.get() }
