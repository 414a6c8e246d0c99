package curation

import (
	"crypto/rand"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/cursor"
	"github.com/avails/avails/internal/store"
)

// pagesLifetime is how long the rest of a curated list waits to be fetched.
const pagesLifetime = time.Hour

// listing is a curated product in a form that can be stored. Whether the buyer
// may still see it is decided each time that it is shown.
type listing struct {
	ProductID string `json:"product_id"`
	Reason    string `json:"reason,omitempty"`
	// Quotes replace prices, by pricing option. A live source or a reviewer gave them.
	Quotes map[string]adcp.Decimal `json:"quotes,omitempty"`
	// PerDay is a live source's forecast, and Forecast the same for the buyer.
	PerDay   *int64         `json:"per_day,omitzero"`
	Forecast jsontext.Value `json:"forecast,omitzero"`
}

func listPicks(picks []curate.Pick) []listing {
	list := make([]listing, len(picks))
	for i, pick := range picks {
		list[i] = listing{ProductID: pick.Product.ID, Reason: pick.Reason}
	}
	return list
}

func listed(list []listing, productID string) listing {
	if i := slices.IndexFunc(list, func(l listing) bool { return l.ProductID == productID }); i >= 0 {
		return list[i]
	}
	return listing{}
}

func (l *listing) quote(priceID string, price adcp.Decimal) {
	if l.Quotes == nil {
		l.Quotes = map[string]adcp.Decimal{}
	}
	l.Quotes[priceID] = price
}

func (l listing) apply(p *product.Product) *product.Product {
	if len(l.Quotes) == 0 {
		return p
	}
	prices := slices.Clone(p.Prices)
	for i, price := range prices {
		if quote, ok := l.Quotes[price.ID]; ok && !quote.Equal(price.Amount) {
			prices[i] = price.WithAmount(quote.Decimal)
		}
	}
	return p.WithPrices(prices)
}

// picks returns the listed products that the request allows now.
func (d *discovery) picks(list []listing) []curate.Pick {
	picks := make([]curate.Pick, 0, len(list))
	for _, l := range list {
		if position, visible := d.Find(l.ProductID); visible && d.allowed.ContainsInt(position) {
			if p := l.apply(d.offered(position)); len(l.Quotes) == 0 || d.query.Matches(p) {
				picks = append(picks, curate.Pick{Position: position, Product: p, Reason: l.Reason})
			}
		}
	}
	return picks
}

// quoted returns a market with the list's prices, and no more room than its forecasts.
func (d *discovery) quoted(market curate.Market, list []listing) curate.Market {
	offered := market.Product
	market.Product = func(position int) *product.Product {
		p := offered(position)
		return listed(list, p.ID).apply(p)
	}
	market.Free = func(p *product.Product, f plan.Flight) curate.Room {
		room := d.room(p, f)
		if perDay := listed(list, p.ID).PerDay; perDay != nil && (!room.Limited || *perDay < room.PerDay) {
			room.PerDay, room.Limited = *perDay, true
		}
		return room
	}
	return market
}

// firstPage answers with a curated list, and keeps what does not fit on the page.
func (d *discovery) firstPage(tx *store.Tx, list []listing, note string) (Answer, error) {
	id := ""
	if len(list) > d.request.Pagination.Size() {
		id = rand.Text()
		tx.Set(store.Pages.Of(id), store.Encode(list), pagesLifetime)
	}
	summary := "Found " + count(len(list), "product")
	if n := len(d.reply.Proposals); n > 0 {
		summary += " and " + count(n, "proposal")
	}
	if summary += ". " + note; len(list) == 0 && note != "" {
		summary = note
	}
	summary = strings.TrimSpace(summary) + " " + d.reply.Ext.Avails.Reading.Sentence()
	return d.pageOf(list, id, 0, strings.TrimSpace(summary))
}

func (d *discovery) nextPage(tx *store.Tx) (Answer, error) {
	place, err := d.curatedList().Open(d.request.Pagination.Cursor)
	if err != nil {
		return Answer{}, err
	}
	id, number, _ := strings.Cut(place, " ")
	from, _ := strconv.Atoi(number)
	list, err := store.Decode[[]listing](tx.Get(store.Pages.Of(id)))
	if err != nil {
		return Answer{}, err
	}
	if list == nil {
		return Answer{}, adcp.Invalid("pagination.cursor", "pagination.cursor has expired; send the request again without one")
	}
	return d.pageOf(*list, id, from, "The next products.")
}

func (d *discovery) curatedList() cursor.List {
	return d.list(d.buyer.Principal + "\n" + d.request.Brief + "\n" + store.Encode(d.request.Refine))
}

func (d *discovery) pageOf(list []listing, id string, from int, note string) (Answer, error) {
	to := min(from+d.request.Pagination.Size(), len(list))
	if d.reply.Pagination = (&adcp.Page{HasMore: to < len(list), TotalCount: len(list)}); to < len(list) {
		d.reply.Pagination.Cursor = d.curatedList().Seal(id + " " + strconv.Itoa(to))
	}
	var offers []offer
	for _, pick := range d.picks(list[from:to]) {
		offers = append(offers, offer{pick.Product, pick.Reason, listed(list, pick.Product.ID).Forecast})
	}
	body, err := d.appendReply(nil, offers)
	return Answer{Body: body, Note: note, Account: d.buyer.Account}, err
}
