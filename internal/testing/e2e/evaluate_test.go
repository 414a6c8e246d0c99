package e2e_test

import (
	"fmt"
	"math"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/go-json-experiment/json"

	"github.com/avails/avails/internal/scoring"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/spectest"
)

func figuresOf(t *testing.T, output string) (figures map[string]float64) {
	t.Helper()
	if err := json.Unmarshal([]byte(output), &figures); err != nil {
		t.Fatalf("%v in %q", err, output)
	}
	return figures
}

func TestEvaluateAgreesWithTheCasesOwnScorer(t *testing.T) {
	t.Parallel()
	folder := spectest.Path(t, "cases/briefs")
	if _, err := exec.LookPath("node"); err != nil {
		spectest.Missing(t, "node")
	}
	s := e2e.Demo(t, "")
	s.Run(e2e.Admin, "import", "--replace", filepath.Join(folder, "inventory.json"))
	reference, err := exec.CommandContext(t.Context(), "node", filepath.Join(folder, "score.mjs"), s.URL, folder).Output()
	if err != nil {
		t.Fatal(err)
	}
	mentions(t, string(reference), "nDCG@5 rfp", "asks followed")
	equal(t, "on the server", s.Run(e2e.Buyer2, "evaluate", folder), string(reference))
	equal(t, "on a throw-away store", s.Run("", "evaluate", "--demo", folder), string(reference))
}

func TestAModelThatKnowsTheGradesIsFollowed(t *testing.T) {
	t.Parallel()
	folder, err := scoring.Read(spectest.Path(t, "cases/briefs"))
	if err != nil {
		t.Fatal(err)
	}
	known := map[string]string{}
	for _, b := range folder.Briefs {
		known[b.Text] = " "
		for id, grade := range b.Grades {
			known[b.Text] += fmt.Sprintf("%s:%v ", id, grade)
		}
	}
	model := e2e.NewHook(t, func(w http.ResponseWriter, _ *http.Request, d e2e.Delivery) {
		content := "I know only the graded briefs."
		if grades := known[questionOf(d).S("brief")]; grades != "" {
			content = `{` + graded(grades) + `}`
		}
		_, _ = w.Write([]byte(completionOf(content, "stop")))
	})
	s := e2e.Demo(t, "curation: {model: {name: oracle, url: '"+model.URL+"'}}")
	s.Run(e2e.Admin, "import", "--replace", folder.Inventory)
	outcome := s.Try(e2e.Buyer2, "evaluate", "--json", "--misses", folder.Path)
	t.Log(outcome.Stdout, outcome.Stderr)
	reaches(t, figuresOf(t, outcome.Stdout), map[string]float64{
		"nDCG@5": 0.90, "budget on graded products": 0.95, "no plan when nothing fits": 1, "exclusions kept": 1, "splits followed": 0.8,
	})
}

// trialFolder writes a small folder beside a server, and stocks the server with its products.
func trialFolder(t *testing.T, s *e2e.Server) string {
	t.Helper()
	if err := os.Mkdir(filepath.Join(s.Dir, "trial"), 0o700); err != nil {
		t.Fatal(err)
	}
	products := []string{
		e2e.Product("dogs", `"description":"Pages about dogs."`),
		e2e.Product("banks", `"description":"Pages about banking."`),
	}
	s.Stock(products...)
	s.File("trial/inventory.json", "["+strings.Join(products, ",")+"]")
	s.File("trial/briefs.json", `[
		{"id":"bespoke","text":"A bespoke package for dog food, $5,000","grades":{"dogs":3},"facts":{"budget":5000,"currency":"EUR"}},
		{"id":"vague","kind":"nothing","text":"hi"}]`)
	s.File("trial/asks.json", `[{"id":"less","brief":"Dog food, $5,000","ask":"reduce total by 10%","expect":[{"total":4500}]}]`)
	return "trial"
}

func TestEvaluateLeavesNothingOpenOnAServer(t *testing.T) {
	t.Parallel()
	team := e2e.NewHook(t, nil)
	s := e2e.Demo(t, "{review: {webhook: '"+team.URL+"'}, limits: {page_size: 1}}")
	folder := trialFolder(t, s)
	outcome := s.Try(e2e.Buyer2, "evaluate", "--json", "--misses", folder)
	equal(t, "figures", figuresOf(t, outcome.Stdout), map[string]float64{
		"nDCG@5": 1, "budget on graded products": 1, "budget and dates read": 0.5, "no plan when nothing fits": 1,
		"asks followed": 1, `"applied" is true`: 1,
	})
	mentions(t, outcome.Stderr, `bespoke currency is "EUR", and was read as "USD"`, "knowledge in 2", "2 products of the server")
	equal(t, "messages to the reviewers", team.Waiting(), 0)

	patient := s.Try(e2e.Buyer2, "evaluate", "--time-budget", "2h", folder)
	mentions(t, patient.Stderr, "entry 1 (bespoke)", "review.expected_wait")
	equal(t, "exit code", patient.Code, 1)
	expect(t, s.Call(e2e.Reviewer, "list_reviews", `{}`), "reviews", "[]")
	open := s.Call(e2e.Buyer2, "list_tasks", `{"filters":{"statuses":["submitted","working","input-required"]}}`)
	expect(t, open, "tasks", "[]")

	mentions(t, s.Try("", "evaluate", folder).Stderr, "--token")
	mentions(t, s.Try("", "evaluate", "--url", s.URL, "--demo", folder).Stderr, "has its own settings")
	s.File("trial/briefs.json", `[{"id":"typo","text":"Dog food","grades":{"dgos":3}}]`)
	mentions(t, s.Try(e2e.Buyer2, "evaluate", folder).Stderr, "briefs.json: entry 1 (typo)", `"dgos"`)
}

func TestEvaluateUsesThePublishersModelsAndNothingElseOfTheirs(t *testing.T) {
	t.Parallel()
	model := e2e.NewHook(t, func(w http.ResponseWriter, _ *http.Request, _ e2e.Delivery) {
		_, _ = w.Write([]byte(completionOf(`{`+graded("banks:3 dogs:1")+`}`, "stop")))
	})
	embedder := e2e.NewHook(t, func(w http.ResponseWriter, _ *http.Request, d e2e.Delivery) {
		var vectors []string
		for i, text := range d.List("input") {
			vectors = append(vectors, fmt.Sprintf(`{"index":%d,"embedding":[1,%d,%d]}`, i, len(text.Raw())%7, len(text.Raw())%3))
		}
		_, _ = w.Write([]byte(`{"data":[` + strings.Join(vectors, ",") + `]}`))
	})
	untouched := e2e.NewHook(t, nil)
	s := e2e.Demo(t, "")
	folder := trialFolder(t, s)
	s.Stop()
	settings := s.File("own.yaml", fmt.Sprintf(`
data: live
redis: redis://%s
review: {custom_briefs: true, expected_wait: 1s, webhook: '%[2]s'}
curation:
  live_sources: [{name: bridge, url: '%[2]s'}]
  model: {name: small, url: '%s'}
  embeddings: {name: tiny, url: '%s'}
`, e2e.FreeAddress(t), untouched.URL, model.URL, embedder.URL))
	outcome := s.Try("", "evaluate", "--config", settings, "--json", folder)
	mentions(t, outcome.Stderr, "embeddings in ", "model in 2")
	if second := 1 / math.Log2(3); math.Abs(figuresOf(t, outcome.Stdout)["nDCG@5"]-second) > 1e-9 {
		t.Errorf("the one graded product came second, so nDCG@5 should be %.3f in %s", second, outcome.Stdout)
	}
	equal(t, "calls to the deployment's other services", untouched.Waiting(), 0)
	_, err := os.Stat(filepath.Join(s.Dir, "live"))
	equal(t, "its data folder is not made", os.IsNotExist(err), true)

	down := s.File("down.yaml", "curation: {embeddings: {name: tiny, url: 'http://"+e2e.FreeAddress(t)+"'}}")
	mentions(t, s.Try("", "evaluate", "--config", down, "--index-wait", "300ms", folder).Stderr, "the embeddings were not ready")
	s.File("trial/inventory.json", `[{"product_id":"dogs"}]`)
	mentions(t, s.Try("", "evaluate", "--demo", folder).Stderr, "inventory.json cannot be loaded", "dogs")
}
