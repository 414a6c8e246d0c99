package curation

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// Stock is a product as the publisher's people see it, with its calendar.
type Stock struct {
	ID, Name, Description     string
	Channels                  []string
	DeliveryType, Exclusivity string
	// Prices are written out, such as "USD 12.5 cpm".
	Prices []string
	// Capacity is a day's, and nil without a limit.
	Capacity     *int64
	OnlyAccounts []string
	Days         []StockDay
}

// StockDay is one day of a product, in impressions.
type StockDay struct {
	Date             time.Time
	Sold, Held, Free int64
	// Closed says that a whole-day or exclusive sale has it, and OffSale that it is outside the sale window.
	Closed, OffSale bool
}

// Today returns the publisher's date, at midnight UTC.
func (s *Service) Today() time.Time {
	today, _ := time.Parse(time.DateOnly, s.today())
	return today
}

// Shelf returns part of the products that match a search, or of all, with their
// next days. It is for the publisher's people, and shows private products too.
func (s *Service) Shelf(query string, skip, limit, days int) (stock []Stock, total int) {
	snapshot := s.inventory.Get()
	matches := snapshot.Products
	if query = strings.TrimSpace(query); query != "" {
		listed := map[int]bool{}
		matches = nil
		for position, p := range snapshot.Products {
			if listed[position] = strings.Contains(p.ID, query); listed[position] {
				matches = append(matches, p)
			}
		}
		for _, position := range snapshot.Text.Search(query, nil) {
			if !listed[position] {
				matches = append(matches, snapshot.Products[position])
			}
		}
	}
	skip = min(max(skip, 0), len(matches))
	for _, p := range matches[skip:min(skip+limit, len(matches))] {
		stock = append(stock, s.stockOf(p, s.Today(), days))
	}
	return stock, len(matches)
}

// Calendar returns one product with a run of days.
func (s *Service) Calendar(id string, from time.Time, days int) (Stock, error) {
	p := s.inventory.Get().Stored(id)
	if p == nil {
		return Stock{}, productNotFound(id)
	}
	return s.stockOf(p, from, days), nil
}

func (s *Service) stockOf(p *product.Product, from time.Time, days int) Stock {
	stock := Stock{
		ID: p.ID, Name: p.Name, Description: p.Description, Channels: p.Channels,
		DeliveryType: p.DeliveryType, Exclusivity: p.Exclusivity, OnlyAccounts: p.Seller.OnlyAccounts,
	}
	for _, price := range p.Prices {
		text := price.Currency + " " + price.Amount.String() + " " + price.Model
		if !price.Fixed {
			text += " floor"
		}
		stock.Prices = append(stock.Prices, text)
	}
	if p.Seller.Limited {
		stock.Capacity = new(p.Seller.CapacityPerDay)
	}
	// No claim has this category, so only what shuts everyone out shows as closed.
	anyone := []string{""}
	for span := range s.ledger.Get()[p.ID].Spans(plan.FlightOf(from, from.AddDate(0, 0, days-1)), s.now()) {
		first, last := span.Flight.Dates()
		for date := first; !date.After(last); date = date.AddDate(0, 0, 1) {
			day, text := StockDay{Date: date, Sold: span.Booked, Held: span.Held, Free: span.Free(p), Closed: span.Closed(p, anyone)}, date.Format(time.DateOnly)
			if day.OffSale = text < p.Seller.AvailableFrom || p.Seller.AvailableUntil != "" && text > p.Seller.AvailableUntil; day.OffSale || day.Closed {
				day.Free = 0
			}
			stock.Days = append(stock.Days, day)
		}
	}
	return stock
}

var errPreview = errors.New("a preview stores nothing")

// Preview answers a brief as Curate would for a buyer, and stores nothing.
func (s *Service) Preview(ctx context.Context, b Buyer, r *adcp.GetProductsRequest) (answer Answer, err error) {
	err = s.db.Update(ctx, func(tx *store.Tx) error {
		if answer, err = s.Curate(tx, Work{Buyer: b, Started: s.now(), Progress: func(int, string) {}}, r); err != nil {
			return err
		}
		return errPreview
	})
	if errors.Is(err, errPreview) {
		err = nil
	}
	return answer, err
}
