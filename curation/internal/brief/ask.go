package brief

import (
	"strings"
	"time"

	"github.com/shopspring/decimal"
)

// Op is a kind of change that a buyer can ask for.
type Op uint8

// The changes. Where one has a Size, the comment says what it measures.
const (
	Unclear      Op = iota // not understood
	Keep                   // leave Group in, and its budget as Bound says
	Add                    // have some of Group
	More                   // by Size; than To, if that is set
	Less                   // by Size; than To, if that is set
	Drop                   // have none of Group
	Only                   // have nothing but Group
	Shift                  // Size, from Group to To
	Share                  // Group gets exactly Size
	Floor                  // Group gets at least Size
	Cap                    // Group, or each product when it is empty, gets at most Size
	SetBudget              // to Size, or by it when Sign is set
	CapBudget              // the total is at most Size
	Cheaper                // lower prices, within Group
	Dearer                 // more premium products
	CapPrice               // no CPM above Size
	Discount               // a price below the rate card's
	Even                   // equal budgets
	These                  // use only the products that the call includes
	AddThese               // use them as well
	Combine                // make a proposal
	Reschedule             // to Flight; or by Flight.Days, when Sign is set
	Delay                  // by Flight.Days, in the direction of Sign
	Standard               // a performance standard for Metric of at least Size
	Capping                // frequency capping
	SameChannel            // similar products in the same channel
	OtherChannel           // similar products in other channels
	Extra                  // Group gets all that the total grows by
)

// Change is one thing that an ask asks for.
type Change struct {
	Op Op
	// Text is the clause that it was read from.
	Text      string
	Group, To Group
	Size      Size
	Sign      int
	Flight    Flight
	Metric    string
	// Bound is Share, Floor or Cap when a budget is to be kept, or a total set: exactly, at least or at most.
	Bound Op
}

// Size is a percentage or a sum of money, or neither when the buyer did not say.
type Size struct {
	// Percent is in hundredths: 2000 is 20%.
	Percent int64
	// Relative makes it a percentage of the group's own budget, not of the total.
	Relative bool
	Amount   decimal.Decimal
	Currency string
}

// Whole is 100%, as a Size counts it.
const Whole = 100_00

// IsZero reports that no size was given.
func (s Size) IsZero() bool { return s.Percent == 0 && s.Amount.IsZero() }

// Group is some products, as a buyer describes them: those of any one of its kinds.
type Group struct {
	Text  string
	Kinds []Kind
}

// Kind is products that meet all of a description, such as "guaranteed sports pre-roll".
type Kind struct {
	*Brief
	// Features are the formats and qualities that it names.
	Features []Term
}

// IsZero reports that no products were described.
func (g Group) IsZero() bool { return len(g.Kinds) == 0 }

// These bound the work that one ask can cause.
const (
	maxChanges    = 12
	longestClause = 80   // tokens
	longestAsk    = 2000 // bytes
)

// Ask reads a refinement's ask. Politeness and praise yield no change.
func (v *Vocabulary) Ask(text string, today time.Time) (changes []Change) {
	if len(text) > longestAsk {
		// Whole sentences are read, and the rest is reported as not understood.
		end := strings.LastIndexAny(text[:longestAsk], ".;\n") + 1
		return append(v.Ask(text[:end], today), Change{Op: Unclear, Text: text[end:]})
	}
	ts := tokenize(text, v.stem)
	for _, c := range splitClauses(v, text, ts) {
		if len(changes) >= maxChanges {
			return append(changes, Change{Op: Unclear, Text: text[c.ts[0].from:]})
		}
		for _, change := range c.read(day(today.Year(), int(today.Month()), today.Day())) {
			change.Text = c.source[c.ts[0].from:c.ts[len(c.ts)-1].to]
			last := len(changes) - 1
			if last >= 0 {
				change = c.following(changes[last], change)
			}
			if last < 0 || !changes[last].absorb(change) {
				changes = append(changes, change)
			}
		}
	}
	return changes
}

// following reads a change that takes its subject from the one before.
func (c *clause) following(last, change Change) Change {
	switch {
	case !change.Group.IsZero():
	case last.Op == SetBudget && last.Sign > 0 && change.Op == Shift && change.Size.Percent%Whole == 0 && change.Size.Amount.IsZero() &&
		c.find(0, "it", "that", "extra", "difference") >= 0:
		// "Add $10k and put it all in CTV."
		return Change{Op: Extra, Group: change.To, Text: change.Text}
	case (last.Op == Add || last.Op == More) && !last.Group.IsZero() && (change.Op == Cap || change.Op == CapBudget) &&
		!c.has("budget", "each", "products", "keep") && c.find(0, "stay", "staying", "plan", "campaign") < 0:
		// "More video, but no more than 50%."
		change.Op, change.Group = Cap, last.Group
	}
	return change
}

// absorb joins "drop display" and "move that to video" into one shift.
func (c *Change) absorb(next Change) bool {
	if next.Op != Shift || !next.Group.IsZero() || next.Size.Percent%Whole != 0 || !next.Size.Amount.IsZero() ||
		c.Op != Drop && c.Op != Less || c.Group.IsZero() {
		return false
	}
	if c.Op == Drop {
		c.Size = Size{Percent: Whole, Relative: true}
	}
	c.Op, c.To, c.Text = Shift, next.To, c.Text+", "+next.Text
	return true
}
