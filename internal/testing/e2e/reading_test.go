package e2e_test

import (
	"path/filepath"
	"strconv"
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/spectest"
)

func TestTheAnswerSaysWhatWasRead(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	ask := func(text string) e2e.Doc {
		return s.Call(e2e.Buyer, "get_products", `{"buying_mode":"brief","brief":`+strconv.Quote(text)+`}`)
	}
	reply := ask("Background: our revenue was $90 million.\nProduct: hiking boots\nBudget: $20,000\nFlight: 1 to 30 June 2031\n" +
		"Market: Colorado\nSplit: 70% display, 30% podcasts\nBlock list: politics\nWe must be measured by Nielsen C7.")
	expect(t, reply.At("ext.avails.reading"), "budget", "20000", "currency", "USD", "start_date", "2031-06-01", "end_date", "2031-06-30",
		"countries", `["US"]`, "places", `["Colorado"]`, "channels", `["display","podcast"]`, "split.display", "70", "split.podcast", "30",
		"excluded", `["politics"]`, "language", "en")
	mentions(t, reply.At("ext.avails.reading.wanted").Raw(), "hiking")
	mentions(t, reply.S("message"), "a budget of USD 20,000", "Nielsen C7")
	expect(t, reply, "proposals.0.ext.avails.budget", "20000", "ext.avails.matched_by", `["knowledge"]`)

	nothing := ask("Wir suchen nur Kinowerbung in Österreich, mit 9.000 Euro.")
	expect(t, nothing, "products", "[]", "proposals", "", "ext.avails.reading.language", "de", "ext.avails.reading.budget", "9000")
	omits(t, nothing.At("ext.avails.reading").Raw(), "start_date", "split", "excluded")
}

// floors are what each graded set must reach with no model.
var floors = map[string]float64{
	"nDCG@5": 0.55, "budget and dates read": 0.95, "countries read": 0.9, "exclusions kept": 0.9, "splits followed": 0.8,
	"asks followed": 0.75, "impossible asks declined": 0.85, `"applied" is true`: 0.95,
}

func reaches(t *testing.T, figures, floors map[string]float64) {
	t.Helper()
	for name, floor := range floors {
		if figures[name] < floor {
			t.Errorf("%s is %.3f, which is under %.2f", name, figures[name], floor)
		}
	}
}

func TestRealBriefsWithNoModel(t *testing.T) {
	t.Parallel()
	national, err := filepath.Abs("testdata/national")
	equal(t, "finding the folder", err, nil)
	for _, folder := range []string{national, spectest.Path(t, "cases/briefs")} {
		reaches(t, figuresOf(t, e2e.Prepare(t, "").Run("", "evaluate", "--demo", "--json", folder)), floors)
	}
}

func TestRealBriefsWithTheRealEmbeddingModels(t *testing.T) {
	t.Parallel()
	folder := spectest.Path(t, "cases/briefs")
	s := e2e.Demo(t, "curation: {embeddings: {folder: '"+e2e.Models(t)+"'}}")
	s.Run(e2e.Admin, "import", "--replace", folder+"/inventory.json")
	awaitEmbeddings(t, "ready", s)
	figures := figuresOf(t, s.Run(e2e.Buyer2, "evaluate", "--json", folder))
	reaches(t, figures, floors)
	reaches(t, figures, map[string]float64{
		"nDCG@5": 0.7, "nDCG@5 rfp": 0.65, "nDCG@5 foreign": 0.6, "budget on graded products": 0.7, "no plan when nothing fits": 0.6,
	})
}
