package adops

import (
	"cmp"
	"context"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/avails/avails/curation/internal/table"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/inert"
)

// innerFormula finds what would start a cell in a spreadsheet that splits at
// semicolons, as it does wherever the decimal mark is a comma.
var innerFormula = regexp.MustCompile(`(;[ "]*)([=+\-@＝＋－＠])`)

// defused returns a buyer's words as one line, with no formula in it.
func defused(text string) string {
	return innerFormula.ReplaceAllString(strings.ReplaceAll(inert.Text(text), "\n", " "), "$1'$2")
}

// Export writes a row for each package, as csv, tsv or xlsx. Times are in the publisher's zone.
func (t *Team) Export(ctx context.Context, w io.Writer, format string, f OrderFilter) error {
	if !slices.Contains([]string{"csv", "tsv", "xlsx"}, format) {
		return adcp.Invalid("format", "the format must be csv, tsv or xlsx")
	}
	all, err := t.Orders(ctx, f)
	if err != nil {
		return err
	}
	rows := [][]string{{
		"order_id", "package_id", "status", "revision", "updated_at", "advertiser", "buyer", "account_id", "po_number", "io_id",
		"product_id", "product_name", "start_time", "end_time", "pricing_model", "price", "currency", "budget",
		"impressions", "impressions_per_day", "delivered_impressions", "spend", "instructions", "cancellation_fee",
	}}
	at := func(when time.Time) string { return when.In(t.Clock.Zone).Format(time.RFC3339) }
	whole := func(n int64) string { return strconv.FormatInt(n, 10) }
	for _, o := range all {
		signed := cmp.Or(o.IOAcceptance, &adcp.IOAcceptance{})
		for _, p := range o.Packages {
			// JSON has semicolons only in strings, where the escape means the same.
			instructions := strings.ReplaceAll(inert.JSON(string(p.Instructions)), ";", `\u003b`)
			if len(instructions) > table.MaxCell {
				instructions = "Too long for a cell; see avails orders show " + o.ID
			}
			rows = append(rows, []string{
				o.ID, p.ID, p.Status, strconv.Itoa(o.Revision), at(o.Updated), o.Advertiser, o.Buyer, o.Account,
				defused(o.PONumber), defused(signed.IOID),
				p.ProductID, p.ProductName, at(p.Start), at(p.End), p.Model, p.Price.String(), o.Currency, p.Budget.String(),
				whole(p.Impressions), whole(p.PerDay), whole(p.Delivered), p.Spend.String(), instructions, p.Fee.String(),
			})
		}
	}
	return table.Write(w, format, slices.Values(rows))
}
