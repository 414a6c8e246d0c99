package speed_test

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/avails/avails/agent"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

// BenchmarkHandler times each load in the process, one call at a time and without the network.
func BenchmarkHandler(b *testing.B) {
	const products = 10_000
	storetest.NeedRedis(b)
	c := config.Default()
	c.Demo, c.PublicURL = true, "http://127.0.0.1"
	c.Curation.Embeddings.Disabled = true
	if err := c.Finish(); err != nil {
		b.Fatal(err)
	}
	sales, err := agent.Open(b.Context(), storetest.Open(b, storetest.Redis(b)), &c, "test")
	if err != nil {
		b.Fatal(err)
	}
	storetest.Run(b, sales.Run)
	handler, err := sales.Handler(b.Context())
	if err != nil {
		b.Fatal(err)
	}
	server := httptest.NewServer(handler)
	defer server.Close()
	e2e.Prepare(b, "").Run(e2e.Admin, "import", "--url", server.URL, "--replace", generate(b, products))
	f := walk(b, target{url: server.URL, token: e2e.Buyer2}, products)
	sent := 0
	for _, w := range []struct {
		name string
		load
	}{{"page", f.paging("")}, {"probe", f.probing()}, {"keyed", f.paging(keyed)}, {"filtered", filtering()}, {"brief", briefing()}} {
		b.Run(w.name, func(b *testing.B) {
			header, reply := http.Header{"Authorization": {"Bearer " + e2e.Buyer2}}, new(bytes.Buffer)
			b.ReportAllocs()
			for b.Loop() {
				sent++
				body := strings.Replace(w.bodies[sent%len(w.bodies)], serial, fmt.Sprintf("%012d", sent), 1)
				r, _ := http.NewRequest(http.MethodPost, "/a2a", strings.NewReader(body))
				r.Header = header
				reply.Reset()
				if handler.ServeHTTP(&httptest.ResponseRecorder{Body: reply}, r); !bytes.Contains(reply.Bytes(), []byte(w.needle)) {
					b.Fatalf("a wrong reply: %.500s", reply)
				}
			}
		})
	}
}
