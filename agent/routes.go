package agent

import (
	"context"
	"net/http"

	"github.com/klauspost/compress/gzhttp"
	"github.com/klauspost/compress/gzip"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/avails/avails/agent/internal/a2a"
	"github.com/avails/avails/agent/internal/admin"
	"github.com/avails/avails/agent/internal/console"
	"github.com/avails/avails/agent/internal/door"
	"github.com/avails/avails/agent/internal/mcp"
	"github.com/avails/avails/agent/internal/ucp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/store"
)

// Handler returns the routes of the process's role. When ctx ends, streams close
// and /readyz fails, so that the server can drain.
func (a *Agent) Handler(ctx context.Context) (http.Handler, error) {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		door.WriteJSON(w, http.StatusOK, []byte(`{"alive":true}`))
	})
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) { a.readiness(w, ctx.Err() != nil) })
	mux.Handle("GET /metrics", promhttp.HandlerFor(a.metrics, promhttp.HandlerOpts{}))
	if a.config.Role == config.RoleWorker {
		return mux, nil
	}

	if err := a.routeDocuments(ctx, mux); err != nil {
		return nil, err
	}
	if err := a.routeBuyers(ctx, mux); err != nil {
		return nil, err
	}
	if err := a.routePublisher(mux); err != nil {
		return nil, err
	}
	return mux, nil
}

// routeDocuments serves what anyone may read to find the agent and check its signatures.
func (a *Agent) routeDocuments(ctx context.Context, mux *http.ServeMux) error {
	card, err := a2a.Card(ctx, a.calls.Table, a.config.PublicURL, a.config.Publisher.Name, a.version)
	if err != nil {
		return err
	}
	mux.Handle("GET /.well-known/agent-card.json", public(func() []byte { return card }))
	mux.Handle("GET /.well-known/agent.json", public(func() []byte { return card }))
	mux.Handle("GET /.well-known/jwks.json", public(func() []byte { return []byte(store.Encode(a.keys.Published())) }))
	mux.Handle("GET /.well-known/brand.json", public(a.brandFile))
	mux.Handle("GET /.well-known/ucp", public(func() []byte { return ucp.Profile(a.config.PublicURL) }))
	return nil
}

// routeBuyers opens the doors of the three protocols, behind one gate.
func (a *Agent) routeBuyers(ctx context.Context, mux *http.ServeMux) error {
	compressed, err := compression()
	if err != nil {
		return err
	}
	c := a.config
	gate := door.NewGate(c.Limits, ctx.Done())
	mux.Handle("POST /a2a", compressed(&a2a.Handler{
		Calls: a.calls, Tokens: a.tokens, Tasks: a.tasks, Pushes: a.pushes, Gate: gate, Secret: a.curation.Secret, Now: a.db.Now,
	}))
	catalog := ucp.New(ucp.Options{
		Curation: a.curation, Tokens: a.tokens, Gate: gate, Client: a.guarded, Now: a.db.Now, Publisher: c.Publisher, Limits: c.Limits,
	})
	mux.Handle("/ucp/catalog/", compressed(catalog.Routes()))
	tools := compressed(mcp.New(mcp.Options{
		Calls: a.calls, Others: catalog.Tools(), Tokens: a.tokens, Gate: gate,
		Publisher: c.Publisher.Name, Version: a.version, RequestBytes: c.Limits.RequestBytes, GuardLocalhost: c.Demo,
	}))
	mux.Handle("POST /mcp", tools)
	// AdCP's clients send some calls as MCP to the agent's bare URL, even where they found it by its card.
	mux.Handle("POST /{$}", tools)
	return nil
}

// routePublisher opens the doors for the publisher's people.
func (a *Agent) routePublisher(mux *http.ServeMux) error {
	c := a.config
	admin.Door{
		Tokens: a.tokens, Curation: a.curation, DB: a.db, Zone: c.Publisher.TimeZone.Location, ImportBytes: c.Limits.ImportBytes,
	}.Route(mux)
	pages, err := console.New(console.Options{
		DB: a.db, Tokens: a.tokens, Calls: a.calls, Review: a.review, Tasks: a.tasks.Engine, Curation: a.curation, Webhooks: a.webhooks,
		PublicURL: c.PublicURL, Publisher: c.Publisher, Limits: c.Limits,
	})
	if err != nil {
		return err
	}
	mux.Handle("/console", pages)
	mux.Handle("/console/", pages)
	return nil
}

// compression honours Accept-Encoding for replies that are large enough to gain.
func compression() (func(http.Handler) http.Handler, error) {
	wrap, err := gzhttp.NewWrapper(
		gzhttp.MinSize(8<<10), gzhttp.CompressionLevel(gzip.BestSpeed), gzhttp.ContentTypes([]string{"application/json"}),
	)
	return func(plain http.Handler) http.Handler {
		packed := wrap(plain)
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.Header["Accept-Encoding"] == nil {
				plain.ServeHTTP(w, r)
			} else {
				packed.ServeHTTP(w, r)
			}
		})
	}, err
}

// public serves a document that anyone, from any origin, may read.
func public(document func() []byte) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Access-Control-Allow-Origin", "*")
		w.Header().Set("Cache-Control", "public, max-age=60")
		door.WriteJSON(w, http.StatusOK, document())
	}
}

// brandFile leads a receiver from the agent's URL to its signing keys.
func (a *Agent) brandFile() []byte {
	type entry struct {
		Type string `json:"type"`
		ID   string `json:"id"`
		URL  string `json:"url"`
		Keys string `json:"jwks_uri"`
	}
	base := a.config.PublicURL
	keys := base + "/.well-known/jwks.json"
	return []byte(store.Encode(struct {
		Agents []entry `json:"agents"`
	}{[]entry{{"sales", "sales", base, keys}, {"sales", "sales_a2a", base + "/a2a", keys}, {"sales", "sales_mcp", base + "/mcp", keys}}}))
}
