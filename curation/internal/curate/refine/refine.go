// Package refine answers a refine call. It reads each entry's ask, and takes it to what it is about: one product, one
// proposal, or the direction of the whole request. The proposals are passed in: it does not know how they are kept, and
// never finalizes one.
package refine

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/curate/demand"
	"github.com/avails/avails/curation/internal/curate/outcome"
	"github.com/avails/avails/curation/internal/curate/revise"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/prose"
	"github.com/avails/avails/internal/adcp"
)

// Result is the answer to a refine call.
type Result struct {
	// Picks includes every product that one of Drafts uses.
	Picks   []curate.Pick
	Drafts  []revise.Revised
	Applied []adcp.RefinementApplied
	Note    string
}

// maxDirections bounds the request-level changes of one call, each of which is put to every product found.
const maxDirections = 24

const noChange = "no change to the products, the budget or the dates was found in this ask"

// refiner is one refine call under way.
type refiner struct {
	*demand.Call
	// offered are the products that the asks found.
	offered  []curate.Pick
	editors  []*revise.Editor
	verdicts [][]outcome.Verdict // by entry
}

// Apply applies a request's refine entries, none of which may be a finalize. Drafts holds the proposals that they
// name, by id. Read holds the changes of the asks that have been read already, as by ask.CheckStated, by the entry's
// index. The built-in reader reads the others.
func Apply(m curate.Market, r *adcp.GetProductsRequest, drafts map[string]plan.Draft, read map[int][]change.Change) (Result, *adcp.Error) {
	f := &refiner{Call: &demand.Call{Market: &m, Request: r, Omitted: map[int]bool{}}, verdicts: make([][]outcome.Verdict, len(r.Refine))}
	if refusal := f.gather(drafts); refusal != nil {
		return Result{}, refusal
	}
	asks, direction := f.readAsks(drafts, read)
	f.Barred = demand.Unwanted(direction)
	for _, scope := range [...]string{adcp.ScopeProduct, adcp.ScopeRequest, adcp.ScopeProposal} {
		for i, entry := range r.Refine {
			if entry.Scope == scope && entry.Action != adcp.ActionOmit {
				f.answer(i, entry, asks[i])
			}
		}
	}
	f.fillEmpty(direction)
	f.draftIfWanted(asks)
	for _, e := range f.editors {
		e.Run()
	}
	return f.result(), nil
}

// readAsks returns the demands of each entry, and as the direction those of the entries about the whole request.
func (f *refiner) readAsks(drafts map[string]plan.Draft, read map[int][]change.Change) (
	asks [][]*demand.Demand, direction []*demand.Demand,
) {
	near := f.known()
	asks = make([][]*demand.Demand, len(f.Request.Refine))
	for i, entry := range f.Request.Refine {
		if entry.Action != adcp.ActionOmit {
			changes, given := read[i]
			if !given {
				changes = f.read(i, drafts, near)
			}
			asks[i] = f.Demands(changes, near)
			if entry.Scope == adcp.ScopeProposal && len(changes) == 0 && strings.TrimSpace(entry.Ask) != "" {
				f.judge(i, outcome.Settled(outcome.Unable(noChange)))
			}
		}
		switch {
		case entry.Scope != adcp.ScopeRequest:
		case len(direction)+len(asks[i]) > maxDirections:
			asks[i] = nil
			tooMany := "one call takes " + strconv.Itoa(maxDirections) + " request-level changes; send this one in another"
			f.judge(i, outcome.Settled(outcome.Unable(tooMany)))
		case len(asks[i]) == 0:
			f.judge(i, outcome.Settled(outcome.Unable(noChange)))
		default:
			direction = append(direction, asks[i]...)
		}
	}
	return asks, direction
}

// gather reads the entries' products and proposals.
func (f *refiner) gather(drafts map[string]plan.Draft) *adcp.Error {
	var text string
	for i, entry := range f.Request.Refine {
		switch entry.Scope {
		case adcp.ScopeProduct:
			position, visible := f.Find(entry.ProductID)
			switch {
			case !visible:
				return adcp.Errorf(adcp.ProductNotFound, "there is no product %s; take ids from a get_products answer", prose.Quoted(entry.ProductID)).
					At(fmt.Sprintf("refine[%d].product_id", i))
			case entry.Action == adcp.ActionOmit:
				f.Omitted[position] = true
			case f.Allows(position):
				f.Pinned = append(f.Pinned, curate.Pick{Position: position, Product: f.Product(position), Reason: "Included as asked."})
			}
		case adcp.ScopeProposal:
			d, ok := drafts[entry.ProposalID]
			if !ok && entry.Action != adcp.ActionOmit {
				return adcp.Errorf(adcp.ProposalNotFound, "there is no proposal %s; send a new brief", prose.Quoted(entry.ProposalID)).
					At(fmt.Sprintf("refine[%d].proposal_id", i))
			}
			text = cmp.Or(text, d.Brief)
		}
	}
	f.Campaign = f.ReadWant(text, f.Request)
	if len(f.Campaign.Topics) == 0 && len(f.Pinned) > 0 {
		var subjects []string
		for _, pick := range f.Pinned[:min(len(f.Pinned), curate.MaxPicks)] {
			subjects = append(subjects, subjectOf(pick.Product))
		}
		f.Campaign.Terms = append(f.Campaign.Terms, brief.Parse(f.Vocabulary, strings.Join(subjects, ". "), f.Today()).Terms...)
	}
	for i, entry := range f.Request.Refine {
		if entry.Scope == adcp.ScopeProposal && entry.Action != adcp.ActionOmit {
			e := revise.Open(f.Call, entry.ProposalID, drafts[entry.ProposalID])
			f.editors = append(f.editors, e)
			f.verdicts[i] = []outcome.Verdict{e.Standing}
		}
	}
	return nil
}

// subjectOf returns what a product is about and whom it reaches, as a brief would put it.
func subjectOf(p *product.Product) string {
	if words := slices.Concat(p.Seller.Topics, p.Seller.Audiences); len(words) > 0 {
		return strings.Join(words, ". ")
	}
	return p.Name + ". " + p.Description
}

// known returns the products that the call has so far.
func (f *refiner) known() []curate.Pick {
	picks := slices.Clone(f.Pinned)
	for _, e := range f.editors {
		for _, s := range e.Mix {
			picks = appendPick(picks, s.Pick)
		}
	}
	for _, pick := range f.offered {
		picks = appendPick(picks, pick)
	}
	return picks
}

func appendPick(picks []curate.Pick, pick curate.Pick) []curate.Pick {
	if slices.ContainsFunc(picks, func(old curate.Pick) bool { return old.Position == pick.Position }) {
		return picks
	}
	return append(picks, pick)
}

func (f *refiner) answer(i int, entry adcp.Refinement, demands []*demand.Demand) {
	switch entry.Scope {
	case adcp.ScopeProduct:
		f.answerProduct(i, entry, demands)
	case adcp.ScopeRequest:
		for _, d := range demands {
			f.direct(i, d)
		}
	case adcp.ScopeProposal:
		e := f.editors[slices.IndexFunc(f.editors, func(e *revise.Editor) bool { return e.From == entry.ProposalID })]
		for _, d := range demands {
			f.judge(i, e.Queue(d))
		}
	}
}

func (f *refiner) judge(entry int, v outcome.Verdict) {
	f.verdicts[entry] = append(f.verdicts[entry], v)
}

// fresh returns the test for products that the call does not have yet.
func (f *refiner) fresh() demand.Set {
	have := map[int]bool{}
	for _, pick := range f.known() {
		have[pick.Position] = true
	}
	return func(position int) bool { return !have[position] }
}

func (f *refiner) result() (out Result) {
	for _, e := range f.editors {
		if len(e.Mix) > 0 {
			out.Drafts = append(out.Drafts, e.Result())
		}
	}
	out.Picks = f.known()
	for i, entry := range f.Request.Refine {
		var o outcome.Outcome
		for _, v := range f.verdicts[i] {
			o.Add(v())
		}
		out.Applied = append(out.Applied, o.Answer(entry))
	}
	if f.SearchedOut() {
		out.Note = "The call asks for more searches than one call may make, so some found nothing. Send fewer asks at a time."
	} else if len(out.Picks) == 0 {
		out.Note = "No product is left. A refine call stands alone: include the products to keep, or ask for others."
	}
	return out
}

// draftIfWanted starts a proposal when the asks need one and the call names none.
func (f *refiner) draftIfWanted(asks [][]*demand.Demand) {
	var e *revise.Editor
	for i, entry := range f.Request.Refine {
		for _, d := range asks[i] {
			if entry.Scope != adcp.ScopeRequest || !f.needsDraft(d) {
				continue
			}
			if e == nil {
				picks := f.known()
				if len(f.Pinned) > 1 {
					picks = f.Pinned
				}
				e = revise.Start(f.Call, picks, f.Campaign)
			}
			f.judge(i, e.Queue(d))
		}
	}
	if e != nil {
		f.editors = append(f.editors, e)
	}
}

// needsDraft reports whether a direction can only be met by a new proposal.
func (f *refiner) needsDraft(d *demand.Demand) bool {
	named := slices.ContainsFunc(f.editors, func(e *revise.Editor) bool { return e.From != "" })
	switch d.Op {
	case change.Combine:
		return !named || len(f.Pinned) > 0
	case change.SetBudget, change.Reschedule:
		return !named && d.Sign == 0
	case change.CapBudget, change.Share, change.Floor, change.Cap, change.Even:
		return !named
	}
	return false
}
