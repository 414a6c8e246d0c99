package curate

import (
	"testing"

	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
)

func TestNoPlanOutlastsAPriceByTime(t *testing.T) {
	m := marketOf([]*product.Product{made(t, object{
		"product_id": "takeover", "name": "Sports takeover", "description": "The sports front page.", "channels": []string{"display"}, "delivery_type": "guaranteed",
		"pricing_options": []object{{
			"pricing_option_id": "day", "pricing_model": "time", "currency": "USD", "fixed_price": 100, "parameters": object{"time_unit": "day", "max_duration": 7},
		}},
	})})
	for brief, plans := range map[string]int{"Sports, March 1-7, $5K": 1, "Sports, March 1-8, $5K": 0} {
		r := &adcp.GetProductsRequest{Brief: brief}
		if got := len(Propose(m, r, Brief(m, r))); got != plans {
			t.Errorf("%s: %d plans, want %d", brief, got, plans)
		}
	}
}
