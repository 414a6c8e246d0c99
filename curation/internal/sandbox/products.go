package sandbox

import (
	"cmp"
	"context"
	_ "embed"
	"slices"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/discovery"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/curation/internal/stock"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

// seedDefaults complete a fixture, which states only what its test is about.
//
//go:embed product.json
var seedDefaults []byte

// placeholderPrice is the option in seedDefaults, which the first seeded one replaces.
const placeholderPrice = "unpriced"

// members is a JSON object that is being put together.
type members map[string]jsontext.Value

func overlaid(objects ...[]byte) (members, error) {
	merged := members{}
	for _, object := range objects {
		if len(object) > 0 && json.Unmarshal(object, &merged) != nil {
			return nil, adcp.Invalid("params.fixture", "the fixture must be an object")
		}
	}
	return merged, nil
}

func (m members) set(name string, value any) { m[name] = jsontext.Value(store.Encode(value)) }

// fillEach gives a member to each object of a list that lacks it.
func (m members) fillEach(list, name, value string) {
	var items []members
	if json.Unmarshal(m[list], &items) != nil {
		return
	}
	for _, item := range items {
		if item != nil && item[name] == nil {
			item.set(name, value)
		}
	}
	m.set(list, items)
}

// feed is the products that a buyer last seeded together.
type feed struct {
	Batch string   `json:"batch"`
	IDs   []string `json:"ids"`
}

func feedKey(b accounts.Buyer) store.Key { return key.Of("feed", b.Principal) }

// seededFeed makes a sandbox account's wholesale feed the products that its buyer
// last seeded, if it has seeded any, so that a test can count on all of the feed.
func (g *Grounds) seededFeed(ctx context.Context, b accounts.Buyer, r *adcp.GetProductsRequest) (*discovery.Subset, error) {
	if r.BuyingMode != adcp.ModeWholesale || !g.Accounts.IsTest(r.Account) {
		return nil, nil
	}
	seeded, err := store.Decode[feed](g.DB.Get(ctx, feedKey(b)))
	if seeded == nil {
		return nil, err
	}
	return &discovery.Subset{Name: "seeded", ProductIDs: seeded.IDs}, nil
}

// SeedProduct puts a product on sale. Products that are seeded with the same batch make up one feed.
func (x *Sandbox) SeedProduct(id, batch string, fixture jsontext.Value) error {
	seeded, err := store.Decode[feed](x.tx.Get(feedKey(x.buyer)))
	if err != nil {
		return err
	}
	if seeded == nil || seeded.Batch != batch {
		seeded = &feed{Batch: batch}
	}
	if !slices.Contains(seeded.IDs, id) {
		seeded.IDs = append(seeded.IDs, id)
	}
	x.tx.Set(feedKey(x.buyer), store.Encode(seeded), seedLifetime)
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
	whole, given := shape.ParseValid(string(base)), shape.ParseValid(cmp.Or(string(fixture), "{}"))
	if given.Has("format_options") && !given.Has("format_ids") {
		delete(doc, "format_ids")
	}
	const reporting = "reporting_capabilities"
	if both, err := overlaid([]byte(whole.Get(reporting).Raw()), doc[reporting]); err == nil {
		doc.set(reporting, both)
	}
	doc.fillEach("format_ids", "agent_url", x.grounds.PublicURL)
	doc.fillEach("publisher_properties", "selection_type", "all")
	// Fixtures still call online video by its name in AdCP 2.
	doc["channels"] = jsontext.Value(strings.ReplaceAll(string(doc["channels"]), `"video"`, `"olv"`))
	doc["seller"] = jsontext.Value(whole.Get("seller").Raw())
	return doc, nil
}

// SeedPrice makes a pricing option the first of a seeded product.
func (x *Sandbox) SeedPrice(productID, id string, fixture jsontext.Value) error {
	return x.reseed(productID, func(before *product.Product) (members, error) {
		if before == nil {
			return nil, stock.NotFound(productID)
		}
		option, err := overlaid([]byte(`{"pricing_model":"cpm","currency":"USD"}`), fixture)
		if err != nil {
			return nil, err
		}
		option.set("pricing_option_id", id)
		options := []jsontext.Value{jsontext.Value(store.Encode(option))}
		for _, price := range before.Prices {
			if price.ID != id && price.ID != placeholderPrice {
				options = append(options, jsontext.Value(price.Raw))
			}
		}
		doc, err := overlaid([]byte(before.Document()))
		if err != nil {
			return nil, err
		}
		doc.set("pricing_options", options)
		return doc, nil
	})
}

// reseed stores a product as an import would, whole and checked.
func (x *Sandbox) reseed(id string, build func(before *product.Product) (members, error)) error {
	writer, err := x.grounds.Stock.Inventory.Begin(x.tx)
	if err != nil {
		return err
	}
	before := writer.Stored(id)
	if before != nil && !shape.ParseValid(before.Document()).Get("seller").Get("ext").Get("seeded").Bool() {
		return notFree("params.product_id")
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
	_, err = x.grounds.Stock.Write(x.tx, writer, inventory.Edit{ID: id, Before: before, After: after})
	return err
}
