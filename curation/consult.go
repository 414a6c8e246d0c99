package curation

import (
	"context"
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

// deadline returns when calls to the outside must end, if the request has a time_budget.
func (d *discovery) deadline(w Work) (at time.Time, limited bool) {
	if budget := d.request.TimeBudget; budget != nil {
		return w.Started.Add(budget.Std() - replyMargin), true
	}
	return at, false
}

// inTime returns a context that ends at that deadline.
func (d *discovery) inTime(ctx context.Context, w Work) (context.Context, context.CancelFunc) {
	if deadline, limited := d.deadline(w); limited {
		return context.WithDeadline(ctx, deadline)
	}
	return context.WithCancel(ctx)
}

// consult asks the live sources about a list, all at once, and writes their quotes into it.
// Whatever fails or runs out of time is left out, and the reply says so.
func (d *discovery) consult(ctx context.Context, w Work, list []listing, flight plan.Flight) error {
	s := d.service
	calls, cancel := d.inTime(ctx, w)
	defer cancel()
	request := upstream.QuoteRequest{AccountID: d.buyer.Account, StartDate: flight.Start, EndDate: flight.End}
	for _, pick := range d.picks(list) {
		candidate := upstream.Candidate{ProductID: pick.Product.ID}
		for _, price := range pick.Product.Prices {
			quoted := upstream.QuotedPrice{PricingOptionID: price.ID, Price: adcp.Dec(price.Amount), Currency: price.Currency}
			candidate.Prices = append(candidate.Prices, quoted)
		}
		request.Products = append(request.Products, candidate)
	}

	w.Progress(30, "Checking "+count(len(list), "candidate")+" against live data.")
	var group sync.WaitGroup
	quotes, failures := make([][]upstream.Quote, len(s.sources)), make([]error, len(s.sources))
	for i, source := range s.sources {
		group.Go(func() { quotes[i], failures[i] = source.Quotes(calls, request) })
	}
	group.Wait()
	if ctx.Err() != nil {
		return ctx.Err()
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
	return nil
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
