package upstream

import (
	"context"
	_ "embed"
	"errors"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json"
)

//go:embed model_prompt.txt
var modelPrompt string

// Listing is all that a model learns of a product: no price, and nothing private.
type Listing struct {
	ProductID   string   `json:"product_id"`
	Name        string   `json:"name"`
	Description string   `json:"description"`
	Channels    []string `json:"channels,omitempty"`
}

// Ranked is a model's word on one product. Reason is empty when it was unusable.
type Ranked struct {
	ProductID string `json:"product_id"`
	Reason    string `json:"reason"`
}

type chatMessage struct {
	Role    string `json:"role"`
	Content string `json:"content"`
}

// priceTalk spots a reason that a buyer could take for an offer.
var priceTalk = regexp.MustCompile(`(?i)[\p{Sc}%]|\b(usd|eur|gbp|cp[mcva]|dollars?|euros?|pounds?|percent|discount\w*|price\w*|free of charge|for free)\b`)

// Rank asks a model behind /chat/completions to order the listings. The answer
// may name anything: the caller uses only ids that it gave.
func (e *Endpoint) Rank(ctx context.Context, model, brief string, listings []Listing) ([]Ranked, error) {
	question, err := json.Marshal(struct {
		Brief      string    `json:"brief"`
		Candidates []Listing `json:"candidates"`
	}{brief, listings})
	if err != nil {
		return nil, err
	}
	var completion struct {
		Choices []struct {
			Message chatMessage `json:"message"`
		} `json:"choices"`
	}
	err = e.post(ctx, struct {
		Model    string        `json:"model"`
		Messages []chatMessage `json:"messages"`
	}{model, []chatMessage{{"system", modelPrompt}, {"user", string(question)}}}, &completion)
	if err != nil {
		return nil, err
	}
	var answer struct {
		Ranking []Ranked `json:"ranking"`
	}
	for _, choice := range completion.Choices {
		// Models like to wrap their JSON in prose or a code fence.
		text := choice.Message.Content
		from, to := strings.Index(text, "{"), strings.LastIndex(text, "}")
		if from >= 0 && to > from && json.Unmarshal([]byte(text[from:to+1]), &answer) == nil {
			for i, ranked := range answer.Ranking {
				if len(ranked.Reason) > 400 || priceTalk.MatchString(ranked.Reason) {
					answer.Ranking[i].Reason = ""
				}
			}
			return answer.Ranking, nil
		}
	}
	return nil, errors.New("the answer held no ranking")
}
