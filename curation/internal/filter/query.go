// Package filter applies a request's hard constraints to products: its filters, and its catalog.
//
// Each filter is a row of one table (rows.go), and compiles to clauses, each naming the keys that satisfy it.
// Query.Matches tries the clauses on one product's keys, and Index.Select on all at once.
//
// It knows nothing of briefs, accounts or the store. What is visible, and what is held, the caller passes in.
package filter

import (
	"reflect"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/filter/facet"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// Env is what filters need to know beyond the products.
type Env struct {
	// Features are the seller's protocol features.
	Features map[string]bool
	// GeoTargeting are the levels of a product that states none. Nil means country and region.
	GeoTargeting []adcp.GeoTargeting
	// Today is the publisher's date, YYYY-MM-DD.
	Today string
	// Free returns what holds leave of a product over those days, both included.
	// It may be nil, and is asked only about the products in Held.
	Free func(p *product.Product, from, until string) (impressions int64, limited bool)
	// Held are the ids of the products that have holds, or whose capacity varies.
	Held []string
}

// request is the filters in their normal form, in which equivalent ones are equal.
type request struct {
	adcp.Filters
	Policies []string `json:"required_policies,omitempty"`
	// Today is set when the answer depends on it.
	Today string `json:"today,omitempty"`
	env   Env
}

// Query is a compiled set of filters. It is safe for concurrent use.
type Query struct {
	// Price accepts the prices that is_fixed_price and pricing_currencies ask for. Without either it is nil.
	Price func(*product.Price) bool

	request   request
	canonical string
	tests     []test
}

// A test is one filter, or several that must be judged together.
type test struct {
	rule    *rule
	rows    []*row
	clauses []facet.Clause
}

// everything spares the commonest request all the work of Compile.
var everything = &Query{canonical: "{}"}

// Compile prepares filters that adcp.FiltersShape accepts.
func Compile(f adcp.Filters, policies []string, env Env) *Query {
	if len(policies) == 0 && reflect.ValueOf(f).IsZero() {
		return everything
	}
	q := &Query{request: request{Filters: normalize(f), Policies: sortedSet(policies), env: env}}
	if q.Dated() && f.StartDate == "" {
		q.request.Today = env.Today
	}
	if f.IsFixedPrice != nil || q.request.PricingCurrencies != nil {
		q.Price = func(price *product.Price) bool { return q.request.wantsPrice(price.Currency, price.Fixed) }
	}
	q.canonical = encode(&q.request)
	for name := range shape.ParseValid(q.canonical).Members() {
		asked := rowsByName[name]
		if asked == nil {
			continue
		}
		at := slices.IndexFunc(q.tests, func(t test) bool { return t.rule == asked.rule })
		if at < 0 {
			at = len(q.tests)
			q.tests = append(q.tests, test{rule: asked.rule, clauses: asked.rule.clauses(&q.request)})
		}
		q.tests[at].rows = append(q.tests[at].rows, asked)
	}
	return q
}

func encode(v any) string {
	text, err := json.Marshal(v, json.Deterministic(true), jsontext.AllowInvalidUTF8(true))
	if err != nil {
		panic("filter: a checked filter cannot be written as JSON: " + err.Error())
	}
	return string(text)
}

// Empty reports whether every product matches, unpruned.
func (q *Query) Empty() bool { return len(q.tests) == 0 }

// Dated reports whether the answer depends on holds: the request has a date or min_exposures.
func (q *Query) Dated() bool {
	return q.request.StartDate != "" || q.request.EndDate != "" || q.request.MinExposures > 0
}

// Canonical returns a text that is equal for equivalent requests. It includes
// today's date when the flight starts today for want of a start_date.
func (q *Query) Canonical() string { return q.canonical }

// Matches reports whether one product passes every filter.
func (q *Query) Matches(p *product.Product) bool {
	for _, t := range q.tests {
		for i := range t.clauses {
			if !t.clauses[i].Holds(p) {
				return false
			}
		}
	}
	return true
}

// Prune leaves out the prices that Price turns down.
func (q *Query) Prune(p *product.Product) *product.Product { return p.Keeping(q.Price) }
