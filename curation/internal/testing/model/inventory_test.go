package model

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/e2e"
)

// option is a way to pay, and the id of its pricing option.
type option string

const (
	cpm   option = "cpm"
	bid   option = "bid"
	daily option = "daily"
	flat  option = "flat"
)

func (o option) wholeDay() bool { return o == daily || o == flat }

const (
	unlimited = -1
	notice    = 4 * 24 * time.Hour
)

// product is one row of the rate card. Money is in cents, here and everywhere in the model.
type product struct {
	id, exclusivity string
	// channel is its alone, so that a brief can ask for it.
	channel  string
	option   option
	price    int64
	capacity int64
	dated    []dated
	// from and until are its days on sale. 0 is no bound.
	from, until day
	drawsOn     []string
	// feePercent is owed on budget that is given up without notice.
	feePercent int64
	// layouts are what an import may make of drawsOn.
	layouts [][]string
}

type dated struct {
	from, until day
	perDay      int64
}

// inventory is a rate card. An import makes a new one.
type inventory []product

// rateCard has a chain (football, sport, site) and a diamond (derby, news and sport, site).
func rateCard() inventory {
	site := []string{"site"}
	card := inventory{
		{id: "site", channel: "display", price: 1000, capacity: 100_000, feePercent: 25},
		{id: "news", channel: "olv", price: 1200, capacity: 40_000, feePercent: 50, layouts: [][]string{site, nil}},
		{id: "sport", channel: "social", price: 1000, capacity: 50_000, feePercent: 10, layouts: [][]string{site, {"news"}}},
		{id: "home", channel: "search", price: 1500, capacity: 30_000, feePercent: 100, layouts: [][]string{site, {"news"}}},
		{id: "football", channel: "ctv", price: 800, capacity: 20_000, layouts: [][]string{{"sport"}, site, nil, {"sponsor"}}},
		{id: "derby", channel: "radio", price: 2000, capacity: unlimited, feePercent: 30, layouts: [][]string{{"news", "sport"}, {"football"}}},
		{
			id: "takeover", channel: "dooh", option: daily, price: 20_000, capacity: unlimited, feePercent: 100,
			layouts: [][]string{{"home"}, {"derby"}, {"football", "sport"}, {"home", "football"}},
		},
		{id: "skin", channel: "print", option: flat, price: 60_000, capacity: 15_000, layouts: [][]string{{"football"}, nil, {"derby"}}},
		{id: "sponsor", channel: "podcast", exclusivity: "exclusive", price: 2500, capacity: 10_000, layouts: [][]string{{"home"}, nil}},
		{id: "motors", channel: "email", exclusivity: "category", price: 1000, capacity: 20_000, layouts: [][]string{site, nil, {"news"}}},
		{id: "auction", channel: "gaming", option: bid, price: 400, capacity: 30_000, layouts: [][]string{site, nil}},
	}
	for i := range card {
		p := &card[i]
		if p.option == "" {
			p.option = cpm
		}
		if p.exclusivity == "" {
			p.exclusivity = "none"
		}
		if p.layouts != nil {
			p.drawsOn = p.layouts[0]
		}
	}
	return card
}

func (inv inventory) get(id string) *product {
	for i := range inv {
		if inv[i].id == id {
			return &inv[i]
		}
	}
	panic("no product " + id)
}

// above returns all that a product draws on, directly or not, each once.
func (inv inventory) above(p *product) (all []*product) {
	for _, id := range p.drawsOn {
		for _, next := range append(inv.above(inv.get(id)), inv.get(id)) {
			if !slices.Contains(all, next) {
				all = append(all, next)
			}
		}
	}
	return all
}

func (inv inventory) family(p *product) []*product { return append(inv.above(p), p) }

func (p *product) on(d day) int64 {
	for _, entry := range p.dated {
		if entry.from <= d && d <= entry.until {
			return entry.perDay
		}
	}
	return p.capacity
}

func (p *product) onSale(d day) bool { return d >= p.from && (p.until == 0 || d <= p.until) }

// least returns the smallest capacity that a product, or one that it draws on, has on any of some days.
func (inv inventory) least(p *product, first, last day) int64 {
	least := int64(unlimited)
	for _, member := range inv.family(p) {
		for d := first; d <= last; d++ {
			if n := member.on(d); n != unlimited && (least == unlimited || n < least) {
				least = n
			}
		}
	}
	return least
}

// wholeDayOf says what a sale of a product's whole day uses above it. It takes the whole day of some,
// and has so many impressions of each of the others.
func (inv inventory) wholeDayOf(p *product, d day) (taken []*product, impressions map[*product]int64) {
	var take func(p *product)
	take = func(p *product) {
		for _, id := range p.drawsOn {
			named := inv.get(id)
			if !slices.Contains(taken, named) {
				taken = append(taken, named)
			}
			if named.on(d) == unlimited {
				take(named)
			}
		}
	}
	take(p)
	impressions = map[*product]int64{}
	for _, upper := range inv.above(p) {
		if slices.Contains(taken, upper) {
			continue
		}
		under := func(t *product) bool { return slices.Contains(taken, t) && slices.Contains(inv.above(t), upper) }
		for _, t := range taken {
			// A section inside another that is taken adds nothing to it.
			if under(t) && !slices.ContainsFunc(inv.above(t), under) {
				impressions[upper] += t.on(d)
			}
		}
	}
	return taken, impressions
}

func dollars(cents int64) string { return fmt.Sprintf("%d.%02d", cents/100, cents%100) }

func (p *product) json() string {
	price := map[option]string{
		cpm: `"cpm","fixed_price":%s`, bid: `"cpm","floor_price":%s`, flat: `"flat_rate","fixed_price":%s`,
		daily: `"time","fixed_price":%s,"parameters":{"time_unit":"day"}`,
	}[p.option]
	members := fmt.Sprintf(`"channels":[%q],"exclusivity":%q,`, p.channel, p.exclusivity) +
		fmt.Sprintf(`"pricing_options":[{"pricing_option_id":%q,"currency":"USD","pricing_model":`+price+`}],`, p.option, dollars(p.price))
	if p.option == bid {
		members += `"delivery_type":"non_guaranteed",`
	}
	if p.feePercent > 0 {
		fee := `"percent_remaining","rate":` + dollars(p.feePercent)
		if p.feePercent == 100 {
			fee = `"full_commitment"`
		}
		const policy = `"cancellation_policy":{"notice_period":{"interval":%d,"unit":"hours"},"cancellation_fee":{"type":%s}},`
		members += fmt.Sprintf(policy, notice/time.Hour, fee)
	}
	return e2e.Product(p.id, members+p.seller())
}

func (p *product) seller() string {
	var members, dates []string
	add := func(has bool, format string, value any) {
		if has {
			members = append(members, fmt.Sprintf(format, value))
		}
	}
	for _, entry := range p.dated {
		dates = append(dates, fmt.Sprintf(`{"from":%q,"until":%q,"per_day":%d}`, entry.from, entry.until, entry.perDay))
	}
	add(p.capacity != unlimited, `"capacity_per_day":%d`, p.capacity)
	add(dates != nil, `"capacity_by_date":[%s]`, strings.Join(dates, ","))
	add(p.drawsOn != nil, `"draws_on":%s`, store.Encode(p.drawsOn))
	add(p.from != 0, `"available_from":%q`, p.from)
	add(p.until != 0, `"available_until":%q`, p.until)
	return `"seller":{` + strings.Join(members, ",") + `}`
}
