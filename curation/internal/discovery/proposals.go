package discovery

import (
	"context"
	"fmt"
	"time"

	"github.com/avails/avails/curation/internal/ask"
	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/filter"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/proposals"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// ProposalField returns where a request names the proposal of a refine entry.
func ProposalField(entry int) string { return fmt.Sprintf("refine[%d].proposal_id", entry) }

// Proposals loads those of the refine array, by position, with nil for other entries. A request that
// names no account takes that of its proposals, whose prices they have, and is searched again for it.
func (s *Search) Proposals(tx *store.Tx) ([]*proposals.Proposal, error) {
	named := make([]*proposals.Proposal, len(s.Request.Refine))
	for i, entry := range s.Request.Refine {
		if entry.Scope != adcp.ScopeProposal {
			continue
		}
		p, err := s.finder.Proposals.Own(tx, s.Buyer, s.Request.Account, entry.ProposalID, ProposalField(i))
		if err != nil {
			return nil, err
		}
		named[i] = p
	}
	if s.Buyer.Account != "" {
		return named, nil
	}
	return named, s.adoptAccount(tx.Context(), named)
}

func (s *Search) adoptAccount(ctx context.Context, named []*proposals.Proposal) error {
	buyer := s.Buyer
	for i, p := range named {
		if p == nil || p.Account == "" {
			continue
		}
		if buyer.Account != "" && buyer.Account != p.Account {
			return adcp.Invalid(ProposalField(i), "the proposals belong to different accounts; send one call for each account")
		}
		buyer.Account = p.Account
	}
	if buyer == s.Buyer {
		return nil
	}
	return s.start(ctx, buyer)
}

func (s *Search) draftsExpire() time.Time {
	return s.Now.Add(s.finder.Proposals.DraftLifetime(s.Buyer))
}

// draft stores a new proposal for the buyer. quote is nil unless its quoted prices come from an earlier one.
func (s *Search) draft(tx *store.Tx, draft plan.Draft, list listings, quote *proposals.Quote, expires time.Time) *proposals.Proposal {
	p := &proposals.Proposal{
		ID: adcp.NewID("prop"), Principal: s.Buyer.Principal, Account: s.Buyer.Account, Brands: s.Brands,
		Stage: proposals.Draft, Expires: expires.Truncate(time.Millisecond), Plan: draft, Quote: quote,
	}
	for _, line := range draft.Lines {
		if _, quoted := list.of(line.ProductID).Quotes[line.PriceID]; quoted {
			p.Quoted = append(p.Quoted, line.ProductID)
		}
	}
	s.finder.Proposals.Save(tx, p)
	return p
}

// show adds a proposal to the reply.
func (s *Search) show(p *proposals.Proposal) {
	s.reply.Proposals = append(s.reply.Proposals, p.Wire(s.Now, s.finder.Clock.Zone))
}

// Present answers with proposals as they stand, one for each refine entry, and their products.
// status and note are said of those that are not held.
func (s *Search) Present(tx *store.Tx, named []*proposals.Proposal, status, note string) (work.Answer, error) {
	var list listings
	for i, p := range named {
		s.show(p)
		applied := adcp.RefinementApplied{Scope: adcp.ScopeProposal, ProposalID: p.ID, Status: status, Notes: note}
		if p.Held() {
			applied.Status, applied.Notes = s.standing(p, s.Request.Refine[i].Ask)
		}
		s.reply.RefinementApplied = append(s.reply.RefinementApplied, applied)
		list = withProductsOf(p, list)
	}
	// No filter may take a proposal's products out of the answer, as its own hold could.
	s.allowed = s.view.Visible
	s.query = filter.Compile(adcp.Filters{}, nil, filter.Env{})
	s.reply.FilterDiagnostics = nil
	answer, err := s.firstPage(tx, list, "")
	answer.Note = note
	return answer, err
}

// standing says what became of a held proposal, and of the ask that came with it.
func (s *Search) standing(p *proposals.Proposal, asked string) (status, notes string) {
	notes = "Committed, and held until " + p.Expires.Format(time.RFC3339) + "."
	if p.Stage == proposals.Booked {
		notes = "Already booked, as " + p.Order + "."
	}
	if len(ask.Read(s.finder.Vocabulary, asked, change.Context{Today: s.Now})) > 0 {
		return adcp.RefinementPartial, notes + " The ask was not followed: a finalize takes the proposal as it stands."
	}
	return adcp.RefinementDone, notes
}

// withProductsOf adds a proposal's products to a list, at its own prices where those are firm.
func withProductsOf(p *proposals.Proposal, list listings) listings {
	for _, line := range p.Plan.Lines {
		if list.find(line.ProductID) != nil {
			continue
		}
		l := listing{ProductID: line.ProductID}
		if line.Fixed && (p.Held() || p.Quotes(line.ProductID)) {
			l.quote(line.PriceID, line.Price)
		}
		list = append(list, l)
	}
	return list
}
