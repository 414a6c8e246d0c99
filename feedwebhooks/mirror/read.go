package mirror

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"

	jsonv2 "github.com/go-json-experiment/json"

	"github.com/avails/avails/internal/adcp"
)

// envelope pins the release of AdCP that has the wholesale feed.
type envelope struct {
	Version string `json:"adcp_version"`
	Major   int    `json:"adcp_major_version"`
}

var pinned = envelope{"3.1", 3}

type accountRef struct {
	ID string `json:"account_id"`
}

type pageRequest struct {
	Size   int    `json:"max_results"`
	Cursor string `json:"cursor,omitempty"`
}

type readRequest struct {
	envelope
	Mode           string      `json:"buying_mode"`
	Account        accountRef  `json:"account,omitzero"`
	Version        string      `json:"if_wholesale_feed_version,omitempty"`
	PricingVersion string      `json:"if_pricing_version,omitempty"`
	Page           pageRequest `json:"pagination"`
}

type readResponse struct {
	Products       []json.RawMessage `json:"products"`
	Unchanged      bool              `json:"unchanged"`
	Version        string            `json:"wholesale_feed_version"`
	PricingVersion string            `json:"pricing_version"`
	Scope          string            `json:"cache_scope"`
	Page           adcp.Page         `json:"pagination"`
	Errors         []adcp.Error      `json:"errors"`
}

// read makes the replica equal to the seller's feed, at the cost of one small call when it already is.
func (f *follower) read(ctx context.Context) error {
	request := readRequest{envelope: pinned, Mode: adcp.ModeWholesale, Account: accountRef{f.account}, Page: pageRequest{Size: 100}}
	if len(f.guessed) == 0 && f.version != "" {
		request.Version, request.PricingVersion = f.version, f.pricingVersion
	}
	var first *readResponse
	products := map[string]json.RawMessage{}
	cursors := map[string]bool{}
	torn := false
	for {
		var page readResponse
		switch err := f.seller.Call(ctx, "get_products", request, &page); {
		case err != nil:
			return err
		case page.Unchanged && request.Version != "":
			f.unsure = false
			return nil
		case page.Products == nil && len(page.Errors) > 0:
			return &page.Errors[0]
		case page.Products == nil:
			return errors.New("get_products: the seller's answer has no products member")
		}
		first = cmp.Or(first, &page)
		torn = torn || page.Version != first.Version || page.PricingVersion != first.PricingVersion
		for _, product := range page.Products {
			var named struct {
				ID string `json:"product_id"`
			}
			if jsonv2.Unmarshal(product, &named) != nil || named.ID == "" {
				return errors.New("get_products: the seller sent a product without a product_id")
			}
			products[named.ID] = product
		}
		if !page.Page.HasMore {
			break
		}
		if page.Page.Cursor == "" || cursors[page.Page.Cursor] {
			return errors.New("get_products: the seller's pages do not end")
		}
		cursors[page.Page.Cursor] = true
		request.Version, request.PricingVersion = "", ""
		request.Page.Cursor = page.Page.Cursor
	}
	f.replace(products, first.Version, first.PricingVersion, cmp.Or(first.Scope, "public"))
	if torn {
		// The feed moved between pages. This is fresher than what was here, but is no one version.
		f.version, f.unsure = "", true
	}
	return nil
}
