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
	if a.skills.Config.Role == config.RoleWorker {
		return mux, nil
	}

	card, err := a2a.Card(ctx, a.skills)
	if err != nil {
		return nil, err
	}
	compressed, err := compression()
	if err != nil {
		return nil, err
	}
	gate := door.NewGate(a.skills.Config.Limits, ctx.Done())
	mux.Handle("GET /.well-known/agent-card.json", public(func() []byte { return card }))
	mux.Handle("GET /.well-known/agent.json", public(func() []byte { return card }))
	mux.Handle("GET /.well-known/jwks.json", public(func() []byte { return []byte(store.Encode(a.skills.Keys.Published())) }))
	mux.Handle("GET /.well-known/brand.json", public(a.brandFile))
	catalog := ucp.New(a.skills, gate)
	mux.Handle("GET /.well-known/ucp", public(func() []byte { return ucp.Profile(a.skills.Config.PublicURL) }))
	mux.Handle("/ucp/catalog/", compressed(catalog.Routes()))
	mux.Handle("POST /a2a", compressed(a2a.Handler{Skills: a.skills, Gate: gate}))
	tools := compressed(mcp.New(a.skills, gate, catalog.Tools()...))
	mux.Handle("POST /mcp", tools)
	// AdCP's clients send some calls as MCP to the agent's bare URL, even where they found it by its card.
	mux.Handle("POST /{$}", tools)
	admin.Door{Skills: a.skills}.Route(mux)
	pages, err := console.New(a.skills)
	if err != nil {
		return nil, err
	}
	mux.Handle("/console", pages)
	mux.Handle("/console/", pages)
	return mux, nil
}

// compression honours Accept-Encoding for replies that are large enough to gain.
func compression() (func(http.Handler) http.Handler, error) {
	wrap, err := gzhttp.NewWrapper(gzhttp.MinSize(8<<10), gzhttp.CompressionLevel(gzip.BestSpeed), gzhttp.ContentTypes([]string{"application/json"}))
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
	base := a.skills.Config.PublicURL
	keys := base + "/.well-known/jwks.json"
	return []byte(store.Encode(struct {
		Agents []entry `json:"agents"`
	}{[]entry{{"sales", "sales", base, keys}, {"sales", "sales_a2a", base + "/a2a", keys}, {"sales", "sales_mcp", base + "/mcp", keys}}}))
}
