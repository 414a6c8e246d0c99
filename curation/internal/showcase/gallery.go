// Package showcase describes the inventory to buyers outside get_products: as a commerce
// catalog, as a portfolio, and as a list of creative formats.
//
// It only reads, and must not know of briefs, proposals or orders.
package showcase

import (
	"context"
	"sync/atomic"

	"github.com/avails/avails/curation/internal/accounts"
	"github.com/avails/avails/curation/internal/inventory"
	"github.com/avails/avails/curation/internal/ledger"
	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/internal/adcp"
)

// Gallery shows each buyer what it may see.
type Gallery struct {
	Inventory *inventory.Inventory
	Ledger    *ledger.Ledger
	Clock     plan.Clock
	// MoreFormats, if set, returns formats to list for a buyer besides those of the products, with their names.
	MoreFormats func(context.Context, accounts.Buyer) (map[adcp.FormatID]string, error)

	portfolio atomic.Pointer[cachedPortfolio]
}

func (g *Gallery) view(b accounts.Buyer) inventory.View {
	return g.Inventory.Get().View(b.Account, b.Anonymous(), g.Clock.Now())
}
