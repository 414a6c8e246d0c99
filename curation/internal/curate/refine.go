package curate

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/avails/avails/curation/internal/ask/change"
	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
)

// Refined is the answer to a refine call.
type Refined struct {
	// Picks includes every product that one of Drafts uses.
	Picks   []Pick
	Drafts  []Revised
	Applied []adcp.RefinementApplied
	Note    string
}

// Revised is a proposal after a refinement.
type Revised struct {
	Draft plan.Draft
	// From is the id of the proposal that it came from, or empty for a new one.
	From string
	// Same says that nothing changed, so that it keeps its id.
	Same bool
}

// These bound the work that one call can cause: searches of the index, and
// request-level changes, each of which is put to every product found.
const (
	maxSearches   = 150
	maxDirections = 24
)

const noChange = "no change to the products, the budget or the dates was found in this ask"

// refiner is one refine call under way.
type refiner struct {
	*Market
	request *adcp.GetProductsRequest
	// context is what the call shows of the campaign: its proposals' brief, and its products' subjects.
	context *want
	// pinned are the products that the call includes, which no direction may remove.
	pinned  []Pick
	omitted map[int]bool
	// offered are the products that the asks found.
	offered  []Pick
	editors  []*editor
	verdicts [][]verdict // by entry
	// barred are the products that the request's direction does not want.
	barred   test
	searches int
}

// Refine applies a request's refine entries, none of which may be a finalize.
// Drafts holds the proposals that they name, by id.
func Refine(m Market, r *adcp.GetProductsRequest, drafts map[string]plan.Draft) (Refined, *adcp.Error) {
	return RefineWith(m, r, drafts, nil)
}

// RefineWith is Refine for a call some of whose asks have been read already, as by Vocabulary.CheckStated.
// Read holds their changes by the entry's index, and the built-in reader reads the others.
func RefineWith(m Market, r *adcp.GetProductsRequest, drafts map[string]plan.Draft, read map[int][]change.Change) (Refined, *adcp.Error) {
	f := &refiner{Market: &m, request: r, omitted: map[int]bool{}, verdicts: make([][]verdict, len(r.Refine))}
	if refusal := f.gather(drafts); refusal != nil {
		return Refined{}, refusal
	}
	near := f.known()
	asks := make([][]*demand, len(r.Refine))
	var direction []*demand
	for i, entry := range r.Refine {
		if entry.Action != adcp.ActionOmit {
			changes, given := read[i]
			if !given {
				changes = f.read(i, drafts, near)
			}
			asks[i] = f.demands(changes, near)
			if entry.Scope == adcp.ScopeProposal && len(changes) == 0 && strings.TrimSpace(entry.Ask) != "" {
				f.judge(i, settled(unable(noChange)))
			}
		}
		if entry.Scope == adcp.ScopeRequest {
			if len(direction)+len(asks[i]) > maxDirections {
				asks[i] = nil
				f.judge(i, settled(unable("one call takes "+strconv.Itoa(maxDirections)+" request-level changes; send this one in another")))
			} else if len(asks[i]) == 0 {
				f.judge(i, settled(unable(noChange)))
			}
			direction = append(direction, asks[i]...)
		}
	}
	f.barred = unwanted(direction)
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
		e.run()
	}
	return f.result(), nil
}

// gather reads the entries' products and proposals.
func (f *refiner) gather(drafts map[string]plan.Draft) *adcp.Error {
	var text string
	for i, entry := range f.request.Refine {
		switch entry.Scope {
		case adcp.ScopeProduct:
			position, visible := f.Find(entry.ProductID)
			switch {
			case !visible:
				return adcp.Errorf(adcp.ProductNotFound, "there is no product %s; take ids from a get_products answer", quoted(entry.ProductID)).
					At(fmt.Sprintf("refine[%d].product_id", i))
			case entry.Action == adcp.ActionOmit:
				f.omitted[position] = true
			case f.allows(position):
				f.pinned = append(f.pinned, Pick{position, f.Product(position), "Included as asked."})
			}
		case adcp.ScopeProposal:
			d, ok := drafts[entry.ProposalID]
			if !ok && entry.Action != adcp.ActionOmit {
				return adcp.Errorf(adcp.ProposalNotFound, "there is no proposal %s; send a new brief", quoted(entry.ProposalID)).
					At(fmt.Sprintf("refine[%d].proposal_id", i))
			}
			text = cmp.Or(text, d.Brief)
		}
	}
	f.context = f.want(text, f.request)
	if len(f.context.Topics) == 0 && len(f.pinned) > 0 {
		var subjects []string
		for _, pick := range f.pinned[:min(len(f.pinned), maxPicks)] {
			subjects = append(subjects, subjectOf(pick.Product))
		}
		f.context.Terms = append(f.context.Terms, brief.Parse(f.Vocabulary, strings.Join(subjects, ". "), f.today()).Terms...)
	}
	for i, entry := range f.request.Refine {
		if entry.Scope == adcp.ScopeProposal && entry.Action != adcp.ActionOmit {
			e := f.open(entry.ProposalID, drafts[entry.ProposalID])
			f.editors, f.verdicts[i] = append(f.editors, e), []verdict{e.standing}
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
func (f *refiner) known() []Pick {
	picks := slices.Clone(f.pinned)
	for _, e := range f.editors {
		for _, s := range e.mix {
			picks = appendPick(picks, s.Pick)
		}
	}
	for _, pick := range f.offered {
		picks = appendPick(picks, pick)
	}
	return picks
}

func appendPick(picks []Pick, pick Pick) []Pick {
	if slices.ContainsFunc(picks, func(old Pick) bool { return old.Position == pick.Position }) {
		return picks
	}
	return append(picks, pick)
}

func (f *refiner) answer(i int, entry adcp.Refinement, demands []*demand) {
	switch entry.Scope {
	case adcp.ScopeProduct:
		f.answerProduct(i, entry, demands)
	case adcp.ScopeRequest:
		for _, d := range demands {
			f.direct(i, d)
		}
	case adcp.ScopeProposal:
		e := f.editors[slices.IndexFunc(f.editors, func(e *editor) bool { return e.from == entry.ProposalID })]
		for _, d := range demands {
			f.judge(i, e.queue(d))
		}
	}
}

func (f *refiner) judge(entry int, v verdict) { f.verdicts[entry] = append(f.verdicts[entry], v) }

// search is Market.find, without the products that the call rules out.
func (f *refiner) search(context *want, g *group, n int, accept test) []Pick {
	if f.searches += max(len(g.Kinds), 1); f.searches > maxSearches {
		return nil
	}
	return f.find(context, g, n, func(position int) bool { return !f.omitted[position] && !f.barred(position) && accept(position) })
}

// fresh returns the test for products that the call does not have yet.
func (f *refiner) fresh() test {
	have := map[int]bool{}
	for _, pick := range f.known() {
		have[pick.Position] = true
	}
	return func(position int) bool { return !have[position] }
}

func (f *refiner) result() (out Refined) {
	for _, e := range f.editors {
		if len(e.mix) > 0 {
			out.Drafts = append(out.Drafts, e.revised())
		}
	}
	out.Picks = f.known()
	for i, entry := range f.request.Refine {
		var o outcome
		for _, v := range f.verdicts[i] {
			o.add(v())
		}
		out.Applied = append(out.Applied, o.answer(entry))
	}
	if f.searches > maxSearches {
		out.Note = "The call asks for more searches than one call may make, so some found nothing. Send fewer asks at a time."
	} else if len(out.Picks) == 0 {
		out.Note = "No product is left. A refine call stands alone: include the products to keep, or ask for others."
	}
	return out
}

// draftIfWanted starts a proposal when the asks need one and the call names none.
func (f *refiner) draftIfWanted(asks [][]*demand) {
	var e *editor
	for i, entry := range f.request.Refine {
		for _, d := range asks[i] {
			if entry.Scope != adcp.ScopeRequest || !f.needsDraft(d) {
				continue
			}
			if e == nil {
				picks := f.known()
				if len(f.pinned) > 1 {
					picks = f.pinned
				}
				e = f.start(picks, f.context)
			}
			f.judge(i, e.queue(d))
		}
	}
	if e != nil {
		f.editors = append(f.editors, e)
	}
}

// needsDraft reports whether a direction can only be met by a new proposal.
func (f *refiner) needsDraft(d *demand) bool {
	named := slices.ContainsFunc(f.editors, func(e *editor) bool { return e.from != "" })
	switch d.Op {
	case change.Combine:
		return !named || len(f.pinned) > 0
	case change.SetBudget, change.Reschedule:
		return !named && d.Sign == 0
	case change.CapBudget, change.Share, change.Floor, change.Cap, change.Even:
		return !named
	}
	return false
}
