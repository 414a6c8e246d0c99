package curation

import (
	"cmp"
	"context"
	_ "embed"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

// seedDefaults complete a fixture, which states only what its test is about.
//
//go:embed sandbox_product.json
var seedDefaults []byte

const (
	// seedLifetime is how long the sandbox keeps the formats and the feed that a buyer seeded.
	seedLifetime = time.Hour
	// placeholderPrice is the option in seedDefaults, which the first seeded one replaces.
	placeholderPrice = "unpriced"
)

// Sandbox does for AdCP's test controller what the publisher and the clock do in
// production. It changes only what its buyer owns, and products that were seeded.
type Sandbox struct {
	service *Service
	tx      *store.Tx
	buyer   Buyer
}

// Sandbox returns nil unless the deployment is one.
func (s *Service) Sandbox(tx *store.Tx, b Buyer) *Sandbox {
	if !s.config.Sandbox {
		return nil
	}
	return &Sandbox{s, tx, b}
}

// members is a JSON object that is being put together.
type members map[string]jsontext.Value

func overlaid(objects ...[]byte) (members, error) {
	merged := members{}
	for _, object := range objects {
		if len(object) > 0 {
			if err := json.Unmarshal(object, &merged); err != nil {
				return nil, adcp.Invalid("params.fixture", "the fixture must be an object")
			}
		}
	}
	return merged, nil
}

func (m members) set(name string, value any) { m[name] = jsontext.Value(store.Encode(value)) }

// seededFeed is the products that a buyer last seeded together.
type seededFeed struct {
	Batch string   `json:"batch"`
	IDs   []string `json:"ids"`
}

// SeedProduct puts a product on sale. Products that are seeded with the same batch make up one feed.
func (x *Sandbox) SeedProduct(id, batch string, fixture jsontext.Value) error {
	key := store.Sandbox.Of("feed", x.buyer.Principal)
	feed, err := store.Decode[seededFeed](x.tx.Get(key))
	if err != nil {
		return err
	}
	if feed == nil || feed.Batch != batch {
		feed = &seededFeed{Batch: batch}
	}
	if !slices.Contains(feed.IDs, id) {
		feed.IDs = append(feed.IDs, id)
	}
	x.tx.Set(key, store.Encode(feed), seedLifetime)
	return x.reseed(id, func(before *product.Product) (members, error) {
		base := seedDefaults
		if before != nil {
			base = []byte(before.Document())
		}
		return x.complete(id, base, fixture)
	})
}

// complete lays a fixture over a whole product, and fills in what fixtures leave out of their own members.
func (x *Sandbox) complete(id string, base, fixture []byte) (members, error) {
	doc, err := overlaid([]byte(`{"name":`+store.Encode(id)+`}`), base, fixture)
	if err != nil {
		return nil, err
	}
	given := shape.ParseValid(cmp.Or(string(fixture), "{}"))
	if given.Has("format_options") && !given.Has("format_ids") {
		delete(doc, "format_ids")
	}
	if reporting, err := overlaid([]byte(shape.ParseValid(string(base)).Get("reporting_capabilities").Raw()), doc["reporting_capabilities"]); err == nil {
		doc.set("reporting_capabilities", reporting)
	}
	for list, fallback := range map[string][2]string{"format_ids": {"agent_url", x.service.config.PublicURL}, "publisher_properties": {"selection_type", "all"}} {
		var items []members
		if json.Unmarshal(doc[list], &items) != nil {
			continue
		}
		for _, item := range items {
			if item != nil && item[fallback[0]] == nil {
				item.set(fallback[0], fallback[1])
			}
		}
		doc.set(list, items)
	}
	// Fixtures still call online video by its name in AdCP 2.
	doc["channels"] = jsontext.Value(strings.ReplaceAll(string(doc["channels"]), `"video"`, `"olv"`))
	doc["seller"] = jsontext.Value(shape.ParseValid(string(base)).Get("seller").Raw())
	return doc, nil
}

// SeedPrice makes a pricing option the first of a seeded product.
func (x *Sandbox) SeedPrice(productID, id string, fixture jsontext.Value) error {
	return x.reseed(productID, func(before *product.Product) (members, error) {
		if before == nil {
			return nil, productNotFound(productID)
		}
		option, err := overlaid([]byte(`{"pricing_model":"cpm","currency":"USD"}`), fixture)
		if err != nil {
			return nil, err
		}
		option.set("pricing_option_id", id)
		options := []any{option}
		for _, price := range before.Prices {
			if price.ID != id && price.ID != placeholderPrice {
				options = append(options, jsontext.Value(price.Raw))
			}
		}
		doc, err := overlaid([]byte(before.Document()))
		if err == nil {
			doc.set("pricing_options", options)
		}
		return doc, err
	})
}

// reseed stores a product as an import would, whole and checked.
func (x *Sandbox) reseed(id string, build func(before *product.Product) (members, error)) error {
	w, err := x.service.inventory.Begin(x.tx)
	if err != nil {
		return err
	}
	before := w.Stored(id)
	if before != nil && !shape.ParseValid(before.Document()).Get("seller").Get("ext").Get("seeded").Bool() {
		return adcp.Invalid("params.product_id", "the id is not free for a fixture; choose another")
	}
	doc, err := build(before)
	if err != nil {
		return err
	}
	doc.set("product_id", id)
	after, fault := product.Parse([]byte(store.Encode(doc)))
	if fault != nil {
		return adcp.Refusal(fault.Under("params.fixture"))
	}
	if before != nil && product.Diff(before, after).None() {
		return nil
	}
	_, err = x.service.write(x.tx, w, []inventory.Edit{{ID: id, Before: before, After: after}})
	return err
}

// keepSeeded makes a sandbox account's wholesale feed the products that its buyer
// last seeded, if it has seeded any, so that a test can count on all of the feed.
func (d *discovery) keepSeeded(ctx context.Context) error {
	if r := d.request; !d.service.config.Sandbox || r.BuyingMode != adcp.ModeWholesale || r.Account == nil || !r.Account.Sandbox {
		return nil
	}
	feed, err := store.Decode[seededFeed](d.service.db.Get(ctx, store.Sandbox.Of("feed", d.buyer.Principal)))
	if feed != nil {
		d.scope += "\nseeded"
		d.keep(func(p *product.Product) bool { return slices.Contains(feed.IDs, p.ID) })
	}
	return err
}

// SeedFormat adds a format to those that the buyer is shown.
func (x *Sandbox) SeedFormat(id, name string) {
	key := store.Sandbox.Of("formats", x.buyer.Principal)
	x.tx.Do("HSET", key, id, name)
	x.tx.Do("PEXPIRE", key, seedLifetime.Milliseconds())
}

// SeedAccount gives the buyer a sandbox account with the id, brand, operator, billing and status of a fixture.
func (x *Sandbox) SeedAccount(fixture Account) error {
	s, principal := x.service, x.buyer.Principal
	before, err := store.Decode[Account](x.tx.Row(store.Accounts, fixture.ID))
	switch {
	case err != nil:
		return err
	case before != nil && (!before.Sandbox || !slices.Equal(before.Buyers, []string{principal})):
		return adcp.Invalid("params.account_id", "the id is not free for a fixture; choose another")
	case before == nil && len(s.Accounts(principal)) >= s.config.Limits.AccountsPerBuyer:
		return adcp.Invalid("params.account_id", "a buyer may have at most %d accounts", s.config.Limits.AccountsPerBuyer)
	}
	s.SaveAccount(x.tx, &Account{
		ID: fixture.ID, Name: cmp.Or(fixture.Name, fixture.ID), Buyers: []string{principal}, Status: cmp.Or(fixture.Status, statusActive),
		Brand: fixture.Brand, Operator: fixture.Operator, Billing: fixture.Billing, Sandbox: true,
	})
	return nil
}

// ForceAccount gives one of the buyer's accounts a status, and returns the one that it had.
func (x *Sandbox) ForceAccount(id, status string) (previous string, err error) {
	a, err := store.Decode[Account](x.tx.Row(store.Accounts, id))
	switch {
	case err != nil:
		return "", err
	case a == nil || !slices.Contains(a.Buyers, x.buyer.Principal):
		return "", accountNotFound()
	case a.Status != status && (a.Status == statusClosed || a.Status == "rejected"):
		return a.Status, adcp.Errorf(adcp.InvalidState, "the account is %s, which is final", a.Status)
	}
	previous, a.Status = a.Status, status
	x.service.SaveAccount(x.tx, a)
	return previous, nil
}
