package curation

import (
	"crypto/rand"
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// rememberExpired is how long an expired proposal is told apart from an unknown one.
const rememberExpired = 24 * time.Hour

// The stages of a proposal. A buyer sees a reserved one as a draft, and a booked one as committed.
const (
	stageDraft     = "draft"
	stageReserved  = "reserved"
	stageCommitted = "committed"
	stageBooked    = "booked"
)

// proposal is the stored record.
type proposal struct {
	ID        string           `json:"id"`
	Principal string           `json:"principal,omitempty"`
	Account   string           `json:"account,omitempty"`
	Brands    []*adcp.BrandRef `json:"brands,omitempty"`
	Stage     string           `json:"stage"`
	Expires   time.Time        `json:"expires"`
	Plan      plan.Draft       `json:"plan"`
	// Quoted are the products whose price in Plan stands, whatever the rate card says later.
	Quoted []string `json:"quoted,omitempty"`
	// Task is the review that reserves it.
	Task string               `json:"task,omitempty"`
	IO   *adcp.InsertionOrder `json:"insertion_order,omitzero"`
	// HeldUntil is when its hold ends, were that not stretched for the review of an order.
	HeldUntil time.Time `json:"held_until,omitzero"`
	// Order is what it was booked as.
	Order string `json:"order,omitempty"`
}

func (p *proposal) held() bool { return p.Stage == stageCommitted || p.Stage == stageBooked }

func newID(prefix string) string { return prefix + "_" + strings.ToLower(rand.Text()) }

func (s *Service) draftLifetime(b Buyer) time.Duration {
	if b.anonymous() {
		return s.config.Tasks.AnonymousRetention
	}
	return s.config.Curation.DraftLifetime
}

// draft stores a new proposal for the buyer.
func (d *discovery) draft(tx *store.Tx, draft plan.Draft, list []listing, expires time.Time) *proposal {
	p := &proposal{
		ID: newID("prop"), Principal: d.buyer.Principal, Account: d.buyer.Account, Brands: d.brands,
		Stage: stageDraft, Expires: expires.Truncate(time.Millisecond), Plan: draft,
	}
	for _, line := range draft.Lines {
		if _, quoted := listed(list, line.ProductID).Quotes[line.PriceID]; quoted {
			p.Quoted = append(p.Quoted, line.ProductID)
		}
	}
	d.service.saveProposal(tx, p)
	return p
}

func (s *Service) saveProposal(tx *store.Tx, p *proposal) {
	lifetime := max(p.Expires.Sub(s.now()), 0) + min(rememberExpired, s.draftLifetime(Buyer{Principal: p.Principal})*4+time.Hour)
	tx.Set(store.Proposal.Of(p.ID), store.Encode(p), lifetime)
}

// show adds a proposal to the reply.
func (d *discovery) show(p *proposal) {
	status := stageDraft
	if p.held() {
		status = stageCommitted
	}
	wire := p.Plan.Wire(p.ID, status, p.Expires, d.now, d.service.config.Publisher.TimeZone.Location)
	wire.InsertionOrder = p.IO
	d.reply.Proposals = append(d.reply.Proposals, wire)
}

// loadProposal returns a buyer's own proposal. Anyone else's is exactly like one
// that does not exist. ref is how the request named its account.
func (s *Service) loadProposal(tx *store.Tx, b Buyer, ref *adcp.AccountRef, id, field string) (*proposal, error) {
	p, err := store.Decode[proposal](tx.Get(store.Proposal.Of(id)))
	switch {
	case err != nil:
		return nil, err
	case p == nil || p.Principal != b.Principal || !s.Grants(Buyer{p.Principal, p.Account}) || !s.sameAccount(p, b, ref):
		return nil, adcp.Errorf(adcp.ProposalNotFound, "there is no such proposal; send a brief to get new ones").At(field)
	case p.Stage != stageBooked && !s.now().Before(p.Expires):
		return nil, adcp.Errorf(adcp.ProposalExpired, "the proposal expired at %s; send a brief to get new ones", p.Expires.Format(time.RFC3339)).At(field)
	}
	return p, nil
}

func (s *Service) sameAccount(p *proposal, b Buyer, ref *adcp.AccountRef) bool {
	if p.Account == "" || b.Account == "" || p.Account == b.Account {
		return true
	}
	// Where everything is a sandbox, the flag does not make another account.
	if !s.config.Sandbox || ref == nil || ref.Brand == nil {
		return false
	}
	twin := keyOf(b.Principal, ref)
	twin.sandbox = !twin.sandbox
	return twin.id() == p.Account
}
