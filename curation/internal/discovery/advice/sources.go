package advice

import (
	"context"
	"slices"
	"sync"

	"go.uber.org/zap"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/upstream"
	"github.com/avails/avails/internal/adcp"
)

// HasSources reports whether live sources are to be asked about this request's products.
func (c *Consultation) HasSources() bool { return len(c.Sources) > 0 && !c.Work.Anonymous() }

// Quotes asks the live sources about some products, all at once. Where quotes overlap the later
// one stands, which is that of the source that the config names first. Only what was asked about
// is returned, in the currency that it was asked in. Whatever fails or runs out of time is left out.
func (c *Consultation) Quotes(ctx context.Context, picks []curate.Pick, flight plan.Flight) ([]upstream.Quote, error) {
	calls, cancel := c.inTime(ctx)
	defer cancel()
	request := upstream.QuoteRequest{AccountID: c.Work.Account, StartDate: flight.Start, EndDate: flight.End, Products: candidates(picks)}

	c.Work.Progress(30, "Checking "+plan.Counted(len(picks), "candidate")+" against live data.")
	answers := make([][]upstream.Quote, len(c.Sources))
	failures := make([]error, len(c.Sources))
	var group sync.WaitGroup
	for i, source := range c.Sources {
		group.Go(func() { answers[i], failures[i] = source.Quotes(calls, request) })
	}
	group.Wait()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	c.Work.Progress(80, "Planning.")

	var quotes []upstream.Quote
	for i, source := range slices.Backward(c.Sources) {
		if failures[i] == nil {
			quotes = append(quotes, askedFor(answers[i], picks)...)
			continue
		}
		c.Log.Warn("a live source gave nothing", zap.String("source", source.Name), zap.Error(failures[i]))
		c.Gaps.Lacks("pricing", "A live source did not answer, so some prices are the rate card's and unconfirmed.", source.Wait())
		c.Gaps.Lacks("forecast", "A live source did not answer, so some forecasts are missing.", source.Wait())
	}
	return quotes, nil
}

func candidates(picks []curate.Pick) (all []upstream.Candidate) {
	for _, pick := range picks {
		candidate := upstream.Candidate{ProductID: pick.Product.ID}
		for _, price := range pick.Product.Prices {
			ours := upstream.QuotedPrice{PricingOptionID: price.ID, Price: adcp.Dec(price.Amount), Currency: price.Currency}
			candidate.Prices = append(candidate.Prices, ours)
		}
		all = append(all, candidate)
	}
	return all
}

func askedFor(quotes []upstream.Quote, picks []curate.Pick) (kept []upstream.Quote) {
	for _, quote := range quotes {
		at := slices.IndexFunc(picks, func(pick curate.Pick) bool { return pick.Product.ID == quote.ProductID })
		if at < 0 {
			continue
		}
		quote.Prices = slices.DeleteFunc(quote.Prices, func(theirs upstream.QuotedPrice) bool {
			ours, offered := picks[at].Product.Price(theirs.PricingOptionID)
			otherCurrency := theirs.Currency != "" && theirs.Currency != ours.Currency
			return !offered || otherCurrency || !theirs.Price.IsPositive()
		})
		kept = append(kept, quote)
	}
	return kept
}
