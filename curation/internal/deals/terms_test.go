package deals

import (
	"strings"
	"testing"

	"github.com/shopspring/decimal"

	"github.com/avails/avails/curation/internal/plan"
	"github.com/avails/avails/curation/internal/review"
	"github.com/avails/avails/curation/internal/work"
	"github.com/avails/avails/internal/adcp"
)

func TestWhatAReviewerMayChange(t *testing.T) {
	ten := adcp.Dec(decimal.NewFromInt(10))
	drafts := []plan.Draft{{Currency: "USD", Lines: []plan.Line{
		{ProductID: "a", Model: "cpm", Price: ten}, {ProductID: "b", Model: "cpm", Price: ten}, {ProductID: "b", Model: "cpc", Price: ten},
	}}}
	for _, c := range []struct{ kind, terms, refusal string }{
		{review.Finalize, `{"hold_hours":1,"prices":[{"product_id":"a","price":11}]}`, ""},
		{review.Order, `{"prices":[{"product_id":"a","price":9}]}`, ""},
		{review.Order, `{"prices":[{"product_id":"a","price":11}]}`, "but not raise it"},
		{review.Order, `{"hold_hours":1}`, "only to a finalize"},
		{review.Brief, `{"prices":[{"product_id":"c","price":9}]}`, "not a product of the plans"},
		{review.Brief, `{"prices":[{"product_id":"b","price":9}]}`, "more than one way"},
		{review.Brief, `{"prices":[{"product_id":"a","price":9},{"product_id":"a","price":8}]}`, "has two prices"},
	} {
		err := CheckTerms(work.Work{Memo: review.Memo{Kind: c.kind, Drafts: drafts}.Encode(), Terms: []byte(c.terms)})
		if (err == nil) != (c.refusal == "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%s on a %s: got %v, want %q", c.terms, c.kind, err, c.refusal)
		}
	}
}
