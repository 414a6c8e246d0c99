package faults

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
)

// Everything of the second buyer's waits for a reviewer. A long run sells most of every day to two buyers, so
// they may have all of it: what waited beyond a share would reserve nothing, and its approval could rightly fail.
var settings = `
review: {accounts: [acc_demo_2]}
tasks: {lease: 2s, sync_window: 200ms}
feed: {retry_first: 50ms}
limits: {open_holds: 100000, buyer_share: 1}
holds: {duration: ` + shortHold.String() + `}
`

// deployment is two API processes behind a balancer, and two workers, each with
// its own links to one Redis and one NATS.
type deployment struct {
	url           string
	apis, workers []*e2e.Server
	redis         *e2e.Service
	// faults are in the order in which to mend them: a process starts only if it can reach both services.
	faults []fault
}

type fault struct {
	kind, target string
	cause, mend  func()
}

func deploy(t *testing.T) *deployment {
	d, nats := &deployment{redis: e2e.Redis(t)}, e2e.NATS(t)
	balancer := httptest.NewUnstartedServer(&httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			address, _ := url.Parse(d.anyAPI().URL)
			r.SetURL(address)
		},
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, _ error) { w.WriteHeader(http.StatusBadGateway) },
	})
	d.url = "http://" + balancer.Listener.Addr().String()
	var kills []fault
	for i, role := range []string{"api", "api", "worker", "worker"} {
		name, links := fmt.Sprint(role, i%2+1), []*e2e.Link{e2e.NewLink(t, d.redis), e2e.NewLink(t, nats)}
		s := e2e.Demo(t, settings, "--role", role, "--public-url", d.url,
			"--redis", "redis://"+links[0].Address, "--nats", "nats://"+links[1].Address)
		if role == "api" {
			d.apis = append(d.apis, s)
		} else {
			d.workers = append(d.workers, s)
		}
		kills = append(kills, fault{"kill " + role, name, s.Kill, s.Start})
		for j, service := range []string{"Redis", "NATS"} {
			for _, state := range []e2e.LinkState{e2e.Cut, e2e.Silent, e2e.Deaf} {
				d.faults = append(d.faults, fault{
					fmt.Sprint(state, " link to ", service), name + "–" + service, func() { links[j].Set(state) }, func() { links[j].Set(e2e.Whole) },
				})
			}
		}
	}
	wipe := func() {
		nats.Kill()
		if err := os.RemoveAll(filepath.Join(nats.Dir, "store")); err != nil {
			t.Fatal(err)
		}
	}
	d.faults = slices.Concat(d.faults, []fault{
		{"kill Redis", "Redis", d.redis.Kill, d.redis.Start}, {"kill NATS", "NATS", nats.Kill, nats.Start},
		{"wipe NATS", "NATS", wipe, nats.Start},
	}, kills)
	balancer.Start()
	t.Cleanup(balancer.Close)
	return d
}

func (d *deployment) anyAPI() *e2e.Server { return d.apis[rand.N(len(d.apis))] }

// schedule returns rounds of up to three faults at once. No kind comes again until every other has.
func (d *deployment) schedule(random *rand.Rand, total int) (rounds [][]fault) {
	var deck, round []int
	deal := func() {
		slices.Sort(round)
		var faults []fault
		for _, i := range round {
			faults = append(faults, d.faults[i])
		}
		rounds, round = append(rounds, faults), nil
	}
	for range total {
		if len(deck) == 0 {
			deck = random.Perm(len(d.faults))
		}
		next := deck[0]
		deck = slices.DeleteFunc(deck, func(i int) bool { return d.faults[i].kind == d.faults[next].kind })
		taken := slices.ContainsFunc(round, func(i int) bool { return d.faults[i].target == d.faults[next].target })
		if len(round) > 0 && (taken || len(round) > random.IntN(3)) {
			deal()
		}
		round = append(round, next)
	}
	deal()
	return rounds
}
