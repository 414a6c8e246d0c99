package mirror

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestReplica(t *testing.T) {
	start := time.Date(2027, 1, 1, 0, 0, 0, 0, time.UTC)
	const later = `,"effective_at":"2027-01-01T01:00:00Z"`
	// price is a product.priced between two versions, written "from>to", whose id is its version.
	price := func(scope, chain string, amount int, more string) (n notification) {
		n.Previous, n.Version, _ = strings.Cut(chain, ">")
		n.ID, n.Type, n.Scope = n.Version, priced, scope
		if err := json.Unmarshal(fmt.Appendf(nil, `{"product_id":"a","pricing_options":[%d]%s}`, amount, more), &n.Event.Payload); err != nil {
			t.Fatal(err)
		}
		return n
	}
	announced, retracted := price("public", "1>2", 20, later), price("public", "2>3", 10, `,"retracts_event_id":"2"`)
	for _, c := range []struct {
		name, scope string
		events      []notification
		wait        time.Duration
		// want is the price, the version, whether a read is due, and whether it must be whole.
		want string
	}{
		{"in order", "public", []notification{price("public", "1>2", 11, ""), price("public", "2>3", 12, "")}, 0, "[12] 3 false false"},
		{"a gap", "public", []notification{price("public", "2>3", 12, "")}, 0, "[10] 1 true false"},
		{"already read", "public", []notification{price("public", "0>1", 10, "")}, 0, "[10] 1 false false"},
		{"a seller without a chain", "public", []notification{price("public", ">2", 11, "")}, 0, "[11] 2 false true"},
		{"a first overlay", "public", []notification{price("account", "1>2", 7, "")}, 0, "[7] 2 false false"},
		{"a public price over an overlay", "account", []notification{price("public", "1>2", 11, "")}, 0, "[10] 1 true false"},
		{"announced", "public", []notification{announced}, time.Hour - 1, "[10] 2 false false"},
		{"due", "public", []notification{announced}, time.Hour, "[20] 2 false true"},
		{"due under an overlay", "account", []notification{announced}, time.Hour, "[10] 1 true false"},
		{"retracted", "public", []notification{announced, retracted}, time.Hour, "[10] 3 false false"},
		{"an unknown retraction", "public", []notification{retracted}, 0, "[10] 1 true true"},
		{"a bulk change", "public", []notification{{Type: bulkChange, Scope: "public", Previous: "1", Version: "2"}}, 0, "[10] 1 true false"},
	} {
		var r replica
		r.replace(map[string]json.RawMessage{"a": json.RawMessage(`{"pricing_options":[10]}`)}, "1", "", c.scope)
		for _, n := range c.events {
			r.apply(n, start)
		}
		r.promote(start.Add(c.wait))
		prices := strings.TrimSuffix(strings.TrimPrefix(string(r.products["a"]), `{"pricing_options":`), "}")
		if got := fmt.Sprint(prices, " ", r.version, " ", r.unsure, " ", len(r.guessed) > 0); got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, got, c.want)
		}
	}
}

func TestRechecksEnd(t *testing.T) {
	var f follower
	f.replace(map[string]json.RawMessage{}, "1", "", "public")
	f.apply(notification{Type: bulkChange, Scope: "public", Previous: "1", Version: "2"}, time.Now())
	var waits []time.Duration
	for i := range 8 {
		f.planRecheck(i == 0)
		waits = append(waits, f.recheckAfter)
	}
	if got := fmt.Sprint(waits); got != "[1s 2s 4s 8s 16s 32s 0s 0s]" {
		t.Errorf("behind the webhook: %s", got)
	}
	f.replace(map[string]json.RawMessage{}, "2", "", "public")
	if f.planRecheck(true); f.recheckAfter != 0 {
		t.Errorf("at the webhook's version: %s", f.recheckAfter)
	}
}
