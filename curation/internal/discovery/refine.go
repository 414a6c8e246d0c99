package discovery

import (
	"regexp"
	"time"

	"github.com/avails/avails/curation/internal/curate/refine"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/proposals"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// refine follows the asks of a request, and drafts a new proposal for each one that they change.
func (s *Search) refine(tx *store.Tx, w work.Work) (work.Answer, error) {
	named, err := s.Proposals(tx)
	if err != nil {
		return work.Answer{}, err
	}
	before := s.startFrom(named)
	if s.onlyLooks(named) {
		return s.Present(tx, named, adcp.RefinementDone, "Nothing was changed.")
	}

	market := s.quoted(s.market(), before.quoted)
	advisers := s.consultation(w)
	asks := advisers.OpenAsks(market, before.drafts)
	if len(asks) > 0 && w.Progress == nil {
		return onAWorker, nil
	}
	read, err := advisers.ReadAsks(tx, asks)
	if err != nil {
		return work.Answer{}, err
	}
	if len(read) > 0 {
		s.reply.Ext.Avails.MatchedBy = []string{byKnowledge, byModel}
	}
	refined, refusal := refine.Apply(market, s.Request, before.drafts, read)
	if refusal != nil {
		return work.Answer{}, refusal
	}

	list := listPicks(refined.Picks)
	for i := range list {
		list[i].Quotes = before.quoted.of(list[i].ProductID).Quotes
	}
	s.reply.RefinementApplied = refined.Applied
	if !s.showsPrices() {
		s.withholdProposals(len(refined.Drafts) > 0)
		return s.firstPage(tx, list, refined.Note)
	}
	for _, revised := range refined.Drafts {
		if revised.Same {
			s.show(before.byID[revised.From])
		} else {
			s.show(s.draft(tx, revised.Draft, list, before.quoteOf(revised.From), before.expires))
		}
	}
	return s.firstPage(tx, list, refined.Note)
}

// origin is what a refinement takes over from the proposals that it names.
type origin struct {
	byID   map[string]*proposals.Proposal
	drafts map[string]plan.Draft
	// quoted are the prices that carry over. They last no longer than they did, so the new drafts expire with them.
	quoted  listings
	expires time.Time
}

// quoteOf returns what the quoted prices of a draft that is made from a proposal were given for.
// One that is made from none, or from one that is held, has used up or never had such a deal.
func (o origin) quoteOf(id string) *proposals.Quote {
	switch p := o.byID[id]; {
	case len(o.quoted) == 0:
		return nil
	case p == nil || p.Held():
		return &proposals.Quote{}
	default:
		return p.Origin()
	}
}

// startFrom also has a request that names no brand speak for that of its proposals.
func (s *Search) startFrom(named []*proposals.Proposal) origin {
	o := origin{byID: map[string]*proposals.Proposal{}, drafts: map[string]plan.Draft{}, expires: s.draftsExpire()}
	for _, p := range named {
		if p == nil {
			continue
		}
		o.byID[p.ID] = p
		o.drafts[p.ID] = p.Plan
		if len(s.Brands) == 0 {
			s.Brands = p.Brands
		}
		quotes := quotesOf(p)
		if len(quotes) == 0 || p.Held() {
			continue
		}
		o.quoted = append(o.quoted, quotes...)
		if p.Expires.Before(o.expires) {
			o.expires = p.Expires
		}
	}
	return o
}

// quotesOf lists the products that a proposal has a quote for, at those prices.
func quotesOf(p *proposals.Proposal) (list listings) {
	for _, line := range p.Plan.Lines {
		if p.Quotes(line.ProductID) {
			l := listing{ProductID: line.ProductID}
			l.quote(line.PriceID, line.Price)
			list = append(list, l)
		}
	}
	return list
}

// onlyLooks reports whether every entry names a proposal that is past its draft, and asks nothing of it.
func (s *Search) onlyLooks(named []*proposals.Proposal) bool {
	for i, p := range named {
		entry := s.Request.Refine[i]
		if p == nil || p.Stage == proposals.Draft || entry.Action != adcp.ActionInclude || entry.Ask != "" {
			return false
		}
	}
	return true
}

// aboutMoney spots an ask that cannot be met for a caller who may not see prices.
var aboutMoney = regexp.MustCompile(`(?i)\p{Sc}|\b(cheap|pric|cost|budget|spend|expens|afford|value|rate|cp[a-z]{1,2}\b|usd|eur|gbp)`)

// withholdProposals tells such a caller which of its asks were not met in full.
func (s *Search) withholdProposals(drafted bool) {
	for i, entry := range s.Request.Refine {
		if aboutMoney.MatchString(entry.Ask) || entry.Scope == adcp.ScopeRequest && drafted {
			applied := &s.reply.RefinementApplied[i]
			applied.Status = adcp.RefinementPartial
			applied.Notes = "Prices are weighed, and proposals made, only for a caller with a token."
		}
	}
}
