// Package sandbox is what --sandbox does to curation: it bends the few rules that AdCP's conformance
// runner cannot meet, and does for the test controller what the publisher and the clock do in production.
//
// Only curation's wiring may know of it.
package sandbox

import (
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/delivery"
	"github.com/avails/avails/curation/internal/discovery"
	"github.com/avails/avails/curation/internal/orders"
	"github.com/avails/avails/curation/internal/orders/booking"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/proposals"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/showcase"
	"github.com/avails/avails/curation/internal/stock"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// key is followed by a kind and a principal, and holds what that buyer has seeded.
const key store.Key = "sandbox"

// seedLifetime is how long the formats and the feed that a buyer seeded are kept.
const seedLifetime = time.Hour

// Grounds are the parts of curation that a sandbox works on.
type Grounds struct {
	DB        *store.DB
	Accounts  *accounts.Directory
	Stock     *stock.Keeper
	Gallery   *showcase.Gallery
	Rules     *review.Rules
	Proposals *proposals.Store
	Finder    *discovery.Finder
	Orders    *orders.Book
	Clerk     *booking.Clerk
	Delivery  *delivery.Reports
	Clock     plan.Clock
	// PublicURL is the agent's, at which seeded formats are defined. Currency is the publisher's.
	PublicURL, Currency string
}

// Bend sets every option in which a sandbox differs from production. Call it before anything is served.
func (g *Grounds) Bend() {
	g.Accounts.TestAccounts = true
	// Storyboards set up accounts on these terms, and expect them to be taken.
	publisher := &g.Accounts.Policy.Publisher
	publisher.PaymentTerms = slices.Concat(publisher.PaymentTerms, []string{"net_30", "net_45", "net_60"})
	g.Orders.Mark.Test = true
	// A conformance test finalizes two large proposals in one call, and cannot wait for a person.
	g.Rules.EachDealAlone = true
	// Its orders end in 2099.
	g.Clerk.Counter.LongestFlight = 100 * 366
	g.Proposals.Alias = twin
	g.Orders.Alias = anyByBrand
	g.Finder.Narrow = g.seededFeed
	g.Gallery.MoreFormats = g.seededFormats
}

// twin has the flag on a reference make no other account, since here everything is a sandbox.
func twin(principal string, ref adcp.AccountRef, account string) bool {
	ref.Sandbox = !ref.Sandbox
	return ref.Brand != nil && accounts.SyncedID(principal, ref) == account
}

// anyByBrand is for the runner, which names another brand and operator from step to step.
func anyByBrand(_ string, ref adcp.AccountRef, _ string) bool { return ref.AccountID == "" }

// Sandbox does for AdCP's test controller what the publisher and the clock do in
// production. It changes only what its buyer owns, and products that were seeded.
type Sandbox struct {
	grounds *Grounds
	tx      *store.Tx
	// buyer names no account, so it reaches all that its principal has.
	buyer accounts.Buyer
}

// For returns a buyer's sandbox within a transaction.
func (g *Grounds) For(tx *store.Tx, b accounts.Buyer) *Sandbox {
	return &Sandbox{g, tx, accounts.Buyer{Principal: b.Principal}}
}

func notFree(field string) error {
	return adcp.Invalid(field, "the id is not free for a fixture; choose another")
}
