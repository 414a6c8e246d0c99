package delivery

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/table"
	"github.com/avails/avails/internal/adcp"
)

// VendorValue is a measurement vendor's own metric.
type VendorValue struct {
	Vendor   adcp.BrandRef `json:"vendor"`
	MetricID string        `json:"metric_id"`
	// Value adds up when its Unit is count. Any other is a mean over impressions.
	Value      adcp.Decimal `json:"value"`
	Unit       string       `json:"unit,omitempty"`
	Measurable *int64       `json:"measurable_impressions,omitzero"`

	// weight is the impressions that a mean is over, once it has been in a sum.
	weight int64
}

// vendorField is DOMAIN:METRIC or DOMAIN:METRIC:UNIT, as a header or as the field given to one.
var vendorField = regexp.MustCompile(`^([a-z0-9]+(?:[.-][a-z0-9]+)*\.[a-z]+):([a-z][a-z0-9_]{0,63})(?::(\w+))?$`)

func (v VendorValue) sameMetric(other VendorValue) bool {
	return v.Vendor.Domain == other.Vendor.Domain && v.Vendor.BrandID == other.Vendor.BrandID && v.MetricID == other.MetricID
}

// combineVendors returns one value for each metric of some sets of figures.
func combineVendors(parts ...Metrics) (all []VendorValue) {
	for _, part := range parts {
		for _, v := range part.Vendors {
			v.weight = cmp.Or(v.weight, *cmp.Or(v.Measurable, &part.Impressions))
			at := slices.IndexFunc(all, v.sameMetric)
			if at < 0 {
				all = append(all, v)
				continue
			}
			total := &all[at]
			if ours, theirs := decimal.NewFromInt(total.weight), decimal.NewFromInt(v.weight); total.Unit == "count" {
				total.Value.Decimal = total.Value.Add(v.Value.Decimal)
			} else if v.weight > 0 {
				total.Value.Decimal = total.Value.Mul(ours).Add(v.Value.Mul(theirs)).DivRound(ours.Add(theirs), places)
			}
			total.weight, total.Measurable = total.weight+v.weight, sum(total.Measurable, v.Measurable)
		}
	}
	return all
}

// readVendors returns the values in a row's vendor columns, or the field that is wrong.
func (r *Report) readVendors(row table.Row) (values []VendorValue, wrong string, err error) {
	for _, field := range slices.Sorted(maps.Keys(r.columns)) {
		if !strings.Contains(field, ":") || blank(r.Cell(row, field)) {
			continue
		}
		number, err := r.numbers.Read(r.Cell(row, field))
		if err != nil {
			return nil, field, err
		}
		named := vendorField.FindStringSubmatch(field)
		values = append(values, VendorValue{
			Vendor: adcp.BrandRef{Domain: named[1]}, MetricID: named[2], Unit: named[3], Value: adcp.Dec(number.Value),
		})
	}
	return values, "", nil
}
