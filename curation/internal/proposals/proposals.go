// Package proposals keeps proposals: their record, their stages, how long they last and whose they are.
//
// It must not know how one is drafted, nor take or free capacity.
package proposals

import (
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/adcp/mediaplan"
	"github.com/avails/avails/internal/store"
)

// key is followed by a proposal's id, and holds its record.
const key store.Key = "proposal"

// quoteKey is followed by a Quote's draft, and names the proposal that was finalized with it.
const quoteKey store.Key = "quote"

// rememberExpired is how long an expired proposal is told apart from an unknown one.
const rememberExpired = 24 * time.Hour

// The stages of a proposal. A buyer sees a reserved one as a draft, and a booked one as committed.
const (
	Draft     = "draft"
	Reserved  = "reserved"
	Committed = "committed"
	Booked    = "booked"
)

// Proposal is the stored record: add members, and never rename one.
type Proposal struct {
	ID        string           `json:"id"`
	Principal string           `json:"principal,omitempty"`
	Account   string           `json:"account,omitempty"`
	Brands    []*adcp.BrandRef `json:"brands,omitempty"`
	Stage     string           `json:"stage"`
	Expires   time.Time        `json:"expires"`
	Plan      plan.Draft       `json:"plan"`
	// Quoted are the products whose price in Plan stands, whatever the rate card says later.
	Quoted []string `json:"quoted,omitempty"`
	// Quote is what those prices were given for. It is nil where that is this very plan.
	Quote *Quote `json:"quote,omitzero"`
	// Task is the review that reserves it.
	Task string                    `json:"task,omitempty"`
	IO   *mediaplan.InsertionOrder `json:"insertion_order,omitzero"`
	// HeldUntil is when its hold ends, were that not stretched for the review of an order.
	HeldUntil time.Time `json:"held_until,omitzero"`
	// Order is what it was booked as.
	Order string `json:"order,omitempty"`
}

// Quote is the deal that some prices were given for. Every draft that is refined from it carries it along.
type Quote struct {
	// Draft is the proposal that first had them.
	Draft string                   `json:"draft"`
	For   map[string]plan.Envelope `json:"for"`
}

// Origin returns what its quoted prices were given for.
func (p *Proposal) Origin() *Quote {
	if p.Quote != nil {
		return p.Quote
	}
	q := &Quote{Draft: p.ID, For: map[string]plan.Envelope{}}
	for _, line := range p.Plan.Lines {
		if p.Quotes(line.ProductID) {
			q.For[line.ProductID] = plan.Envelope{Budget: line.Budget, Flight: p.Plan.Flight}
		}
	}
	return q
}

// Held reports whether the publisher has committed to it.
func (p *Proposal) Held() bool { return p.Stage == Committed || p.Stage == Booked }

// Quotes reports whether its price for a product stands, whatever the rate card says later.
func (p *Proposal) Quotes(productID string) bool { return slices.Contains(p.Quoted, productID) }

// Wire returns the proposal as its buyer sees it.
func (p *Proposal) Wire(now time.Time, zone *time.Location) mediaplan.Proposal {
	status := mediaplan.ProposalDraft
	if p.Held() {
		status = mediaplan.ProposalCommitted
	}
	wire := p.Plan.Wire(p.ID, status, p.Expires, now, zone)
	wire.InsertionOrder = p.IO
	return wire
}

func (p *Proposal) owner() accounts.Buyer {
	return accounts.Buyer{Principal: p.Principal, Account: p.Account}
}

// Store reads and writes proposals.
type Store struct {
	Accounts *accounts.Directory
	Clock    plan.Clock
	// Lifetime is that of a draft, and AnonymousLifetime of one for a caller without a token.
	Lifetime, AnonymousLifetime time.Duration
	// Alias, if set, lets a request reach the proposals of another of its buyer's accounts.
	Alias accounts.Alias
}

// DraftLifetime returns how long a buyer's drafts last.
func (s *Store) DraftLifetime(b accounts.Buyer) time.Duration {
	if b.Anonymous() {
		return s.AnonymousLifetime
	}
	return s.Lifetime
}

// Save stores a proposal until some time after it expires.
func (s *Store) Save(tx *store.Tx, p *Proposal) {
	left := max(p.Expires.Sub(s.Clock.Now()), 0)
	remembered := min(rememberExpired, s.DraftLifetime(p.owner())*4+time.Hour)
	tx.Set(key.Of(p.ID), store.Encode(p), left+remembered)
}

// Load returns anyone's proposal or nil, expired or not, and makes tx depend on it.
func (s *Store) Load(tx *store.Tx, id string) (*Proposal, error) {
	return store.Decode[Proposal](tx.Get(key.Of(id)))
}

// Own returns a buyer's own proposal. Anyone else's is exactly like one that does
// not exist. ref is how the request named its account, and field where it named the proposal.
func (s *Store) Own(tx *store.Tx, b accounts.Buyer, ref *adcp.AccountRef, id, field string) (*Proposal, error) {
	p, err := s.Load(tx, id)
	switch {
	case err != nil:
		return nil, err
	case p == nil || !s.Accounts.Owns(b, p.owner(), ref, s.Alias):
		return nil, adcp.Errorf(adcp.ProposalNotFound, "there is no such proposal; send a brief to get new ones").At(field)
	case p.Stage != Booked && !s.Clock.Now().Before(p.Expires):
		expired := p.Expires.Format(time.RFC3339)
		return nil, adcp.Errorf(adcp.ProposalExpired, "the proposal expired at %s; send a brief to get new ones", expired).At(field)
	}
	return p, nil
}

// ClaimQuote returns, by product, how much a proposal's quoted prices stand for. A quote is
// good for one deal: it is nothing once another proposal has claimed it.
func (s *Store) ClaimQuote(tx *store.Tx, p *Proposal) (map[string]plan.Envelope, error) {
	quote := p.Origin()
	if len(quote.For) == 0 {
		return nil, nil
	}
	claimant, err := tx.Get(quoteKey.Of(quote.Draft))
	if err != nil {
		return nil, err
	}
	if claimant != "" && claimant != p.ID {
		return nil, nil
	}
	tx.Set(quoteKey.Of(quote.Draft), p.ID, s.Lifetime)
	return quote.For, nil
}
