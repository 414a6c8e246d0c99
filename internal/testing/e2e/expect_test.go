package e2e_test

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

// expect checks paths and their values, given in turn.
func expect(t *testing.T, doc e2e.Doc, pairs ...string) {
	t.Helper()
	for i := 0; i < len(pairs); i += 2 {
		if got := doc.S(pairs[i]); got != pairs[i+1] {
			t.Errorf("%s is %.300q, want %q, in %s", pairs[i], got, pairs[i+1], doc)
		}
	}
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func mentions(t *testing.T, text string, wanted ...string) {
	t.Helper()
	for _, part := range wanted {
		if !strings.Contains(text, part) {
			t.Errorf("no %q in %.1500s", part, text)
		}
	}
}

func omits(t *testing.T, text string, secrets ...string) {
	t.Helper()
	for _, secret := range secrets {
		if strings.Contains(text, secret) {
			t.Errorf("%q is in %.1500s", secret, text)
		}
	}
}

// inDays returns a date, in UTC as the demo's days are.
func inDays(n int) string { return time.Now().UTC().AddDate(0, 0, n).Format(time.DateOnly) }

// soon is a time that the next request comes before.
func soon() time.Time { return time.Now().UTC().Add(storetest.Leeway) }

// tenDays is the filters' members for a flight of ten days, well ahead.
func tenDays() string { return `"start_date":"` + inDays(30) + `","end_date":"` + inDays(39) + `"` }

// draftFor returns the id of a proposal for display over tenDays. At Product's
// CPM of 10, each 1,000 of budget needs 10,000 impressions a day.
func draftFor(t *testing.T, s *e2e.Server, token, budget string, more ...string) string {
	t.Helper()
	members := append([]string{`"brief":"display banners, $` + budget + `","filters":{` + tenDays() + `}`}, more...)
	reply := s.Call(token, "get_products", "{"+strings.Join(members, ",")+"}")
	id := reply.S("proposals.0.proposal_id")
	if id == "" {
		t.Fatalf("no proposal in %s", reply)
	}
	return id
}

func finalizing(ids ...string) string {
	for i, id := range ids {
		ids[i] = `{"scope":"proposal","action":"finalize","proposal_id":"` + id + `"}`
	}
	return `"buying_mode":"refine","refine":[` + strings.Join(ids, ",") + `]`
}

func finalizeAs(s *e2e.Server, token string, ids ...string) e2e.Doc {
	return s.Call(token, "get_products", "{"+finalizing(append([]string{}, ids...)...)+"}")
}

func wholesale(s *e2e.Server, token string, members ...string) e2e.Doc {
	return s.Call(token, "get_products", "{"+strings.Join(append([]string{`"buying_mode":"wholesale"`}, members...), ",")+"}")
}

const (
	demoAccount  = `"account":{"account_id":"acc_demo"}`
	demoAccount2 = `"account":{"account_id":"acc_demo_2"}`
)

// replicas starts demo servers with the given roles, on one real Redis and NATS.
func replicas(t *testing.T, settings string, roles ...string) (servers []*e2e.Server, redis, nats *e2e.Service) {
	t.Helper()
	redis, nats = e2e.Redis(t), e2e.NATS(t)
	for _, role := range roles {
		servers = append(servers, e2e.Demo(t, settings, "--redis", redis.URL, "--nats", nats.URL, "--role", role))
	}
	return servers, redis, nats
}

func newToken(s *e2e.Server, name, role string) string {
	return s.Call(e2e.Admin, "admin_create_token", `{"principal":"`+name+`","role":"`+role+`"}`).S("token")
}
