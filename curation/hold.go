package curation

import (
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// deal is a plan on its way to a hold, with its products as Redis has them.
type deal struct {
	holder string
	plan   plan.Draft
	brands []*adcp.BrandRef
	// field is where the request named it.
	field string
	// products are the stored ones, with public prices, a line each.
	products []*product.Product
}

func (d *deal) unavailable(format string, args ...any) error {
	return adcp.Errorf(adcp.ProductUnavailable, format, args...).At(d.field)
}

// price checks that a deal can still be sold to the buyer, drops the days that
// have passed, and gives it today's prices, except on the lines that it keeps.
func (s *Service) price(tx *store.Tx, b Buyer, d *deal, keeps func(plan.Line) bool) error {
	d.brands = distinct(d.brands)
	for _, brand := range d.brands {
		if err := s.checkBrand(brand, true); err != nil {
			return err
		}
	}
	flight := plan.Flight{Start: max(d.plan.Flight.Start, s.today()), End: d.plan.Flight.End}
	if flight.Days() == 0 {
		return adcp.Errorf(adcp.ProposalExpired, "the proposal's flight ended on %s; send a brief to get new ones", flight.End).At(d.field)
	}
	lines := slices.Clone(d.plan.Lines)
	for i, line := range lines {
		shown, stored, err := inventory.Firm(tx, line.ProductID, b.Account, s.now())
		if err != nil {
			return err
		}
		if shown == nil {
			return d.unavailable("%s is no longer on sale; refine the proposal without it", line.ProductID)
		}
		if d.products = append(d.products, stored); keeps(line) {
			continue
		}
		price, offered := priceOf(shown, line.PriceID)
		if !offered || price.Currency != d.plan.Currency {
			return d.unavailable("%s no longer has the pricing option %s; refine the proposal to get current prices", line.ProductID, line.PriceID)
		}
		lines[i] = plan.NewLine(shown, price)
		lines[i].Percent, lines[i].Budget, lines[i].Rationale, lines[i].PerDay = line.Percent, line.Budget, line.Rationale, line.PerDay
	}
	d.plan.Lines = lines
	d.plan = d.plan.WithFlight(flight)
	if err := d.plan.Check(); err != nil {
		return adcp.Errorf(adcp.BudgetTooLow, "%v; refine the proposal with a larger budget", err).At(d.field)
	}
	return nil
}

func distinct(brands []*adcp.BrandRef) (kept []*adcp.BrandRef) {
	for _, brand := range brands {
		if !slices.ContainsFunc(kept, func(other *adcp.BrandRef) bool { return store.Encode(other) == store.Encode(brand) }) {
			kept = append(kept, brand)
		}
	}
	return kept
}

func priceOf(p *product.Product, id string) (product.Price, bool) {
	at := slices.IndexFunc(p.Prices, func(price product.Price) bool { return price.ID == id })
	if at < 0 {
		return product.Price{}, false
	}
	return p.Prices[at], true
}

// belowRateCard returns how far a line's price is under the public one, in percent.
func belowRateCard(line plan.Line, stored *product.Product, currency string) (rateCard, percent decimal.Decimal) {
	public, found := priceOf(stored, line.PriceID)
	if !found || public.Model != line.Model || public.Currency != currency {
		// An account's own option is compared with a public one of its kind.
		at := slices.IndexFunc(stored.Prices, func(p product.Price) bool { return p.Model == line.Model && p.Currency == currency })
		if at < 0 {
			return decimal.Zero, decimal.Zero
		}
		public = stored.Prices[at]
	}
	if !public.Amount.IsPositive() {
		return decimal.Zero, decimal.Zero
	}
	return public.Amount, decimal.Max(public.Amount.Sub(line.Price.Decimal).Div(public.Amount).Shift(2), decimal.Zero)
}

// claim takes a deal's capacity in place of what its holder had. Until is zero for a booking.
func (s *Service) claim(tx *store.Tx, d *deal, until time.Time) error {
	claims := map[string][]ledger.Claim{}
	for i, line := range d.plan.Lines {
		p, c := d.products[i], ledger.ClaimFor(line, d.plan.Flight)
		if p.Seller.Limited && !line.WholeDay && !line.Converts() {
			return d.unavailable("%s cannot be held at the price %s, which does not convert to impressions", p.ID, line.PriceID)
		}
		if c.Expires = until; p.Exclusivity == "category" {
			c.Categories = s.categories(d.brands, true)
		}
		claims[p.ID] = append(claims[p.ID], c)
	}
	var short []string
	for _, p := range d.products {
		err := ledger.Replace(tx, p, d.holder, claims[p.ID], s.now())
		if shortage, is := errors.AsType[ledger.Shortage](err); is {
			short = append(short, shortage.Error())
		} else if err != nil {
			return err
		}
	}
	if len(short) > 0 {
		return d.unavailable("%s. Nothing is held; refine the proposal, or choose other dates", strings.Join(short, "; "))
	}
	return nil
}

// quota counts what one buyer has open, by id and time of expiry.
type quota struct {
	key  store.Key
	noun string
}

func openHolds(principal string) quota { return quota{store.OpenHolds.Of(principal), "open holds"} }

func openBriefs(principal string) quota {
	return quota{store.OpenHolds.Of(principal, "briefs"), "briefs waiting for a person"}
}

// countOpen adds to a quota or, with a time that has passed, takes from it.
func (s *Service) countOpen(tx *store.Tx, q quota, changes map[string]time.Time) error {
	stored, err := store.Decode[map[string]time.Time](tx.Get(q.key))
	if err != nil || len(changes) == 0 {
		return err
	}
	open, now := map[string]time.Time{}, s.now()
	if stored != nil {
		open = *stored
	}
	ended := func(_ string, until time.Time) bool { return !now.Before(until) }
	maps.DeleteFunc(open, ended)
	before := len(open)
	maps.Copy(open, changes)
	if maps.DeleteFunc(open, ended); len(open) == 0 {
		tx.Delete(q.key)
		return nil
	}
	ends := slices.SortedFunc(maps.Values(open), time.Time.Compare)
	if limit := s.config.Limits.OpenHolds; len(open) > max(limit, before) {
		return adcp.Errorf(adcp.RateLimited, "a buyer may have at most %d %s; book one, or wait until one ends", limit, q.noun).After(ends[0].Sub(now))
	}
	tx.Set(q.key, store.Encode(open), ends[len(ends)-1].Sub(now))
	return nil
}

func (s *Service) uncount(tx *store.Tx, q quota, id string) error {
	return s.countOpen(tx, q, map[string]time.Time{id: {}})
}

// Release frees what a task reserved, when it ends without an approval's effect.
func (s *Service) Release(tx *store.Tx, w Work) error {
	m, err := store.Decode[memo](string(w.Memo), nil)
	if m == nil {
		return err
	}
	if m.Kind == kindBrief {
		return s.uncount(tx, openBriefs(w.Principal), w.TaskID)
	}
	if m.Kind == kindOrder {
		if err := s.endOrderReview(tx, w.TaskID, m); err != nil {
			return err
		}
	}
	for i, holder := range m.Holders {
		if m.Kind == kindFinalize {
			p, err := store.Decode[proposal](tx.Get(store.Proposal.Of(holder)))
			if err != nil {
				return err
			}
			if p == nil || p.Task != w.TaskID {
				continue
			}
			p.Stage, p.Task = stageDraft, ""
			s.saveProposal(tx, p)
		}
		for _, line := range m.Drafts[i].Lines {
			if err := ledger.Release(tx, line.ProductID, holder, s.now()); err != nil {
				return err
			}
		}
		if err := s.uncount(tx, openHolds(w.Principal), holder); err != nil {
			return err
		}
	}
	return nil
}
