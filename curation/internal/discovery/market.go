package discovery

import (
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
)

// market returns what a plan for this request is made from.
func (s *Search) market() curate.Market {
	publisher := &s.finder.Publisher
	offered := s.offered
	if !s.showsPrices() {
		offered = s.unpriced
	}
	return curate.Market{
		Index: s.view.Text, Allowed: s.allowed, Product: offered, Find: s.view.Find, Free: s.room, Now: s.Now,
		Zone: s.finder.Clock.Zone, Currency: publisher.Currency, Rates: publisher.ExchangeRates, Vocabulary: s.finder.Vocabulary,
	}
}

// quoted returns a market with the list's prices, and no more room than its forecasts.
func (s *Search) quoted(market curate.Market, list listings) curate.Market {
	offered := market.Product
	market.Product = func(position int) *product.Product {
		p := offered(position)
		return list.of(p.ID).apply(p)
	}
	market.Free = func(p *product.Product, f plan.Flight) curate.Room {
		room := s.room(p, f)
		if perDay := list.of(p.ID).PerDay; perDay != nil && (!room.Limited || *perDay < room.PerDay) {
			room.PerDay, room.Limited = *perDay, true
		}
		return room
	}
	return market
}

// offered returns an allowed product with the prices that the filters leave.
func (s *Search) offered(position int) *product.Product {
	return s.query.Prune(s.view.Product(position))
}

// unpriced gives every product one price, so that what is chosen for a caller
// who may not see prices tells nothing of them.
func (s *Search) unpriced(position int) *product.Product {
	p := s.offered(position)
	prices := make([]product.Price, len(p.Prices))
	for i, price := range p.Prices {
		prices[i] = product.Price{
			ID: price.ID, Model: price.Model, Currency: price.Currency, Fixed: price.Fixed, TimeUnit: price.TimeUnit, Amount: decimal.New(1, 0),
		}
	}
	return p.WithPrices(prices)
}

// rivalry returns the categories in which the request's advertisers compete for a product.
func (s *Search) rivalry(p *product.Product) []string {
	if p.Exclusivity != "category" {
		return nil
	}
	return s.finder.Accounts.Policy.Categories(s.Brands)
}

func (s *Search) free(p *product.Product, from, until string) (impressions int64, limited bool) {
	return s.calendar.Total(p, plan.Flight{Start: from, End: until}, s.rivalry(p))
}

// room returns the least that holds leave of a product on any day of a flight.
func (s *Search) room(p *product.Product, f plan.Flight) curate.Room {
	left := s.calendar.Room(p, f, s.rivalry(p))
	return curate.Room{PerDay: left.Free, Limited: left.Limited, Untouched: left.Untouched, Closed: left.Closed, Draws: s.calendar.Draws(p, f)}
}
