package mediaplan

import (
	"fmt"

	"github.com/avails/avails/internal/adcp"
)

// Pricing is as much of a pricing option as a person needs at a glance.
type Pricing struct {
	Model    string        `json:"pricing_model"`
	Currency string        `json:"currency"`
	Fixed    *adcp.Decimal `json:"fixed_price"`
	Floor    *adcp.Decimal `json:"floor_price"`
}

func (p Pricing) String() string {
	switch {
	case p.Fixed != nil:
		return fmt.Sprintf("%s %s %s", p.Currency, p.Fixed, p.Model)
	case p.Floor != nil:
		return fmt.Sprintf("from %s %s %s", p.Currency, p.Floor, p.Model)
	case p.Model != "":
		return p.Model + " auction"
	}
	return ""
}
