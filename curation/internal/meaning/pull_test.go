package meaning

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/avails/avails/internal/testing/storetest"
)

var stubWeights = bytes.Repeat([]byte("0123456789"), 1000)

// stubHub serves one small model. Like the real one, it redirects a request for weights.
type stubHub struct {
	puller
	model pin
	// weights is their place in the folder.
	weights string

	mu     sync.Mutex
	ranges []string
}

func serveWeights(w http.ResponseWriter, r *http.Request) {
	http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(stubWeights))
}

func sendFirst(w http.ResponseWriter, count int) {
	w.Header().Set("Content-Length", fmt.Sprint(len(stubWeights)))
	_, _ = w.Write(stubWeights[:count])
	w.(http.Flusher).Flush()
}

// newStubHub answers the requests for weights with these handlers in turn, and from then on with the last.
func newStubHub(t *testing.T, answers ...http.HandlerFunc) *stubHub {
	pinned := func(name string, content []byte) pinnedFile {
		return pinnedFile{name: name, size: int64(len(content)), sha256: fmt.Sprintf("%x", sha256.Sum256(content))}
	}
	h := &stubHub{model: pin{repository: "maker/tiny", revision: "0123456789"}}
	h.model.tokenizer, h.model.weights = pinned("tokenizer.json", []byte("{}")), pinned("model.safetensors", stubWeights)
	mux := http.NewServeMux()
	mux.HandleFunc("/maker/tiny/resolve/0123456789/tokenizer.json", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "{}") })
	mux.Handle("/maker/tiny/resolve/0123456789/model.safetensors", http.RedirectHandler("/storage", http.StatusFound))
	mux.HandleFunc("/storage", func(w http.ResponseWriter, r *http.Request) {
		h.mu.Lock()
		answer := answers[min(len(h.ranges), len(answers)-1)]
		h.ranges = append(h.ranges, r.Header.Get("Range"))
		h.mu.Unlock()
		answer(w, r)
	})
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	h.puller = puller{hub: server.URL + "/", folder: t.TempDir(), report: func(Progress) {}, patience: storetest.Leeway}
	h.weights = h.model.path(h.folder, h.model.weights)
	return h
}

func (h *stubHub) expectWhole(t *testing.T, ranges ...string) {
	t.Helper()
	if err := h.pull(t.Context(), []pin{h.model}); err != nil {
		t.Fatal(err)
	}
	if got, _ := os.ReadFile(h.weights); !bytes.Equal(got, stubWeights) {
		t.Errorf("the folder has %d other bytes", len(got))
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if !slices.Equal(h.ranges, ranges) {
		t.Errorf("the hub was asked for %q, want %q", h.ranges, ranges)
	}
}

func writeFile(t *testing.T, path string, content []byte) {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, content, 0o600)); err != nil {
		t.Fatal(err)
	}
}

func TestAPullFetchesOnlyWhatTheFolderLacks(t *testing.T) {
	for name, c := range map[string]struct {
		suffix  string
		content []byte
		ranges  []string
	}{
		"nothing":                {".other", nil, []string{""}},
		"the whole file":         {"", stubWeights, nil},
		"a truncated file":       {"", stubWeights[:9], []string{""}},
		"a corrupt file":         {"", make([]byte, len(stubWeights)), []string{""}},
		"a part":                 {".partial", stubWeights[:25], []string{"bytes=25-"}},
		"all but the new name":   {".partial", stubWeights, nil},
		"a wrong part":           {".partial", []byte("junk"), []string{"bytes=4-", ""}},
		"a part that is too big": {".partial", slices.Repeat(stubWeights, 2), []string{""}},
	} {
		t.Run(name, func(t *testing.T) {
			h := newStubHub(t, serveWeights)
			writeFile(t, h.weights+c.suffix, c.content)
			h.expectWhole(t, c.ranges...)
		})
	}
}

func TestAPullOutlastsABadConnection(t *testing.T) {
	t.Parallel()
	breakOff := func(w http.ResponseWriter, _ *http.Request) { sendFirst(w, 100) }
	ignoreRangeAndStall := func(w http.ResponseWriter, r *http.Request) {
		sendFirst(w, 300)
		<-r.Context().Done()
	}
	h := newStubHub(t, breakOff, ignoreRangeAndStall, http.NotFound, serveWeights)
	var last Progress
	h.report = func(p Progress) { last = p }
	h.expectWhole(t, "", "bytes=100-", "bytes=300-", "bytes=300-")
	if want := (Progress{File: filepath.Join("tiny", "model.safetensors"), Done: 10000, Total: 10000}); last != want {
		t.Errorf("the last progress was %+v", last)
	}
}

func TestAFailedPullSaysWhyAndLeavesNoModel(t *testing.T) {
	for want, answer := range map[string]http.HandlerFunc{
		"404 Not Found":                    http.NotFound,
		"broke off after 100 of 10000":     func(w http.ResponseWriter, _ *http.Request) { sendFirst(w, 100) },
		"another file than the pinned one": func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(make([]byte, 20000)) },
	} {
		h := newStubHub(t, answer)
		if err := h.pull(t.Context(), []pin{h.model}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if _, err := os.Stat(h.weights); err == nil {
			t.Errorf("%s: the weights are in place", want)
		}
	}
}

func TestAnInterruptedPullIsResumed(t *testing.T) {
	h := newStubHub(t, func(w http.ResponseWriter, r *http.Request) {
		sendFirst(w, 100)
		<-r.Context().Done()
	}, serveWeights)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	h.report = func(p Progress) {
		if p.Done == 100 {
			cancel()
		}
	}
	if err := h.pull(ctx, []pin{h.model}); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	h.expectWhole(t, "", "bytes=100-")
}

func TestTwoPullsAtOnceDownloadOnce(t *testing.T) {
	begun, waiting := make(chan struct{}), make(chan struct{})
	h := newStubHub(t, func(w http.ResponseWriter, r *http.Request) {
		close(begun)
		<-waiting
		serveWeights(w, r)
	})
	first, outcome := h.puller, make(chan error)
	go func() { outcome <- first.pull(t.Context(), []pin{h.model}) }()
	<-begun
	h.report = func(p Progress) {
		if p.Waiting {
			close(waiting)
		}
	}
	h.expectWhole(t, "")
	if err := <-outcome; err != nil {
		t.Fatal(err)
	}
}

func TestAFolderReportsADamagedModelOnce(t *testing.T) {
	path := filepath.Join(t.TempDir(), "absent")
	folder := NewFolder(path)
	for _, file := range pins[0].files() {
		if models, err := folder.Load(); len(models) > 0 || err != nil {
			t.Fatalf("without %s: %v, %v", file.name, models, err)
		}
		writeFile(t, pins[0].path(path, file), []byte("cut"))
	}
	_, err := folder.Load()
	if err == nil || !strings.Contains(err.Error(), "tokenizer.json is damaged: it has 3 of its") || folder.Changed() {
		t.Fatalf("%v, and changed is %t", err, folder.Changed())
	}
	writeFile(t, pins[0].path(path, pins[0].tokenizer), make([]byte, pins[0].tokenizer.size))
	if _, err := folder.Load(); err == nil || !strings.Contains(err.Error(), "SHA-256") {
		t.Fatal(err)
	}
}
