package ask

import (
	"math"
	"testing"

	"github.com/avails/avails/curation/internal/brief/lexicon"
)

func TestStatedChangesMustFollowFromTheAsk(t *testing.T) {
	const (
		ask     = "A third to radio, $10k less overall, no betting, and start two weeks later; end on 20 November."
		refused = "refused"
	)
	radio := []string{"radio"}
	for _, c := range []struct {
		stated StatedChange
		want   string
	}{
		{StatedChange{Op: "share", Channels: radio, Percent: 33}, "share radio 33%"},
		{StatedChange{Op: "share", Channels: radio, Amount: 20_000}, "share radio 20000"},
		{StatedChange{Op: "lower_total", Amount: 10_000, Channels: radio, Days: 3}, "budget - $10000"},
		{StatedChange{Op: "set_total", Amount: 50_000}, "budget 50000"},
		{StatedChange{Op: "drop", Subjects: []string{"betting"}}, "drop betting"},
		{StatedChange{Op: "replace", ProductIDs: []string{"p_01"}, ToChannels: radio}, "shift Open Sign > radio 100%own"},
		{StatedChange{Op: "delay", Days: 14}, "delay + 14d"},
		{StatedChange{Op: "set_dates", StartDate: "2027-09-15", EndDate: "2027-11-20"}, "reschedule from 2027-09-15 to 2027-11-20"},
		{StatedChange{Op: "impossible"}, "unclear"},
		{StatedChange{Op: "set_price", Amount: 10_000}, refused},
		{StatedChange{Op: "more", Channels: []string{"skywriting"}}, refused},
		{StatedChange{Op: "more"}, refused},
		{StatedChange{Op: "add", ProductIDs: []string{"p_hidden"}}, refused},
		{StatedChange{Op: "drop", Subjects: []string{"news"}}, refused},
		{StatedChange{Op: "share", Channels: radio, Percent: 45}, refused},
		{StatedChange{Op: "set_total", Amount: 55_000}, refused},
		{StatedChange{Op: "set_total", Percent: 33}, refused},
		{StatedChange{Op: "set_total", Amount: math.NaN()}, refused},
		{StatedChange{Op: "delay", Days: 21}, refused},
		{StatedChange{Op: "set_dates", StartDate: "2027-09-25"}, refused},
		{StatedChange{Op: "set_dates", EndDate: "soon"}, refused},
	} {
		changes, err := CheckStated(lexicon.NewVocabulary(nil), ask, []StatedChange{c.stated}, planned)
		got := describeAll(changes)
		if err != nil {
			got = refused
		}
		if got != c.want {
			t.Errorf("%+v: got %q (%v), want %q", c.stated, got, err, c.want)
		}
	}
}
