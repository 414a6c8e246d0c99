package orders

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

// mostIgnored is how many members an answer can name. A request with more is refused, since none may vanish.
const mostIgnored = 500

// ignored is the paths of a request's members that have no effect.
type ignored []string

// The members that still count beside a cancellation, of an order and of a package.
var (
	withCanceledPackage = strings.Fields("package_id canceled cancellation_reason ext")
	withCanceledOrder   = slices.Concat(writeShape.Names(), strings.Fields("media_buy_id revision canceled cancellation_reason"))
)

// ignoredByCreate returns what an order has no use for, or refuses it.
func ignoredByCreate(request shape.Value, input *shape.Shape, r *adcp.CreateMediaBuy) (list ignored, err error) {
	if request.Has("total_budget") && r.ProposalID == "" {
		sum := decimal.Zero
		for _, p := range r.Packages {
			sum = sum.Add(p.Budget.Decimal)
		}
		if !sum.Equal(r.TotalBudget.Amount.Decimal) {
			return nil, adcp.Invalid("total_budget", "the packages' budgets come to %s; make total_budget agree, or leave it out", sum)
		}
		list = append(list, "total_budget")
	}
	return list.withUnknown(request, input, nil)
}

// ignoredByUpdate is ignoredByCreate for a change. A cancellation ignores whatever is sent with it, and is never refused for that.
func ignoredByUpdate(request shape.Value, input *shape.Shape) (ignored, error) {
	list, canceled := ignored(nil).withStop("", request, withCanceledOrder)
	if canceled {
		return list[:min(len(list), mostIgnored)], nil
	}
	var gone []string
	for i, p := range request.Get("packages").Items() {
		path := fmt.Sprintf("packages[%d]", i)
		if list, canceled = list.withStop(path, p, withCanceledPackage); canceled {
			gone = append(gone, path)
		}
	}
	return list.withUnknown(request, input, gone)
}

// withStop adds all that an order's or a package's cancellation overrides, or else a reason for a cancellation that there is not.
func (list ignored) withStop(path string, object shape.Value, counting []string) (_ ignored, canceled bool) {
	canceled = object.Get("canceled").Bool()
	for name := range object.Members() {
		if canceled && !slices.Contains(counting, name) || !canceled && name == "cancellation_reason" {
			list = append(list, shape.Member{Parent: path, Name: name}.Path())
		}
	}
	return list, canceled
}

// withUnknown adds the members that the skill's input does not list, outside the packages that are gone.
func (list ignored) withUnknown(request shape.Value, input *shape.Shape, gone []string) (ignored, error) {
	for m := range input.Unlisted(request) {
		owner, _, _ := strings.Cut(m.Parent, ".")
		if m.Name == "ext" || m.Name == "context" || slices.Contains(gone, owner) {
			continue
		}
		if refusal := refuseUnoffered(m); refusal != nil {
			return nil, refusal
		}
		if list = append(list, m.Path()); len(list) > mostIgnored {
			break
		}
	}
	if len(list) > mostIgnored {
		return nil, adcp.Invalid(list[mostIgnored], "at most %d members of a request may have no effect; put your own in ext", mostIgnored)
	}
	return list, nil
}

// withBids adds the bids on fixed prices. Only the answer tells those, by packages that have no bid_price.
// It has the new ones last, in the order in which they were asked for.
func (list ignored) withBids(member string, asked []adcp.PackageRequest, answered shape.Value) ignored {
	shown := shape.Collect(answered, func(p shape.Value) shape.Value { return p })
	for i, p := range asked {
		at := len(shown) - len(asked) + i
		if isNew := p.ProductID != ""; !isNew {
			at = slices.IndexFunc(shown, func(v shape.Value) bool { return v.Get("package_id").Text() == p.PackageID })
		}
		if p.Bid != nil && !p.Canceled && at >= 0 && at < len(shown) && !shown[at].Has("bid_price") {
			list = append(list, fmt.Sprintf("%s[%d].bid_price", member, i))
		}
	}
	return list
}
