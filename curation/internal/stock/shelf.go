package stock

import (
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
)

// Stock is a product as the publisher's people see it, with its calendar.
type Stock struct {
	ID, Name, Description     string
	Channels                  []string
	DeliveryType, Exclusivity string
	// Prices are written out, such as "USD 12.5 cpm".
	Prices []string
	// Capacity is a day's, and nil without a limit.
	Capacity              *int64
	OnlyAccounts, DrawsOn []string
	Days                  []StockDay
}

// StockDay is one day of a product, in impressions.
type StockDay struct {
	Date time.Time
	// Sold and Held include what the products that draw on it use.
	Sold, Held, Free int64
	// Capacity is the day's, and counts only when Limited. At 0 the date is blocked.
	Capacity int64
	Limited  bool
	// Closed says that a whole-day or exclusive sale has it, and OffSale that it is outside the sale window.
	Closed, OffSale bool
}

// Today returns the publisher's date, at midnight UTC.
func (k *Keeper) Today() time.Time { return k.Clock.Day().Date() }

// Shelf returns part of the products that match a search, or of all, with their next days.
func (k *Keeper) Shelf(query string, skip, limit, days int) (shelf []Stock, total int) {
	matches := search(k.Inventory.Get(), strings.TrimSpace(query))
	skip = min(max(skip, 0), len(matches))
	for _, p := range matches[skip:min(skip+limit, len(matches))] {
		shelf = append(shelf, k.stockOf(p, k.Today(), days))
	}
	return shelf, len(matches)
}

// search returns the products that have a query in their id, and then those that match it by their words.
func search(snapshot *inventory.Snapshot, query string) (matches []*product.Product) {
	if query == "" {
		return snapshot.Products
	}
	for _, p := range snapshot.Products {
		if strings.Contains(p.ID, query) {
			matches = append(matches, p)
		}
	}
	for _, position := range snapshot.Text.Search(query, nil) {
		if p := snapshot.Products[position]; !strings.Contains(p.ID, query) {
			matches = append(matches, p)
		}
	}
	return matches
}

// Calendar returns one product with a run of days.
func (k *Keeper) Calendar(id string, from time.Time, days int) (Stock, error) {
	p := k.Inventory.Get().Stored(id)
	if p == nil {
		return Stock{}, NotFound(id)
	}
	return k.stockOf(p, from, days), nil
}

func (k *Keeper) stockOf(p *product.Product, from time.Time, days int) Stock {
	s := Stock{
		ID: p.ID, Name: p.Name, Description: p.Description, Channels: p.Channels,
		DeliveryType: p.DeliveryType, Exclusivity: p.Exclusivity, OnlyAccounts: p.Seller.OnlyAccounts, DrawsOn: p.Seller.DrawsOn,
	}
	for _, price := range p.Prices {
		text := price.Currency + " " + price.Amount.String() + " " + price.Model
		if !price.Fixed {
			text += " floor"
		}
		s.Prices = append(s.Prices, text)
	}
	if p.Seller.Limited {
		s.Capacity = new(p.Seller.CapacityPerDay)
	}
	shown := plan.FlightOf(from, from.AddDate(0, 0, days-1))
	for span := range k.Ledger.Get().Spans(p, shown, nil) {
		for day := span.First; day <= span.Last; day++ {
			s.Days = append(s.Days, dayOf(p, span, day, k.Clock.Day()))
		}
	}
	return s
}

func dayOf(p *product.Product, span ledger.Span, d, today plan.Day) StockDay {
	early := d.String() < p.Seller.AvailableFrom
	late := p.Seller.AvailableUntil != "" && d.String() > p.Seller.AvailableUntil
	day := StockDay{
		Date: d.Date(), Sold: span.Booked, Held: span.Held, Capacity: span.Capacity, Limited: span.Limited,
		Closed: span.Taken, OffSale: early || late,
	}
	// The totals of a day that has passed stay as they were, and what was held of it then was never sold.
	if d < today {
		day.Held = 0
	}
	if !day.OffSale && !day.Closed {
		day.Free = span.Free
	}
	return day
}
