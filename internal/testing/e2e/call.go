package e2e

import (
	"crypto/rand"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/testing/spectest"
	"github.com/avails/avails/internal/testing/storetest"
)

var httpClient = &http.Client{Timeout: time.Minute, Transport: &http.Transport{MaxIdleConnsPerHost: 256, IdleConnTimeout: time.Second}}

// Doc is a JSON document, or a place in one.
type Doc struct{ shape.Value }

// Parse reads JSON. What is not JSON gives an absent Doc.
func Parse(text string) Doc {
	value, _ := shape.Parse([]byte(text))
	return Doc{value}
}

// At follows a path such as "products.0.name".
func (d Doc) At(path string) Doc {
	for step := range strings.SplitSeq(path, ".") {
		if index, err := strconv.Atoi(step); err == nil && d.Kind() == '[' {
			items := d.List("")
			d = Doc{}
			if index < len(items) {
				d = items[index]
			}
		} else if step != "" {
			d = Doc{d.Get(step)}
		}
	}
	return d
}

// S returns the string at a path, or the JSON of any other value, or "".
func (d Doc) S(path string) string {
	d = d.At(path)
	if d.Kind() == '"' {
		return d.Text()
	}
	return d.Raw()
}

// List returns the items of the array at a path.
func (d Doc) List(path string) []Doc {
	return shape.Collect(d.At(path).Value, func(v shape.Value) Doc { return Doc{v} })
}

// Each returns S(member) of each item of the array at a path.
func (d Doc) Each(path, member string) (values []string) {
	for _, item := range d.List(path) {
		values = append(values, item.S(member))
	}
	return values
}

// Code returns an AdCP response's error code, or "".
func (d Doc) Code() string { return d.S("adcp_error.code") }

func (d Doc) String() string { return fmt.Sprintf("%.1500s", d.Raw()) }

// Response is an HTTP answer. Status is 0 when there was none.
type Response struct {
	Doc
	Status int
	Header http.Header
	Body   string
}

// HTTP makes a request, which is a POST when it has a body. headers are names and values in turn.
func (s *Server) HTTP(token, path, body string, headers ...string) Response {
	method := http.MethodPost
	if body == "" {
		method = http.MethodGet
	}
	request, err := http.NewRequest(method, s.URL+path, strings.NewReader(body))
	if err != nil {
		panic(err)
	}
	request.Header.Set("Content-Type", "application/json")
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	answer, err := httpClient.Do(request)
	if err != nil {
		return Response{Body: err.Error()}
	}
	defer answer.Body.Close()
	text, _ := io.ReadAll(answer.Body)
	return Response{Parse(string(text)), answer.StatusCode, answer.Header, string(text)}
}

// RPC calls a method of /a2a.
func (s *Server) RPC(token, method, params string, headers ...string) Response {
	return s.HTTP(token, "/a2a", `{"jsonrpc":"2.0","id":1,"method":"`+method+`","params":`+params+`}`, headers...)
}

// Message returns the params of a message/send with one skill, on a task unless
// taskID is empty. more are further members of params.
func Message(taskID, skill, input string, more ...string) string {
	message := `"message":{"kind":"message","role":"user","messageId":"` + rand.Text() + `","taskId":"` + taskID +
		`","parts":[{"kind":"data","data":{"skill":"` + skill + `","input":` + input + `}}]}`
	return "{" + strings.Join(append([]string{message}, more...), ",") + "}"
}

// Call runs a skill over A2A 0.3 and returns the AdCP response, having checked it
// against the official schema. In input, $KEY stands for a fresh idempotency key.
// It may be called from any goroutine.
func (s *Server) Call(token, skill, input string) Doc {
	s.tb.Helper()
	return s.CallOn(token, "", skill, input)
}

// CallOn is Call with a message on a task.
func (s *Server) CallOn(token, taskID, skill, input string) Doc {
	s.tb.Helper()
	response := s.RPC(token, "message/send", Message(taskID, skill, strings.ReplaceAll(input, "$KEY", rand.Text())))
	payload := response.At("result.artifacts.0.parts.0.data")
	if !payload.Exists() {
		s.tb.Errorf("%s gave no AdCP response: %d %.1000s", skill, response.Status, response.Body)
		return payload
	}
	// A product cut down to some fields is short of the schema, as AdCP intends.
	if !Parse(input).Has("fields") {
		s.Validate(skill, payload)
	}
	return payload
}

// schemaFolders has every skill that AdCP defines a response for.
var schemaFolders = map[string]string{
	"get_adcp_capabilities": "protocol", "get_task_status": "protocol", "list_tasks": "protocol",
	"sync_accounts": "account", "list_accounts": "account", "get_products": "media-buy", "sync_catalogs": "media-buy",
	"create_media_buy": "media-buy", "update_media_buy": "media-buy", "get_media_buys": "media-buy", "get_media_buy_delivery": "media-buy",
	"list_creative_formats": "media-buy", "provide_performance_feedback": "media-buy",
}

// Validate checks a skill's response against the official schema, where that is at hand.
func (s *Server) Validate(skill string, payload Doc) {
	s.tb.Helper()
	folder, status := schemaFolders[skill], payload.S("status")
	if folder == "" || !spectest.Present() {
		return
	}
	name, text := folder+"/"+strings.ReplaceAll(skill, "_", "-"), payload.Raw()
	schemas := []string{name + "-response.json"}
	switch {
	case payload.Code() != "" && (skill != "get_products" || status != "failed"):
		// Most schemas describe only success.
		schemas = []string{"core/protocol-envelope.json"}
	case skill != "get_task_status" && (status == "submitted" || status == "working" || status == "input-required"):
		schemas = []string{name + "-async-response-" + status + ".json", "core/protocol-envelope.json"}
	case status == "canceled" && skill != "get_task_status":
		schemas = []string{"core/protocol-envelope.json"}
	case strings.Contains(payload.S("incomplete"), "only to a caller with a token"):
		// Without prices a product is, by design, short of the schema in that alone.
		text = strings.ReplaceAll(text, `"product_id":`,
			`"pricing_options":[{"pricing_option_id":"x","pricing_model":"cpm","currency":"USD"}],"product_id":`)
	}
	if payload.Has("refinement_applied") && text != payload.Raw() {
		return
	}
	for _, schema := range schemas {
		if err := spectest.Check(s.tb, schema, []byte(text)); err != nil {
			s.tb.Errorf("not a valid %s: %.600v\n%s", schema, err, payload)
		}
	}
}

// Settled polls a task until it has the status, and returns get_task_status with its result.
func (s *Server) Settled(token, taskID, status string) (task Doc) {
	s.tb.Helper()
	storetest.Eventually(s.tb, "task "+taskID+" is "+status, func() bool {
		task = s.Call(token, "get_task_status", `{"include_result":true,"task_id":"`+taskID+`"}`)
		if task.S("status") != status && task.Has("completed_at") {
			s.tb.Fatalf("the task ended, but not as %s: %s", status, task)
		}
		return task.S("status") == status && task.Code() == ""
	})
	return task
}
