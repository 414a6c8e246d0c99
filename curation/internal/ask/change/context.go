package change

import (
	"time"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/brief/channel"
)

// Context is what an ask may refer to. All but Today may be missing.
type Context struct {
	// Today is in the publisher's calendar.
	Today time.Time
	// Start, End, Total and Channels are those of the plan that the ask is about.
	Start, End time.Time
	Total      decimal.Decimal
	Channels   channel.Set
	// Products are those that the buyer may be calling by name or id.
	Products []ProductName
}

// ProductName is how a buyer may call a product.
type ProductName struct {
	ID, Name string
	// Shown says that the buyer has the product before them, and so may shorten its name.
	Shown bool
}
