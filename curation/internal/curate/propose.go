package curate

import (
	"cmp"
	"slices"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/prose"
	"github.com/avails/avails/internal/adcp"
)

// strategy is one way to turn the best products into a plan.
type strategy struct {
	name, description string
	size              int
	// order returns the slots that it would use, best first, with their weights as amounts.
	order func(mix) mix
}

// shortList keeps the plans that go by price or delivery among the products that fit best.
const shortList = 7

var strategies = [...]strategy{
	{"Best match", "The products that fit the brief best, with more budget for the better fits.", 5, byRank},
	{"Most impressions", "The lowest-priced of the products that fit, weighted towards the cheapest.", 4, byPrice},
	{"Guaranteed delivery", "Only guaranteed products at fixed prices.", 3, func(x mix) mix {
		return byRank(x.where(func(s *slot) bool { return s.line.Guaranteed && s.line.Fixed }))
	}},
	{"Focused", "The whole budget on the fewest, closest fits, for weight over breadth.", 1, byRank},
}

const (
	maxProposals = 3
	// leastDistance is the percentage of the budget by which two plans must differ to both be offered.
	leastDistance = 20
)

// A product has a share of a plan if it fits at least firmFit as well as the best. One down
// to spareFit is added only when those cannot take the budget, and a weaker one never is.
const (
	firmFit  = 0.7
	spareFit = 0.5
	// secondFit is enough where a plan would otherwise rest on one product.
	secondFit = 0.55
)

// byRank weighs products by the cube of their fit, or else by their order.
func byRank(x mix) mix {
	x = slices.Clone(x)
	for i := range x {
		if x[i].amount = int64(6000 / (i + 3)); x[i].suits > 0 {
			fit := max(x[i].suits, spareFit)
			x[i].amount = int64(2000 * fit * fit * fit)
		}
	}
	return x
}

// reaches reports whether a product fits well enough. One that nothing has graded does.
func (s *slot) reaches(fit float32) bool { return s.suits == 0 || s.suits >= fit }

func byPrice(x mix) mix {
	seen := 0
	x = x.where(func(s *slot) bool { seen++; return s.cost > 0 && seen <= shortList })
	slices.SortStableFunc(x, func(a, b slot) int { return cmp.Compare(a.cost, b.cost) })
	for i := range x {
		x[i].amount = plan.Share(1000, x[0].cost, x[i].cost) * int64(len(x)-i)
	}
	return x
}

// Propose returns up to three distinct plans made of the selection's picks, which it takes to be best first.
func Propose(m Market, r *adcp.GetProductsRequest, s Selection) []plan.Draft {
	w := s.want
	if w == nil {
		w = m.want(r.Brief, r)
	}
	p := m.planner(w, s.Picks)
	if p == nil || s.Unsuitable {
		return nil
	}
	var mixes []mix
	var drafts []plan.Draft
	for _, how := range strategies {
		if len(drafts) == maxProposals {
			break
		}
		x := p.compose(how)
		// An alternative that leaves much of the budget unspent is none.
		if len(x) == 0 || len(mixes) > 0 && x.total() < mixes[0].total()/10*8 ||
			slices.ContainsFunc(mixes, func(other mix) bool { return x.distance(other) < leastDistance }) {
			continue
		}
		if how.name == strategies[1].name && len(mixes) > 0 && x.impressions() <= mixes[0].impressions() {
			continue
		}
		mixes = append(mixes, x)
		drafts = append(drafts, x.draft(plan.Draft{Name: how.name, Description: how.description, Alignment: p.alignment(x), Brief: r.Brief}, p.terms))
	}
	return drafts
}

func (x mix) impressions() (sum int64) {
	for i := range x {
		sum += plan.Share(x[i].amount, priced, x[i].cost)
	}
	return sum
}

// planner holds what the plans for one brief share.
type planner struct {
	*want
	terms
	slots   mix
	total   int64
	caveats []string
}

// planner settles the currency, flight and budget. It returns nil when none of the picks can be planned.
func (m *Market) planner(w *want, picks []Pick) *planner {
	if len(picks) == 0 || w.flight.Start == "" {
		return nil
	}
	p := &planner{want: w, terms: terms{flight: w.flight}, caveats: slices.Clone(w.caveats)}
	if !w.dated {
		p.terms.flight = nextOnSale(w.flight, picks[0])
		why := either(w.passed, "the dates in the brief have passed", "no dates were given")
		p.caveats = append(p.caveats, why+", so it was drafted for the next days on sale")
	}
	for _, code := range m.currencies(w, picks) {
		p.currency, p.slots = plan.CurrencyOf(code), make(mix, 0, len(picks))
		for _, pick := range picks {
			if s, whyNot := m.slot(w, pick, p.terms, ""); whyNot == "" {
				s.suits = w.fits[pick.Position]
				p.slots = append(p.slots, s)
			}
		}
		p.slots = inMedia(m, w, p.slots)
		if len(p.slots) > 0 {
			p.settleTotal(m)
			return p
		}
	}
	return nil
}

// nextOnSale moves the default flight inside the dates on which the best product is sold.
func nextOnSale(f plan.Flight, best Pick) plan.Flight {
	seller := &best.Product.Seller
	if start, _ := (plan.Flight{Start: seller.AvailableFrom}).Dates(); seller.AvailableFrom > f.Start {
		f = plan.FlightOf(start, start.AddDate(0, 0, f.Days()-1))
	}
	if until := seller.AvailableUntil; until >= f.Start && until < f.End {
		f.End = until
	}
	return f
}

// currencies returns those that a plan might be in, best first: the one that
// prices the best picks, with a strong lean to the buyer's own.
func (m *Market) currencies(w *want, picks []Pick) []string {
	if r := w.filters.BudgetRange; r != nil {
		return []string{r.Currency}
	}
	var codes []string
	votes := map[string]int{m.Currency: 1}
	for i, pick := range picks {
		for j, price := range pick.Product.Prices {
			if !slices.Contains(codes, price.Currency) {
				codes = append(codes, price.Currency)
			}
			if j == 0 || pick.Product.Prices[j-1].Currency != price.Currency {
				votes[price.Currency] += 1000 / (i + 1)
			}
		}
	}
	votes[w.Currency] *= 4
	slices.SortStableFunc(codes, func(a, b string) int { return votes[b] - votes[a] })
	return codes
}

func (p *planner) settleTotal(m *Market) {
	stated := cmp.Or(p.Currency, p.currency.Code)
	budget, converted := m.convert(p.budget, stated, p.currency.Code)
	switch {
	case p.budget.IsZero():
		p.caveats = append(p.caveats, "no budget was given, so it was drafted with one that fits the inventory")
	case !converted:
		p.caveats = append(p.caveats, "these products are priced in "+p.currency.Code+" and there is no rate from "+stated+", so it was drafted with a budget that fits the inventory")
	case stated != p.currency.Code:
		p.caveats = append(p.caveats, "the budget was converted from "+stated+" at the publisher's rate")
	}
	if p.total = p.currency.Floor(budget); p.total > 0 {
		return
	}
	// A modest first buy: half a million impressions of each product, and at most a quarter of what is left.
	best := p.slots[:min(len(p.slots), strategies[0].size)]
	best = best.where(func(s *slot) bool { return s.Position == best[0].Position || s.reaches(firmFit) })
	for _, s := range best {
		if !s.line.WholeDay {
			p.total += max(s.least, min(cmp.Or(s.cost/2, 1000*p.currency.Floor(s.line.Price.Decimal)), s.most/4))
		}
	}
	// A whole-day price could dwarf that, so it counts only when it is what the buyer came for.
	if s := best[0]; s.line.WholeDay && (s.least <= 2*p.total || p.total == 0 || slices.ContainsFunc(p.Terms, func(t brief.Term) bool {
		return t.Format && m.Index.Has(s.Position, t.Key)
	})) {
		p.total += s.least
	}
	step := int64(100)
	for p.total/step >= 100 {
		step *= 10
	}
	p.total = min((p.total+step-1)/step*step, plan.Unlimited)
}

// compose builds one strategy's plan, or none when it cannot meet the brief's channels or the filters' budget.
func (p *planner) compose(how strategy) mix {
	ordered := how.order(either(len(p.Split) > 0, p.slots, p.slots.leading(p.Media)))
	for _, medium := range p.Media {
		if how.name != strategies[0].name && !ordered.channels().Has(medium.Channels) && p.slots.channels().Has(medium.Channels) {
			return nil
		}
	}
	var x mix
	if len(p.Split) > 0 {
		x = p.composeSplit(ordered, how.size)
	} else {
		x = ordered.fill(p.total, how.size, p.Media)
	}
	if least, most := p.budgetLimits(p.currency); x.total() < least || x.total() > most {
		return nil
	}
	return x
}

// leading leaves out the weak matches, except where one is the best that a medium has.
func (x mix) leading(media []channel.Medium) mix {
	var seen channel.Set
	return x.where(func(s *slot) bool {
		first := slices.ContainsFunc(media, func(m channel.Medium) bool { return s.channels.Has(m.Channels) && !seen.Has(m.Channels) })
		seen |= s.channels
		return first || s.reaches(spareFit)
	})
}

// fill spends a budget on the best of each medium, then on good fits up to size, and on others while it needs the room.
func (ordered mix) fill(budget int64, size int, media []channel.Medium) mix {
	x, left := make(mix, 0, len(ordered)), budget
	add := func(s *slot) {
		// A whole-day price may not crowd out better products.
		crowds := s.line.WholeDay && s.Position != ordered[0].Position && s.least > budget/2
		if !x.has(s.Position) && s.least <= left && !crowds {
			x, left = append(x, *s), left-s.least
		}
	}
	for _, medium := range media {
		for i := 0; i < len(ordered) && !x.channels().Has(medium.Channels); i++ {
			if ordered[i].channels.Has(medium.Channels) {
				add(&ordered[i])
			}
		}
	}
	for i := range ordered {
		second := len(x) == 1 && !x.has(ordered[i].Position) && ordered[i].reaches(secondFit)
		if len(x) < size && (ordered[i].reaches(firmFit) || second) {
			add(&ordered[i])
		}
	}
	for i := range ordered {
		if x.capacity() < budget {
			add(&ordered[i])
		}
	}
	total := budget
	if capacity := x.capacity(); capacity < total {
		if total = capacity; capacity/100*100 >= budget-left {
			total = capacity / 100 * 100
		}
	}
	return x.fit(total).round(total)
}

// alignment says how a plan meets the brief, and where it does not.
func (p *planner) alignment(x mix) string {
	parts := make([]string, 0, 8)
	channels := x.channels()
	switch {
	case len(p.Topics) > 0 && channels != 0:
		parts = append(parts, "built from the closest products to "+quoted(p.Topics[:min(len(p.Topics), 4)]...)+", in "+channels.String())
	case channels != 0:
		parts = append(parts, "runs in "+channels.String())
	}
	var missing []string
	for _, medium := range p.Media {
		switch near := medium.Near & channels &^ p.Channels(); {
		case channels.Has(medium.Channels):
		case near != 0:
			parts = append(parts, "it has "+near.String()+" in place of "+medium.Label)
		default:
			missing = append(missing, medium.Label)
		}
	}
	if len(missing) > 0 {
		parts = append(parts, "it has no "+prose.List(missing)+
			": none that suits could be planned at this budget, in this currency and on these dates")
	}
	parts = append(parts, p.splitKept(x))
	if len(p.Not.Labels) > 0 {
		parts = append(parts, "it leaves out "+quoted(p.Not.Labels...))
	}
	if total := x.total(); total < p.total && p.budget.IsPositive() {
		parts = append(parts, "of the "+p.currency.Format(p.total)+" asked, these products could take "+p.currency.Format(total)+" when it was drafted")
	}
	return cmp.Or(sentences(append(parts, p.caveats...)...), "Built from the closest products to the brief.")
}
