package curation

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/go-json-experiment/json/jsontext"
	"go.uber.org/zap"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/upstream"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/store"
)

// replyMargin is kept back from a time_budget, to plan, store and send the answer.
const replyMargin = 250 * time.Millisecond

// consult asks the live sources and the model about a list, all at once. Whatever
// fails or runs out of time is left out, and the reply says so.
func (d *discovery) consult(ctx context.Context, w Work, list []listing, flight plan.Flight) ([]listing, error) {
	s, calls := d.service, ctx
	if budget := d.request.TimeBudget; budget != nil {
		var cancel func()
		calls, cancel = context.WithDeadline(ctx, w.Started.Add(budget.Std()-replyMargin))
		defer cancel()
	}
	request := upstream.QuoteRequest{AccountID: d.buyer.Account, StartDate: flight.Start, EndDate: flight.End}
	var listings []upstream.Listing
	for _, pick := range d.picks(list) {
		p := pick.Product
		candidate := upstream.Candidate{ProductID: p.ID}
		for _, price := range p.Prices {
			candidate.Prices = append(candidate.Prices, upstream.QuotedPrice{PricingOptionID: price.ID, Price: adcp.Dec(price.Amount), Currency: price.Currency})
		}
		request.Products = append(request.Products, candidate)
		listings = append(listings, upstream.Listing{ProductID: p.ID, Name: p.Name, Description: p.Description, Channels: p.Channels})
	}

	w.Progress(30, "Checking "+count(len(list), "candidate")+" against live data.")
	var group sync.WaitGroup
	quotes, failures := make([][]upstream.Quote, len(s.sources)), make([]error, len(s.sources))
	for i, source := range s.sources {
		group.Go(func() { quotes[i], failures[i] = source.Quotes(calls, request) })
	}
	var ranking []upstream.Ranked
	var unranked error
	if s.model != nil {
		group.Go(func() { ranking, unranked = s.model.Rank(calls, s.model.Name, d.request.Brief, listings) })
	}
	if group.Wait(); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	w.Progress(80, "Planning.")

	// Where sources overlap, the first in the config wins.
	for i, source := range slices.Backward(s.sources) {
		if failures[i] == nil {
			d.takeQuotes(list, request.Products, quotes[i], flight)
			continue
		}
		s.db.Log.Warn("a live source gave nothing", zap.String("source", source.Name), zap.Error(failures[i]))
		d.reply.lacks("pricing", "A live source did not answer, so some prices are the rate card's and unconfirmed.", source.Wait())
		d.reply.lacks("forecast", "A live source did not answer, so some forecasts are missing.", source.Wait())
	}
	if errors.Is(unranked, upstream.ErrNoTime) {
		d.reply.lacks("products", "There was no time for the language model's ranking; the built-in ranking stands.", s.model.Wait())
	} else if unranked != nil {
		s.db.Log.Warn("the model gave no ranking", zap.Error(unranked))
	}
	return reorder(list, ranking), nil
}

// takeQuotes accepts only what was asked about, in the currency that it was asked in.
func (d *discovery) takeQuotes(list []listing, asked []upstream.Candidate, quotes []upstream.Quote, flight plan.Flight) {
	for _, quote := range quotes {
		at := slices.IndexFunc(asked, func(c upstream.Candidate) bool { return c.ProductID == quote.ProductID })
		if at < 0 {
			continue
		}
		l := &list[slices.IndexFunc(list, func(l listing) bool { return l.ProductID == quote.ProductID })]
		for _, price := range quote.Prices {
			known := slices.ContainsFunc(asked[at].Prices, func(ours upstream.QuotedPrice) bool {
				return ours.PricingOptionID == price.PricingOptionID && (price.Currency == "" || price.Currency == ours.Currency)
			})
			if known && price.Price.IsPositive() {
				l.quote(price.PricingOptionID, price.Price)
			}
		}
		if perDay := quote.ImpressionsPerDay; perDay != nil && *perDay >= 0 {
			l.PerDay = new(min(int64(*perDay), plan.Unlimited))
			l.Forecast = d.availability(plan.Share(*l.PerDay, int64(flight.Days()), 1), asked[at].Prices[0].Currency)
		}
	}
}

func (d *discovery) availability(impressions int64, currency string) jsontext.Value {
	type point struct {
		Metrics struct {
			Impressions adcp.ForecastCount `json:"impressions"`
		} `json:"metrics"`
	}
	var only point
	only.Metrics.Impressions.Mid = impressions
	return jsontext.Value(store.Encode(struct {
		Points      []point   `json:"points"`
		Unit        string    `json:"forecast_range_unit"`
		Method      string    `json:"method"`
		Currency    string    `json:"currency"`
		GeneratedAt time.Time `json:"generated_at"`
	}{[]point{only}, "availability", "estimate", currency, d.now.Truncate(time.Second)}))
}

// reorder follows a ranking as far as it names listed products. It adds and drops none.
func reorder(list []listing, ranking []upstream.Ranked) []listing {
	ordered, rest := make([]listing, 0, len(list)), slices.Clone(list)
	for _, ranked := range ranking {
		if at := slices.IndexFunc(rest, func(l listing) bool { return l.ProductID == ranked.ProductID }); at >= 0 {
			rest[at].Reason = cmp.Or(ranked.Reason, rest[at].Reason)
			ordered = append(ordered, rest[at])
			rest = slices.Delete(rest, at, at+1)
		}
	}
	return append(ordered, rest...)
}
