package e2e_test

import (
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
)

// relayed is a real endpoint's answer, as it passed to the server.
type relayed struct {
	status int
	e2e.Doc
}

// withLlama starts a server whose model is llama.cpp's, and returns that model's answers as they come.
// The tests that call withLlama are not parallel: the model needs most of a core to answer within a call's minute.
func withLlama(t *testing.T, flags ...string) (*e2e.Server, <-chan relayed) {
	url, answers := e2e.Llama(t, flags...), make(chan relayed, 16)
	relay := e2e.NewHook(t, func(w http.ResponseWriter, _ *http.Request, d e2e.Delivery) {
		response, err := http.Post(url+"/chat/completions", "application/json", strings.NewReader(d.Body))
		if err != nil {
			t.Error(err)
			answers <- relayed{}
			return
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		answers <- relayed{response.StatusCode, e2e.Parse(string(body))}
		w.WriteHeader(response.StatusCode)
		_, _ = w.Write(body)
	})
	s := e2e.Demo(t, "{tasks: {sync_window: 10m}, curation: {model: {name: small, timeout: 10m, url: '"+relay.URL+"'}}}")
	s.Stock(
		e2e.Product("dogs", `"description":"Pages about dogs."`),
		e2e.Product("films", `"description":"Film trailers.","channels":["olv"]`),
	)
	return s, answers
}

const llamaBrief = `{"brief":"Dog food, on display and online video. Budget $10,000."}`

// The model is far too small to plan, so this asserts the wire and the guards, and nothing of its choice.
func TestLlamaCppAnswersInTheSchemas(t *testing.T) {
	s, answers := withLlama(t)
	reply := s.Call(e2e.Buyer2, "get_products", llamaBrief)
	answer := <-answers
	t.Log(answer.S("choices.0.message.content"), answer.S("usage"))
	expect(t, answer.Doc, "choices.0.finish_reason", "stop")
	equal(t, "the model had its say", modelHadASay(reply), true)
	grades := e2e.Parse(answer.S("choices.0.message.content")).List("products")
	for _, p := range reply.List("products") {
		at := slices.IndexFunc(grades, func(g e2e.Doc) bool { return g.S("product_id") == p.S("product_id") })
		equal(t, "the model chose "+p.S("product_id"), at >= 0 && grades[at].S("fit") != "0", true)
		expect(t, p, "pricing_options.0.fixed_price", "10")
	}
	expect(t, reply, "ext.avails.reading.budget", "10000")

	refined := refining(s, e2e.Buyer2, `{"scope":"request","ask":"more video"}`)
	answer = <-answers
	t.Log(answer.S("choices.0.message.content"), answer.S("usage"))
	expect(t, answer.Doc, "choices.0.finish_reason", "stop")
	equal(t, "it answered with changes", e2e.Parse(answer.S("choices.0.message.content")).Has("changes"), true)
	expect(t, refined, "status", "completed", "refinement_applied.0.scope", "request")
}

func TestTheBuiltInResultStandsWhenLlamaCppCannotFinish(t *testing.T) {
	for _, c := range []struct {
		flag, value string
		status      int
		path, want  string
	}{
		{"--n-predict", "4", http.StatusOK, "choices.0.finish_reason", "length"},
		{"--ctx-size", "256", http.StatusBadRequest, "error.type", "exceed_context_size_error"},
	} {
		t.Run(c.flag, func(t *testing.T) {
			s, answers := withLlama(t, c.flag, c.value)
			reply := s.Call(e2e.Buyer2, "get_products", llamaBrief)
			answer := <-answers
			equal(t, "status", answer.status, c.status)
			expect(t, answer.Doc, c.path, c.want)
			expect(t, reply, "products.0.product_id", "dogs", "proposals.0.ext.avails.budget", "10000")
			equal(t, "the model had its say", modelHadASay(reply), false)
		})
	}
}
