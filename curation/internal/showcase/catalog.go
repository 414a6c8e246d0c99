package showcase

import (
	"cmp"
	"slices"
	"time"

	"github.com/RoaringBitmap/roaring/v2"
	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/shape"
)

const (
	// outlookDays is how far a catalog, which names no flight, looks for free capacity.
	outlookDays = 30
	// scarceShare is the part of that capacity under which a product is said to be limited.
	scarceShare = 5
)

// Showcase is one buyer's view of the inventory for a catalog. It has the same
// index, visibility and prices as get_products.
type Showcase struct {
	clock    plan.Clock
	view     inventory.View
	calendar *ledger.Calendar
	country  string
	today    string
}

// Showcase returns a buyer's view. The country is a hint, and may be empty.
func (g *Gallery) Showcase(b accounts.Buyer, country string) Showcase {
	return Showcase{g.Clock, g.view(b), g.Ledger.Get(), country, g.Clock.Today()}
}

// Search returns the ids of the products that match a query, best first, or of
// all without one. The intent and the country change the order, and drop nothing.
func (c Showcase) Search(query, intent string) []string {
	var positions []int
	if query != "" {
		positions = c.view.Text.Search(query, c.view.Visible)
	} else {
		for position := range roaring.Values(c.view.Visible) {
			positions = append(positions, int(position))
		}
	}
	if intent != "" || c.country != "" {
		scores := c.scores(positions, query != "", intent)
		slices.SortStableFunc(positions, func(a, b int) int { return cmp.Compare(scores[b], scores[a]) })
	}
	ids := make([]string, len(positions))
	for i, position := range positions {
		ids[i] = c.view.Products[position].ID
	}
	return ids
}

// scores weighs products by their order, if they are ranked, by an intent and by the country.
func (c Showcase) scores(positions []int, ranked bool, intent string) map[int]float64 {
	// Reciprocal ranks join two orders that have no common scale.
	const damping = 10
	scores := make(map[int]float64, len(positions))
	for place, position := range positions {
		if ranked {
			scores[position] = 1 / float64(damping+place)
		}
		if !c.reaches(c.view.Products[position]) {
			scores[position]--
		}
	}
	if intent != "" {
		for place, position := range c.view.Text.Search(intent, c.view.Visible) {
			scores[position] += 0.5 / float64(damping+place)
		}
	}
	return scores
}

func (c Showcase) reaches(p *product.Product) bool { return c.applies(p.Seller.Countries) }

func (c Showcase) applies(countries []string) bool {
	return c.country == "" || len(countries) == 0 || slices.Contains(countries, c.country)
}

// Exhibit is a product in a catalog.
type Exhibit struct {
	ID, Name, Description, DeliveryType string
	Channels, Categories                []string
	Prices                              []ExhibitPrice
	// Starts is the first day on sale, if that is still to come.
	Starts string
	// Ended is true once the sale window has passed, and Scarce when holds leave little.
	Ended, Scarce bool
	// Elsewhere says that it is not sold in the buyer's country.
	Elsewhere   bool
	Disclosures []string

	product *product.Product
}

// ExhibitPrice is one pricing option.
type ExhibitPrice struct {
	ID, Model, Currency, TimeUnit string
	Fixed                         bool
	// Amount is the fixed price or the floor. Guide is an auction's usual price, and
	// List the public price. Each is 0 where there is none.
	Amount, Guide, List, MinSpend decimal.Decimal
	Available                     bool
}

// Exhibit returns a product that the buyer may see.
func (c Showcase) Exhibit(id string) (e Exhibit, visible bool) {
	position, visible := c.view.Find(id)
	if !visible {
		return e, false
	}
	p, public := c.view.Product(position), c.view.Products[position]
	e = Exhibit{
		ID: p.ID, Name: p.Name, Description: p.Description, DeliveryType: p.DeliveryType, Channels: p.Channels,
		Categories: p.Seller.Categories, Elsewhere: !c.reaches(p), product: p,
	}
	for _, d := range p.Seller.Disclosures {
		if c.applies(d.Countries) {
			e.Disclosures = append(e.Disclosures, d.Text)
		}
	}
	someFree, wholeDayFree := c.outlook(p, &e)
	for _, price := range p.Prices {
		shown := ExhibitPrice{
			ID: price.ID, Model: price.Model, Currency: price.Currency, TimeUnit: price.TimeUnit, Fixed: price.Fixed,
			Amount: price.Amount, Guide: price.Guide, MinSpend: price.MinSpend, Available: someFree,
		}
		if plan.NewLine(p, price).WholeDay {
			shown.Available = wholeDayFree
		}
		// A private product has no public price for anyone to compare with.
		list, found := public.Price(price.ID)
		if found && public.VisibleTo("") && list.Model == price.Model && list.Currency == price.Currency {
			shown.List = list.Amount
		}
		e.Prices = append(e.Prices, shown)
	}
	return e, true
}

// outlook looks at a product's next days on sale.
func (c Showcase) outlook(p *product.Product, e *Exhibit) (someFree, wholeDayFree bool) {
	if p.Seller.AvailableFrom > c.today {
		e.Starts = p.Seller.AvailableFrom
	}
	first, _ := time.Parse(time.DateOnly, cmp.Or(e.Starts, c.today))
	flight := plan.FlightOf(first, first.AddDate(0, 0, outlookDays-1))
	flight.End = min(flight.End, cmp.Or(p.Seller.AvailableUntil, flight.End))
	if flight.Days() == 0 {
		e.Ended = true
		return false, false
	}
	var share float64
	for span := range c.calendar.Spans(p, flight, nil) {
		free := 1.0
		if span.Limited {
			free = float64(span.Free) / float64(max(span.Capacity, 1))
		}
		if free > 0 && !span.Closed {
			share += free * float64(span.Days()) / float64(flight.Days())
			wholeDayFree = wholeDayFree || span.Untouched
		}
	}
	e.Scarce = share > 0 && share*scarceShare < 1
	return share > 0, wholeDayFree
}

// Image is a picture from a product's cards.
type Image struct {
	URL, AltText  string
	Width, Height int
}

// Images returns the product's pictures, the featured one first.
func (e Exhibit) Images() (images []Image) {
	detailed := e.product.Member("product_card_detailed")
	carousel := shape.Collect(detailed.Get("carousel_images"), func(v shape.Value) shape.Value { return v })
	for _, v := range append([]shape.Value{e.product.Member("product_card").Get("image"), detailed.Get("hero_image")}, carousel...) {
		image := Image{v.Get("url").Text(), v.Get("alt_text").Text(), v.Get("width").Int(), v.Get("height").Int()}
		if image.URL != "" && !slices.ContainsFunc(images, func(other Image) bool { return other.URL == image.URL }) {
			images = append(images, image)
		}
	}
	return images
}
