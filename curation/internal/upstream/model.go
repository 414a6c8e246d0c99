package upstream

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/outbound"
)

// Model is a language model behind an OpenAI-compatible /chat/completions.
type Model struct{ Endpoint }

// NewModel takes a URL with or without that path.
func NewModel(settings config.Model, client *outbound.Client) *Model {
	const path = "/chat/completions"
	url := strings.TrimSuffix(strings.TrimRight(settings.URL, "/"), path) + path
	return &Model{Endpoint{Name: settings.Name, URL: url, Token: settings.APIKey, Timeout: settings.Timeout, Client: client}}
}

// chatRequest sets no temperature and no limit on tokens: reasoning models refuse the one, and endpoints disagree on the other's name.
type chatRequest struct {
	Model    string          `json:"model"`
	Messages []chatMessage   `json:"messages"`
	Format   *responseFormat `json:"response_format,omitzero"`
}

type chatMessage struct {
	Role    string `json:"role"`
	Content string `json:"content"`
}

type responseFormat struct {
	Type   string       `json:"type"`
	Schema answerSchema `json:"json_schema"`
}

type answerSchema struct {
	Name   string         `json:"name"`
	Schema jsontext.Value `json:"schema"`
}

type completion struct {
	Choices []struct {
		Message struct {
			Content content `json:"content"`
		} `json:"message"`
		FinishReason string `json:"finish_reason"`
	} `json:"choices"`
}

// content is a message's text, which some endpoints send as a list of parts.
type content string

func (c *content) UnmarshalJSON(value []byte) error {
	if jsontext.Value(value).Kind() != '[' {
		return json.Unmarshal(value, (*string)(c))
	}
	var parts []struct {
		Text string `json:"text"`
	}
	err := json.Unmarshal(value, &parts)
	for _, part := range parts {
		*c += content(part.Text)
	}
	return err
}

// complete puts a question to the model as JSON, and returns the text of its answer. What
// callers wrote goes only in the question, and never in the instructions.
func (m *Model) complete(ctx context.Context, instructions string, schema answerSchema, question any) (string, error) {
	user, err := json.Marshal(question, jsontext.AllowInvalidUTF8(true))
	if err != nil {
		return "", err
	}
	request := chatRequest{
		Model: m.Name, Messages: []chatMessage{{"system", instructions}, {"user", string(user)}},
		Format: &responseFormat{"json_schema", schema},
	}
	var answer completion
	err = m.post(ctx, request, &answer)
	if refusesSchema(err) {
		request.Format = nil
		err = m.post(ctx, request, &answer)
	}
	if err != nil {
		return "", err
	}
	if len(answer.Choices) == 0 {
		return "", errors.New("the answer had no choices")
	}
	choice := answer.Choices[0]
	if choice.FinishReason == "length" || choice.FinishReason == "content_filter" {
		return "", fmt.Errorf("the answer was cut off (finish_reason %s)", choice.FinishReason)
	}
	return string(choice.Message.Content), nil
}

var aboutSchema = regexp.MustCompile(`(?i)response_format|schema|grammar`)

// refusesSchema reports whether an endpoint might take the same request without its response_format.
func refusesSchema(err error) bool {
	refusal, answered := errors.AsType[*statusError](err)
	if !answered {
		return false
	}
	switch refusal.status {
	case http.StatusBadRequest, http.StatusUnsupportedMediaType, http.StatusUnprocessableEntity, http.StatusNotImplemented:
		return true
	}
	return aboutSchema.MatchString(refusal.body)
}

// withList puts a list of strings in the place of a name, such as "$channels", in a schema.
func withList(schema, name string, list []string) string {
	encoded, _ := json.Marshal(list, jsontext.AllowInvalidUTF8(true))
	return strings.ReplaceAll(schema, `"`+name+`"`, string(encoded))
}
