// Package stock is the operator's skills for changing one product and its prices, now or from a date.
//
// It must not be reached by a buyer, since it shows private data.
package stock

import (
	"cmp"
	"context"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// Curation is all that these skills use of curation.Service.
type Curation interface {
	Account(id string) *curation.Account
	DatedPrices(ctx context.Context) ([]curation.DatedPrice, error)
	PatchProduct(ctx context.Context, id string, patch []byte) error
	RemoveProduct(ctx context.Context, id, reason string) error
	RetractPrice(ctx context.Context, id string) error
	SchedulePrice(ctx context.Context, d curation.DatedPrice) (curation.DatedPrice, error)
	SetAccountPrices(ctx context.Context, id, account string, options jsontext.Value) error
	StoredProduct(id string) (jsontext.Value, error)
}

// Skills is what they work with.
type Skills struct {
	Curation Curation
	// Zone is the publisher's, in which a date begins.
	Zone *time.Location
}

// All returns the skills.
func (s Skills) All() []*call.Skill {
	productID, prices := shape.Required("product_id", shape.String()), shape.List(shape.Object())
	return []*call.Skill{
		call.Operator("get_product", call.Does(s.get), productID),
		call.Operator("edit_product", call.Does(s.edit), productID, shape.Required("patch", shape.Object())),
		call.Operator("remove_product", call.Does(s.remove), productID,
			shape.Optional("reason", shape.Words("withdrawn cancellation expired depublication policy_takedown"))),
		call.Operator("set_account_prices", call.Does(s.setAccountPrices),
			shape.Required("account_id", call.NameShape), productID, shape.Optional("pricing_options", prices)),
		call.Operator("schedule_price", call.Does(s.schedulePrice), productID, shape.Optional("account_id", call.NameShape),
			shape.Required("pricing_options", prices), shape.Required("effective_at", shape.String())),
		call.Operator("list_prices", call.Does(s.datedPrices)),
		call.Operator("retract_price", call.Does(s.retractPrice), shape.Required("id", shape.String())),
	}
}

// request has the members of all these skills.
type request struct {
	ID          string         `json:"id"`
	ProductID   string         `json:"product_id"`
	AccountID   string         `json:"account_id"`
	Prices      jsontext.Value `json:"pricing_options"`
	Patch       jsontext.Value `json:"patch"`
	Reason      string         `json:"reason"`
	EffectiveAt string         `json:"effective_at"`
}

func (s Skills) get(_ *call.Call, r *request) (call.Result, error) {
	product, err := s.Curation.StoredProduct(r.ProductID)
	if err != nil {
		return call.Result{}, err
	}
	return call.Answer(struct {
		Product jsontext.Value `json:"product"`
	}{product})
}

func (s Skills) edit(c *call.Call, r *request) (call.Result, error) {
	return call.Result{}, s.Curation.PatchProduct(c.Ctx, r.ProductID, r.Patch)
}

func (s Skills) remove(c *call.Call, r *request) (call.Result, error) {
	return call.Result{}, s.Curation.RemoveProduct(c.Ctx, r.ProductID, cmp.Or(r.Reason, "withdrawn"))
}

func (s Skills) setAccountPrices(c *call.Call, r *request) (call.Result, error) {
	if r.Prices != nil && s.Curation.Account(r.AccountID) == nil {
		return call.Result{}, adcp.Errorf(adcp.AccountNotFound, "there is no account %q; grant it to a buyer first", r.AccountID).At("account_id")
	}
	return call.Result{}, s.Curation.SetAccountPrices(c.Ctx, r.ProductID, r.AccountID, r.Prices)
}

func (s Skills) schedulePrice(c *call.Call, r *request) (call.Result, error) {
	at, err := adcp.ParseTimeOrDay(r.EffectiveAt, s.Zone)
	if err != nil {
		const form = "effective_at must be a date such as 2027-01-01, or a time such as 2027-01-01T09:00:00Z"
		return call.Result{}, adcp.Invalid("effective_at", form)
	}
	change := curation.DatedPrice{ProductID: r.ProductID, AccountID: r.AccountID, Prices: r.Prices, EffectiveAt: at}
	change, err = s.Curation.SchedulePrice(c.Ctx, change)
	if err != nil {
		return call.Result{}, err
	}
	return call.Answer(change)
}

func (s Skills) datedPrices(c *call.Call, _ *struct{}) (call.Result, error) {
	list, err := s.Curation.DatedPrices(c.Ctx)
	if err != nil {
		return call.Result{}, err
	}
	return call.Answer(struct {
		Changes []curation.DatedPrice `json:"changes"`
	}{list})
}

func (s Skills) retractPrice(c *call.Call, r *request) (call.Result, error) {
	return call.Result{}, s.Curation.RetractPrice(c.Ctx, r.ID)
}
