package scoring

import (
	"maps"
	"slices"

	"github.com/avails/avails/internal/adcp"
)

// Answer is what scoring needs of a get_products response.
type Answer struct {
	Products []struct {
		ID string `json:"product_id"`
	} `json:"products"`
	Proposals []*plan                  `json:"proposals"`
	Applied   []adcp.RefinementApplied `json:"refinement_applied"`
	Ext       struct {
		Avails struct {
			Reading struct {
				terms
				Countries []string `json:"countries"`
			} `json:"reading"`
			MatchedBy []string `json:"matched_by"`
		} `json:"avails"`
	} `json:"ext"`
}

type terms struct {
	Budget    float64 `json:"budget"`
	Currency  string  `json:"currency"`
	StartDate string  `json:"start_date"`
	EndDate   string  `json:"end_date"`
}

type plan struct {
	ID          string `json:"proposal_id"`
	Allocations []struct {
		ProductID string  `json:"product_id"`
		Percent   float64 `json:"allocation_percentage"`
	} `json:"allocations"`
	Ext struct {
		Avails terms `json:"avails"`
	} `json:"ext"`
}

func (a *Answer) productIDs() (ids []string) {
	for _, p := range a.Products {
		ids = append(ids, p.ID)
	}
	return ids
}

// plan returns the first proposal, or nil.
func (a *Answer) plan() *plan {
	if len(a.Proposals) == 0 {
		return nil
	}
	return a.Proposals[0]
}

// share returns the percentage of the budget that some products have. It is 0 for a nil plan.
func (p *plan) share(counts func(productID string) bool) (percent float64) {
	if p == nil {
		return 0
	}
	for _, a := range p.Allocations {
		if counts(a.ProductID) {
			percent += a.Percent
		}
	}
	return percent
}

func (p *plan) shareOf(g *Group, inventory Inventory) float64 {
	return p.share(func(id string) bool {
		if len(g.IDs) > 0 {
			return slices.Contains(g.IDs, id)
		}
		return slices.ContainsFunc(inventory[id], func(channel string) bool { return slices.Contains(g.Channels, channel) })
	})
}

func (p *plan) equal(other *plan) bool {
	return p.Ext.Avails == other.Ext.Avails && maps.Equal(p.percents(), other.percents())
}

func (p *plan) percents() map[string]float64 {
	percents := map[string]float64{}
	for _, a := range p.Allocations {
		percents[a.ProductID] = a.Percent
	}
	return percents
}
