package e2e

import (
	"bytes"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/store"
)

// The demo's tokens.
const (
	Buyer    = "demo-buyer"
	Buyer2   = "demo-buyer-2"
	Reviewer = "demo-reviewer"
	Admin    = "demo-admin"
)

// Server is one `avails serve`.
type Server struct {
	*Process
	URL string
	// CLI is the binary that Try and Run use. It starts as the one that serves.
	CLI string
}

// Demo starts the demo, with settings in YAML over its own, and more flags.
func Demo(tb testing.TB, settings string, flags ...string) *Server {
	tb.Helper()
	return Serve(tb, settings, append([]string{"--demo"}, flags...)...)
}

// Serve starts `avails serve` on a free port, and waits until it is ready.
func Serve(tb testing.TB, settings string, flags ...string) *Server {
	tb.Helper()
	s := Prepare(tb, settings, flags...)
	s.Start()
	return s
}

// Prepare is Serve without the start.
func Prepare(tb testing.TB, settings string, flags ...string) *Server {
	tb.Helper()
	return PrepareBinary(tb, Binary(tb), settings, flags...)
}

// PrepareBinary is Prepare with another build of avails, such as a release's.
func PrepareBinary(tb testing.TB, binary, settings string, flags ...string) *Server {
	tb.Helper()
	address := FreeAddress(tb)
	args := []string{binary, "serve", "--listen", address, "--config", "settings.yaml"}
	s := &Server{Process: NewProcess(tb, append(args, flags...)...), URL: "http://" + address, CLI: binary}
	s.File("settings.yaml", settings)
	return s
}

// Start starts the server, again if it was stopped, on the same address and data.
func (s *Server) Start() {
	s.tb.Helper()
	s.Launch()
	s.Await(func() bool {
		response, err := httpClient.Get(s.URL + "/readyz")
		if err != nil {
			return false
		}
		defer response.Body.Close()
		return response.StatusCode == http.StatusOK
	})
}

// File writes a file in the server's folder, and returns its path.
func (s *Server) File(name, content string) string {
	s.tb.Helper()
	path := filepath.Join(s.Dir, name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		s.tb.Fatal(err)
	}
	return path
}

// Outcome is what a command came to.
type Outcome struct {
	Stdout, Stderr string
	Code           int
}

// Try runs an avails command against the server.
func (s *Server) Try(token string, args ...string) Outcome {
	s.tb.Helper()
	var stdout, stderr bytes.Buffer
	command := exec.CommandContext(s.tb.Context(), s.CLI, args...)
	command.Dir, command.Stdout, command.Stderr = s.Dir, &stdout, &stderr
	command.Env = environment(append(withoutModels(s.Dir), "AVAILS_URL="+s.URL, "AVAILS_TOKEN="+token)...)
	_ = command.Run()
	return Outcome{stdout.String(), stderr.String(), command.ProcessState.ExitCode()}
}

// Run is Try for a command that must succeed. It returns the output.
func (s *Server) Run(token string, args ...string) string {
	s.tb.Helper()
	outcome := s.Try(token, args...)
	if outcome.Code != 0 {
		s.tb.Fatalf("avails %v exited with %d: %s%s", args, outcome.Code, outcome.Stdout, outcome.Stderr)
	}
	return outcome.Stdout
}

// Stock replaces the demo's products with these, given as JSON.
func (s *Server) Stock(products ...string) {
	s.tb.Helper()
	s.Run(Admin, "import", "--replace", s.File("stock.json", "["+strings.Join(products, ",")+"]"))
}

// Product returns a valid display product at a fixed USD CPM of 10, with some
// members, written as in a JSON object, added or replaced.
func Product(id, members string) string {
	product := map[string]jsontext.Value{}
	for _, text := range []string{`"product_id": "` + id + `", "name": "` + id + `", "description": "Display banners on the news site.",
		"channels": ["display"], "delivery_type": "guaranteed",
		"publisher_properties": [{"publisher_domain": "news.example", "selection_type": "all"}],
		"format_ids": [{"agent_url": "https://creative.example", "id": "display_300x250"}],
		"pricing_options": [{"pricing_option_id": "cpm", "pricing_model": "cpm", "currency": "USD", "fixed_price": 10}],
		"reporting_capabilities": {"available_reporting_frequencies": ["daily"], "expected_delay_minutes": 60, "timezone": "UTC",
			"supports_webhooks": false, "available_metrics": ["impressions", "spend"], "date_range_support": "date_range"}`, members} {
		if err := json.Unmarshal([]byte("{"+text+"}"), &product); err != nil {
			panic(err)
		}
	}
	return store.Encode(product)
}
