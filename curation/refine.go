package curation

import (
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/avails/avails/curation/internal/ask"
	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/curate/refine"
	"github.com/avails/avails/curation/internal/filter"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// aboutMoney spots an ask that cannot be met for a caller who may not see prices.
var aboutMoney = regexp.MustCompile(`(?i)\p{Sc}|\b(cheap|pric|cost|budget|spend|expens|afford|value|rate|cp[a-z]{1,2}\b|usd|eur|gbp)`)

// named loads the proposals of a refine array, by position, with nil for other entries.
func (d *discovery) named(tx *store.Tx) ([]*proposal, error) {
	proposals := make([]*proposal, len(d.request.Refine))
	for i, entry := range d.request.Refine {
		if entry.Scope != adcp.ScopeProposal {
			continue
		}
		field := fmt.Sprintf("refine[%d].proposal_id", i)
		p, err := d.service.loadProposal(tx, d.buyer, d.request.Account, entry.ProposalID, field)
		if err != nil {
			return nil, err
		}
		proposals[i] = p
	}
	return proposals, nil
}

// adopt has a request that names no account take that of its proposals, whose prices they have.
func (d *discovery) adopt(tx *store.Tx, proposals []*proposal) (*discovery, error) {
	buyer := d.buyer
	for i, p := range proposals {
		if p == nil || p.Account == "" || d.buyer.Account != "" {
			continue
		}
		if buyer.Account != "" && buyer.Account != p.Account {
			return nil, adcp.Invalid(fmt.Sprintf("refine[%d].proposal_id", i), "the proposals belong to different accounts; send one call for each account")
		}
		buyer.Account = p.Account
	}
	if buyer == d.buyer {
		return d, nil
	}
	return d.service.discover(tx.Context(), buyer, d.request)
}

func (d *discovery) refine(tx *store.Tx, w Work) (Answer, error) {
	proposals, err := d.named(tx)
	if err != nil {
		return Answer{}, err
	}
	if d, err = d.adopt(tx, proposals); err != nil {
		return Answer{}, err
	}
	byID, drafts := map[string]*proposal{}, map[string]plan.Draft{}
	expires := d.now.Add(d.service.draftLifetime(d.buyer))
	var quoted []listing
	onlyLooking := true
	for i, p := range proposals {
		entry := d.request.Refine[i]
		if onlyLooking = onlyLooking && p != nil && p.Stage != stageDraft && entry.Action == adcp.ActionInclude && entry.Ask == ""; p == nil {
			continue
		}
		byID[p.ID], drafts[p.ID] = p, p.Plan
		if len(d.brands) == 0 {
			d.brands = p.Brands
		}
		// A quote carries over, but lasts no longer than it did.
		if quotes := p.quotes(p.Quoted); len(quotes) > 0 && !p.held() {
			if quoted = append(quoted, quotes...); p.Expires.Before(expires) {
				expires = p.Expires
			}
		}
	}
	if onlyLooking {
		return d.present(tx, proposals, adcp.RefinementDone, "Nothing was changed.")
	}

	market := d.quoted(d.market(), quoted)
	asks := d.openAsks(market, drafts)
	if len(asks) > 0 && w.Progress == nil {
		return Answer{Slow: true}, nil
	}
	read, err := d.readAsks(tx, w, asks)
	if err != nil {
		return Answer{}, err
	}
	refined, refusal := refine.Apply(market, d.request, drafts, read)
	if refusal != nil {
		return Answer{}, refusal
	}
	list := listPicks(refined.Picks)
	for i := range list {
		list[i].Quotes = listed(quoted, list[i].ProductID).Quotes
	}
	for _, revised := range refined.Drafts {
		switch {
		case !d.service.showsPrices(d.buyer):
		case revised.Same:
			d.show(byID[revised.From])
		default:
			d.show(d.draft(tx, revised.Draft, list, expires))
		}
	}
	d.reply.RefinementApplied = refined.Applied
	for i, entry := range d.request.Refine {
		if !d.service.showsPrices(d.buyer) && (aboutMoney.MatchString(entry.Ask) || entry.Scope == adcp.ScopeRequest && len(refined.Drafts) > 0) {
			refined.Applied[i].Status, refined.Applied[i].Notes = adcp.RefinementPartial, "Prices are weighed, and proposals made, only for a caller with a token."
		}
	}
	return d.firstPage(tx, list, refined.Note)
}

// quotes lists some of a proposal's products at its own prices.
func (p *proposal) quotes(productIDs []string) (list []listing) {
	for _, line := range p.Plan.Lines {
		if slices.Contains(productIDs, line.ProductID) {
			l := listing{ProductID: line.ProductID}
			l.quote(line.PriceID, line.Price)
			list = append(list, l)
		}
	}
	return list
}

// present answers with proposals as they stand, one for each refine entry, and their products.
func (d *discovery) present(tx *store.Tx, proposals []*proposal, status, note string) (Answer, error) {
	var list []listing
	for i, p := range proposals {
		d.show(p)
		applied := adcp.RefinementApplied{Scope: adcp.ScopeProposal, ProposalID: p.ID, Status: status, Notes: note}
		if p.held() {
			applied.Status, applied.Notes = adcp.RefinementDone, "Committed, and held until "+p.Expires.Format(time.RFC3339)+"."
		}
		if p.Stage == stageBooked {
			applied.Notes = "Already booked, as " + p.Order + "."
		}
		if p.held() && len(ask.Read(d.service.vocabulary, d.request.Refine[i].Ask, change.Context{Today: d.now})) > 0 {
			applied.Status = adcp.RefinementPartial
			applied.Notes += " The ask was not followed: a finalize takes the proposal as it stands."
		}
		d.reply.RefinementApplied = append(d.reply.RefinementApplied, applied)
		for _, line := range p.Plan.Lines {
			if listed(list, line.ProductID).ProductID != "" {
				continue
			}
			l := listing{ProductID: line.ProductID}
			if line.Fixed && (p.held() || slices.Contains(p.Quoted, line.ProductID)) {
				l.quote(line.PriceID, line.Price)
			}
			list = append(list, l)
		}
	}
	// No filter may take a proposal's products out of the answer, as its own hold could.
	d.allowed, d.query, d.reply.FilterDiagnostics = d.Visible, filter.Compile(adcp.Filters{}, nil, filter.Env{}), nil
	answer, err := d.firstPage(tx, list, "")
	answer.Note = note
	return answer, err
}
