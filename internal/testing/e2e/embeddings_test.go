package e2e_test

import (
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/testing/e2e"
)

// embedder is an /embeddings endpoint that counts how often it has answered for each text.
type embedder struct {
	settings string
	down     atomic.Bool

	mu     sync.Mutex
	counts map[string]int
}

func newEmbedder(t *testing.T) *embedder {
	e := &embedder{counts: map[string]int{}}
	server := httptest.NewServer(e)
	t.Cleanup(server.Close)
	e.settings = "curation: {embeddings: {url: '" + server.URL + "/v1', name: stub}}"
	return e
}

func (e *embedder) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var request struct {
		Input []string `json:"input"`
	}
	if json.UnmarshalRead(r.Body, &request) != nil || e.down.Load() {
		w.WriteHeader(http.StatusServiceUnavailable)
		return
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	var items []string
	for i, text := range request.Input {
		e.counts[text]++
		items = append(items, fmt.Sprintf(`{"index":%d,"embedding":[%d,%d,30]}`, i, len(text), strings.Count(text, "e")))
	}
	fmt.Fprintf(w, `{"data":[%s]}`, strings.Join(items, ","))
}

// take returns the counts since it was last called.
func (e *embedder) take() map[string]int {
	e.mu.Lock()
	defer e.mu.Unlock()
	counts := maps.Clone(e.counts)
	clear(e.counts)
	return counts
}

func awaitEmbeddings(t *testing.T, state string, servers ...*e2e.Server) {
	t.Helper()
	for _, s := range servers {
		s.Await(func() bool { return s.Embeddings() == state })
	}
}

func awaitLog(t *testing.T, s *e2e.Server, text string) {
	t.Helper()
	s.Await(func() bool { return strings.Contains(s.Output(), text) })
}

func answersABrief(t *testing.T, s *e2e.Server, token string) {
	t.Helper()
	if reply := s.Call(token, "get_products", `{"buying_mode":"brief","brief":"display banners"}`); len(reply.List("products")) == 0 {
		t.Errorf("no products in %s", reply)
	}
}

func TestReplicasEmbedEachTextOnce(t *testing.T) {
	t.Parallel()
	endpoint := newEmbedder(t)
	servers, _, _ := replicas(t, endpoint.settings, "api", "all", "worker")
	awaitEmbeddings(t, "ready", servers...)
	first := endpoint.take()
	for text, count := range first {
		equal(t, text, count, 1)
	}
	api := servers[0]
	if products := len(wholesale(api, e2e.Buyer).List("products")); len(first) < products {
		t.Errorf("%d texts for %d products", len(first), products)
	}

	api.Stock(e2e.Product("a", ""), e2e.Product("b", ""))
	awaitEmbeddings(t, "ready", api)
	endpoint.take()
	api.Run(e2e.Admin, "product", "edit", "a", `{"description":"Banners beside the crossword."}`)
	awaitEmbeddings(t, "ready", servers...)
	edited := endpoint.take()
	equal(t, "texts after one edit", len(edited), 1)
	mentions(t, fmt.Sprint(edited), "crossword")

	servers[1].Stop()
	servers[1].Start()
	awaitEmbeddings(t, "ready", servers...)
	answersABrief(t, api, "")
	equal(t, "texts after a restart and an anonymous brief", endpoint.take(), map[string]int{})
}

func TestIndexingWaitsForAnEndpointThatIsDown(t *testing.T) {
	t.Parallel()
	endpoint := newEmbedder(t)
	s := e2e.Demo(t, endpoint.settings)
	awaitEmbeddings(t, "ready", s)
	endpoint.down.Store(true)
	s.Stock(e2e.Product("a", ""))
	expect(t, s.HTTP("", "/readyz", "").Doc, "embeddings", "indexing", "ready", "true")
	awaitLog(t, s, "curation.embeddings.url: answered 503")
	answersABrief(t, s, e2e.Buyer)
	endpoint.down.Store(false)
	awaitEmbeddings(t, "ready", s)
}

func TestABackupLeavesVectorsOutAndARestoreMakesThemAgain(t *testing.T) {
	t.Parallel()
	endpoint := newEmbedder(t)
	s := e2e.Demo(t, endpoint.settings)
	awaitEmbeddings(t, "ready", s)
	before := endpoint.take()
	s.Run(e2e.Admin, "backup", "store.backup")

	// A server that has started on the empty store must leave it fit for a restore.
	store := e2e.Redis(t)
	fresh := e2e.Serve(t, endpoint.settings, "--redis", store.URL)
	awaitEmbeddings(t, "ready", fresh)
	fresh.Stop()
	s.Run("", "restore", "store.backup", "--redis", store.URL)
	client := redis.NewClient(&redis.Options{Addr: store.Address})
	defer client.Close()
	equal(t, "vectors in the backup", len(client.Keys(t.Context(), "*vector*").Val()), 0)
	fresh.Start()
	awaitEmbeddings(t, "ready", fresh)
	equal(t, "texts after the restore", endpoint.take(), before)
	equal(t, "vectors in Redis", len(client.Keys(t.Context(), "*vector*").Val()), len(before))
}

func TestWithoutAModelEverythingWorksAndSaysSo(t *testing.T) {
	t.Parallel()
	hub := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(hub.Close)
	damaged := filepath.Join(t.TempDir(), "all-mpnet-base-v2")
	equal(t, "making a folder", os.Mkdir(damaged, 0o700), nil)
	for _, name := range []string{"tokenizer.json", "model.safetensors"} {
		equal(t, "writing a file", os.WriteFile(filepath.Join(damaged, name), []byte("cut"), 0o600), nil)
	}
	for name, c := range map[string]struct{ settings, flag, log string }{
		"absent":     {"", "--pull-model=false", "run `avails model pull`"},
		"damaged":    {"folder: " + filepath.Dir(damaged), "--pull-model=false", "tokenizer.json is damaged"},
		"disabled":   {"disabled: true", "--pull-model", "curation.embeddings.disabled is set"},
		"not served": {"", "--pull-model", "could not be downloaded"},
	} {
		t.Run(name, func(t *testing.T) {
			s := e2e.Prepare(t, "curation: {embeddings: {"+c.settings+"}}", "--demo", c.flag)
			s.Env = []string{"HF_ENDPOINT=" + hub.URL}
			s.Start()
			answersABrief(t, s, e2e.Buyer)
			awaitLog(t, s, c.log)
			awaitEmbeddings(t, "off", s)
		})
	}
	outcome := e2e.Prepare(t, "").Try("", "model", "pull")
	equal(t, "the exit code", outcome.Code, 1)
	mentions(t, outcome.Stderr, "HF_ENDPOINT must be a URL")
}

func TestTheRealModelsArriveWhileTheServerAnswers(t *testing.T) {
	t.Parallel()
	models := e2e.Models(t)
	release := make(chan struct{})
	mux := http.NewServeMux()
	mux.HandleFunc("/sentence-transformers/{model}/resolve/{revision}/{file}", func(w http.ResponseWriter, r *http.Request) {
		select {
		case <-release:
			http.ServeFile(w, r, filepath.Join(models, r.PathValue("model"), r.PathValue("file")))
		case <-r.Context().Done():
		}
	})
	hub := httptest.NewServer(mux)
	t.Cleanup(hub.Close)
	settings := "curation: {embeddings: {folder: '" + t.TempDir() + "'}}"
	s, bystander := e2e.Prepare(t, settings, "--demo", "--pull-model"), e2e.Demo(t, settings)
	s.Env = []string{"HF_ENDPOINT=" + hub.URL}
	s.Start()
	s.Stock(e2e.Product("a", ""))
	answersABrief(t, s, e2e.Buyer)
	equal(t, "while it downloads", s.Embeddings(), "indexing")
	equal(t, "without the flag", bystander.Embeddings(), "off")

	close(release)
	awaitLog(t, bystander, "briefs are matched by meaning")
	bystander.Stop()
	awaitEmbeddings(t, "ready", s)
	mentions(t, s.Output(), "downloading the embedding model", "all-mpnet-base-v2@", "paraphrase-multilingual-MiniLM-L12-v2@")
	answersABrief(t, s, e2e.Buyer)
	mentions(t, s.Run("", "model", "pull", "--config", "settings.yaml"), "checksums are right")
}
