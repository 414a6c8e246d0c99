package ucp

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/bojanz/currency"
	"github.com/shopspring/decimal"
	"golang.org/x/text/language"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// catalog is one request's view, and its response so far.
type catalog struct {
	*request
	response
	door     *Door
	buyer    curation.Buyer
	showcase curation.Showcase
	// currencies are in order of preference, and the first is the price filter's.
	currencies []string
	// unconverted are the currencies that the price filter could not be applied to.
	unconverted []string
}

func newCatalog(d *Door, caller auth.Caller, r *request) *catalog {
	c := &catalog{request: r, door: d, buyer: curation.Buyer{Principal: caller.Principal}}
	c.chooseAccount()
	country := ""
	if region, err := language.ParseRegion(r.Context.Country); err == nil && region.IsCountry() {
		country = region.Canonicalize().String()
	}
	local, _ := currency.ForCountryCode(country)
	home := d.Publisher.Currency
	c.currencies = []string{cmp.Or(strings.ToUpper(r.Context.Currency), local, home), local, home}
	c.showcase = d.Curation.Showcase(c.buyer, country)
	return c
}

var notInClaims = regexp.MustCompile(`[^a-z0-9_]`)

// chooseAccount takes the account that a claim names, if the token backs it.
// Without one it takes the caller's only account that has terms of its own.
func (c *catalog) chooseAccount() {
	var own []*curation.Account
	if c.buyer.Principal != "" {
		own = c.door.Curation.Accounts(c.buyer.Principal)
	}
	for i, claim := range c.Context.Eligibility {
		at := slices.IndexFunc(own, func(a *curation.Account) bool {
			return strings.HasSuffix(claim, ".account."+notInClaims.ReplaceAllString(strings.ToLower(a.ID), "_"))
		})
		path := fmt.Sprintf("$.context.eligibility[%d]", i)
		if at < 0 || c.buyer.Account != "" {
			c.note("warning", "eligibility_not_accepted", path, "This claim was not applied: only one account that the token is granted counts.")
			continue
		}
		c.buyer.Account = own[at].ID
		if c.door.Curation.HasOverlay(c.buyer.Account) {
			c.note("info", "eligibility_benefit", path, "Prices and products are those of the account "+c.buyer.Account+".")
		}
	}
	own = slices.DeleteFunc(slices.Clone(own), func(a *curation.Account) bool { return !c.door.Curation.HasOverlay(a.ID) })
	if c.buyer.Account == "" && len(own) == 1 {
		c.buyer.Account = own[0].ID
	}
}

func (c *catalog) say(m message) { c.Messages = append(c.Messages, m) }

func (c *catalog) note(kind, code, path, content string) { c.say(noteOf(kind, code, path, content)) }

// noteOf returns a message that the request can go on from, even if it is an error.
func noteOf(kind, code, path, content string) message {
	m := message{Type: kind, Code: code, Path: path, Content: content}
	if kind == "error" {
		m.Severity = "recoverable"
	}
	return m
}

// find returns a product with all its variants, by its own id or a variant's. named is that variant.
func (c *catalog) find(id string) (p *product, named *variant) {
	e, visible := c.showcase.Exhibit(id)
	byVariant := !visible
	if productID, _, split := strings.Cut(id, ":"); byVariant && split {
		e, visible = c.showcase.Exhibit(idUnescape.Replace(productID))
	}
	if !visible {
		return nil, nil
	}
	p = &product{
		ID: e.ID, Title: e.Name, Description: text{e.Description}, Tags: []string{e.DeliveryType},
		Variants: variantsOf(e, c.currencies), exhibit: e,
	}
	for _, channel := range e.Channels {
		p.Categories = append(p.Categories, category{channel, "adcp_channel"})
	}
	for _, value := range e.Categories {
		p.Categories = append(p.Categories, category{value, "merchant"})
	}
	if !byVariant {
		return p, nil
	}
	if at := slices.IndexFunc(p.Variants, func(v *variant) bool { return v.ID == id }); at >= 0 {
		return p, p.Variants[at]
	}
	return nil, nil
}

// passing returns those of a product's variants that the filters let through.
func (c *catalog) passing(p *product, variants []*variant) []*variant {
	listed := func(have category) bool {
		return slices.ContainsFunc(c.Filters.Categories, func(want string) bool { return strings.EqualFold(want, have.Value) })
	}
	if len(c.Filters.Categories) > 0 && !slices.ContainsFunc(p.Categories, listed) {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(variants), func(v *variant) bool { return !c.affordable(v.Price) })
}

func (c *catalog) affordable(p price) bool {
	if !c.filtersPrice() {
		return true
	}
	from, limits := c.currencies[0], c.Filters.Price
	theirs, ours := decimal.New(1, 0), decimal.New(1, 0)
	if from != p.Currency {
		theirs, ours = c.rate(from), c.rate(p.Currency)
		if theirs.IsZero() || ours.IsZero() {
			if !slices.Contains(c.unconverted, p.Currency) {
				c.unconverted = append(c.unconverted, p.Currency)
			}
			return true
		}
	}
	// Multiplying both sides keeps the comparison exact.
	amount := decimal.New(p.Amount, -digits(p.Currency)).Mul(theirs)
	against := func(limit adcp.Int) int { return amount.Cmp(decimal.New(int64(limit), -digits(from)).Mul(ours)) }
	return (limits.Min == nil || against(*limits.Min) >= 0) && (limits.Max == nil || against(*limits.Max) <= 0)
}

// rate is 0 when the publisher has set none.
func (c *catalog) rate(code string) decimal.Decimal {
	if code == c.door.Publisher.Currency {
		return decimal.New(1, 0)
	}
	return c.door.Publisher.ExchangeRates[code]
}

// present finishes a product with the variants to show, at least one, and adds its messages.
func (c *catalog) present(p *product, shown []*variant, path string) *product {
	p.Options = optionsOf(p.Variants)
	p.PriceRange.Min, p.PriceRange.Max = shown[0].Price, shown[0].Price
	for _, v := range p.Variants {
		// A range across currencies would mean nothing.
		if v.Price.Currency == shown[0].Price.Currency {
			p.PriceRange.Min.Amount = min(p.PriceRange.Min.Amount, v.Price.Amount)
			p.PriceRange.Max.Amount = max(p.PriceRange.Max.Amount, v.Price.Amount)
		}
	}
	p.Variants = shown
	for _, image := range p.exhibit.Images() {
		p.Media = append(p.Media, media{"image", image.URL, image.AltText, image.Width, image.Height})
	}
	for _, disclosure := range p.exhibit.Disclosures {
		c.say(message{Type: "warning", Code: "disclosure", Path: path, Content: disclosure, Presentation: "disclosure"})
	}
	if p.exhibit.Elsewhere {
		c.note("error", "region_restricted", path, "It does not run in the country that the context names.")
	}
	if p.exhibit.Scarce {
		c.note("info", "limited_availability", path, "Less than a fifth of its next 30 days is still free.")
	}
	for i, v := range shown {
		for _, note := range v.notes {
			note.Path = fmt.Sprintf("%s.variants[%d]", path, i)
			c.say(note)
		}
	}
	return p
}

func (c *catalog) list(p *product, shown []*variant) {
	c.Products = append(c.Products, c.present(p, shown, fmt.Sprintf("$.products[%d]", len(c.Products))))
}

func optionsOf(variants []*variant) []option {
	options := make([]option, len(variants[0].Options))
	for _, v := range variants {
		for i, o := range v.Options {
			options[i].Name = o.Name
			if !slices.ContainsFunc(options[i].Values, func(known optionValue) bool { return known.ID == o.ID }) {
				options[i].Values = append(options[i].Values, optionValue{ID: o.ID, Label: o.Label})
			}
		}
	}
	return options
}

func (c *catalog) noteUnconverted() {
	if len(c.unconverted) > 0 {
		content := fmt.Sprintf("The price filter was not applied to prices in %s: there is no exchange rate from %s.",
			strings.Join(c.unconverted, ", "), shape.Clip(c.currencies[0]))
		c.note("warning", "price_filter_not_applied", "$.filters.price", content)
	}
}
