package room

import (
	"time"

	"github.com/avails/avails/internal/adcp"
)

// Need ranks writes. The lower ones are refused first.
type Need int

// Every need.
const (
	// Browsing is whatever can be asked for again: briefs, refinements, and the replays of reads.
	Browsing Need = iota
	// Buying is orders, holds, and what is kept on accounts.
	Buying
	// Canceling ends an order or some of its packages.
	Canceling
	// Deciding is the publisher's own work and what follows from it. Only Redis refuses it.
	Deciding
)

// Use is a caller's reason to write.
type Use struct {
	// Principal is empty for callers without a token, who count as one.
	Principal string
	Need      Need
}

// A rule says how far a need may fill Redis.
type rule struct {
	// level is the share of Redis at which the need is refused to everyone.
	level float64
	// grasp is how many times the room that is left under level one caller may keep.
	grasp float64
	// allowance is the share of limits.stored_bytes at which the need is refused, or 0 for no limit.
	allowance float64
	what      string
}

// fair lets a caller take two fifths of the room that it found. So even where Redis is half full with other
// things, one buyer's orders stay under the level at which everyone's briefs are refused.
const fair = 2.0 / 3

var (
	strangers = rule{0.5, fair, 1, "calls without a token"}
	rules     = map[Need]rule{
		Browsing: {0.7, fair, 0.75, "briefs"},
		Buying:   {0.85, fair, 1, "orders and changes"},
		// An order is canceled only once, so this stops nobody until the last few percent.
		Canceling: {1, 16, 0, "cancellations"},
	}
)

// retryAfter is short beside a lifetime, since records expire one by one.
const retryAfter = time.Minute

// standing is how many bytes there are.
type standing struct {
	// own is what the caller keeps, and allowed is limits.stored_bytes.
	own, allowed int64
	// used and size are Redis's. A size of 0 is unknown or without limit.
	used, size int64
}

// refusal returns why a use cannot go on, or nil.
func (s standing) refusal(use Use) *adcp.Error {
	r, limited := rules[use.Need]
	if !limited {
		return nil
	}
	if use.Principal == "" {
		r = strangers
	}
	// Where Redis does not tell what is in use, that is at least what this caller keeps.
	free := r.level*float64(s.size) - float64(max(s.used, s.own))
	switch {
	case s.size > 0 && free <= 0:
		const full = "the publisher's store is full for %s, so nothing was saved; try again later"
		return adcp.Errorf(adcp.ServiceUnavailable, full, r.what).After(retryAfter)
	case r.allowance > 0 && float64(s.own) > r.allowance*float64(s.allowed):
		const over = "this caller keeps %d bytes here, and %s stop at %.0f (limits.stored_bytes); try again when some have expired"
		return adcp.Errorf(adcp.RateLimited, over, s.own, r.what, r.allowance*float64(s.allowed)).After(retryAfter)
	case s.size > 0 && float64(s.own) > r.grasp*free:
		const share = "this caller keeps %d bytes here, which is the limit of its share of the publisher's store for %s; try again later"
		return adcp.Errorf(adcp.RateLimited, share, s.own, r.what).After(retryAfter)
	}
	return nil
}
