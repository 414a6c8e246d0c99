// Package feedtest gives the feed's tests a publisher whose inventory they change, and a buyer's endpoint.
// It runs no job: a test calls the handlers itself.
package feedtest

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"go.uber.org/zap"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/jobs"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
	"github.com/avails/avails/internal/webhook"
)

// Acme is a buyer who has been granted its account.
var Acme = curation.Buyer{Principal: "acme", Account: "acc_acme"}

// Publisher sells the product "a", by a clock that stands still.
type Publisher struct {
	DB       *store.DB
	Clock    *storetest.Clock
	Config   *config.Config
	Jobs     *jobs.Queue
	Curation *curation.Service
	Sender   webhook.Sender

	t *testing.T
}

// NewPublisher keeps a log of ten changes.
func NewPublisher(t *testing.T) *Publisher {
	db := storetest.Open(t, storetest.Redis(t))
	db.Log = zap.NewNop()
	c := config.Default()
	c.Feed.LogLength = 10
	c.Curation.Embeddings.Disabled = true
	p := &Publisher{DB: db, Clock: storetest.StopClock(db), Config: &c, Jobs: jobs.New(db, jobs.Options{}), t: t}
	loopback := outbound.New(outbound.Options{LoopbackOnly: true})
	t.Cleanup(loopback.Close)
	keys, err := webhook.OpenKeys(t.Context(), db)
	check.Must(t, err)
	p.Sender = webhook.Sender{Client: loopback, Keys: keys}
	p.Curation, err = curation.Open(t.Context(), curation.Options{DB: db, Jobs: p.Jobs, Config: &c, Guarded: loopback, Trusted: loopback})
	check.Must(t, err)
	stock := curation.File{Name: "a.json", Data: []byte(e2e.Product("a", ""))}
	_, err = p.Curation.Import(t.Context(), []curation.File{stock}, curation.ImportOptions{})
	check.Must(t, err)
	p.EditAccount(curation.AccountEdit{Grant: Acme.Principal})
	return p
}

// EditAccount changes Acme's account.
func (p *Publisher) EditAccount(edit curation.AccountEdit) {
	p.t.Helper()
	edit.ID = Acme.Account
	_, err := p.Curation.EditAccount(p.t.Context(), edit)
	check.Must(p.t, err)
}

// Patch changes some members of the product, written as in a JSON object.
func (p *Publisher) Patch(members string) {
	p.t.Helper()
	check.Must(p.t, p.Curation.PatchProduct(p.t.Context(), "a", []byte("{"+members+"}")))
}

// Rename makes one product.updated event for each name.
func (p *Publisher) Rename(names ...string) {
	p.t.Helper()
	for _, name := range names {
		p.Patch(`"name":"` + name + `"`)
	}
}

// Endpoint echoes challenges, and gives each webhook the status that is set. A 429 asks for ten minutes' rest.
type Endpoint struct {
	*e2e.Hook
	Status atomic.Int32
}

// NewEndpoint starts one that answers 200.
func NewEndpoint(t *testing.T) *Endpoint {
	e := new(Endpoint)
	e.Status.Store(http.StatusOK)
	e.Hook = e2e.NewHook(t, func(w http.ResponseWriter, _ *http.Request, d e2e.Delivery) {
		if d.Has("challenge") {
			fmt.Fprintf(w, `{"challenge":%q}`, d.S("challenge"))
			return
		}
		if e.Status.Load() == http.StatusTooManyRequests {
			w.Header().Set("Retry-After", "600")
		}
		w.WriteHeader(int(e.Status.Load()))
	})
	return e
}

// Heard sums up the requests that have come since it was last asked: each as the product's new name, or else its type.
func (e *Endpoint) Heard() string {
	var heard []string
	for e.Waiting() > 0 {
		d := e.Next()
		heard = append(heard, cmp.Or(d.S("event.payload.product.name"), d.S("notification_type"), "challenge"))
	}
	return strings.Join(heard, " ")
}
