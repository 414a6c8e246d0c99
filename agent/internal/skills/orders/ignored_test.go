package orders

import (
	"strconv"
	"strings"
	"testing"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
)

func TestAMemberOfAChangeIsUsedRefusedOrNamed(t *testing.T) {
	many := make([]string, mostIgnored+1)
	for i := range many {
		many[i] = `"x` + strconv.Itoa(i) + `":0`
	}
	for members, want := range map[string]string{
		`"paused":true,"ext":{"budget":1},"context":{"x":1},"packages":[{"ext":{},"optimization_goals":[{"target":1}]}]`: "",

		`"name":"Spring","cancellation_reason":"x","daily_budget_cap":null`: "cancellation_reason name daily_budget_cap",
		`"new_packages":[{"buyer_package_ref":"a","escape":1}]`:             "new_packages[0].buyer_package_ref new_packages[0].escape",
		`"canceled":true,"revision":1,"paused":true,"total_budget":1`:       "paused total_budget",
		`"packages":[{"canceled":true,"budget":1,"bidding":{}},{"x":1}]`:    "packages[0].budget packages[0].bidding packages[1].x",

		`"total_budget":1`: "refused total_budget", `"maxDailySpend":1`: "refused maxDailySpend", `"cancelled":true`: "refused cancelled",
		`"targeting_overlay":{}`: "refused targeting_overlay", `"impressions":1`: "refused impressions",

		`"packages":[{"canceled":true},{"daily_budget_cap":1}]`:        "refused packages[1].daily_budget_cap",
		`"new_packages":[{"targeting_overlay":{"browser":[]}}]`:        "refused new_packages[0].targeting_overlay.browser",
		`"packages":[{"targeting_overlay":{"frequency_cap":{"x":1}}}]`: "refused packages[0].targeting_overlay.frequency_cap.x",

		strings.Join(many, ","): "refused x500",
	} {
		list, err := ignoredByUpdate(shape.ParseValid("{"+members+"}"), updateShape)
		got := strings.Join(list, " ")
		if err != nil {
			got = "refused " + adcp.AsError(err).Field
		}
		if got != want {
			t.Errorf("%.200s: got %q, want %q", members, got, want)
		}
	}
}

func TestNamingKeepsTheRestOfAnAnswersExt(t *testing.T) {
	named := ignored{"a\x1b"}.namedIn(curation.Answer{Note: "Done.", Body: []byte(`{"ext":{"avails":{"n":1.50}}}`)})
	if string(named.Body) != `{"ext":{"avails":{"ignored":["a\u001b"],"n":1.50}}}` || named.Note != `Done. Ignored: "a\x1b".` {
		t.Errorf("got %s, %q", named.Body, named.Note)
	}
}
