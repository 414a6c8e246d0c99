package upstream

import (
	"context"
	_ "embed"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/ask"
	"github.com/avails/avails/curation/internal/curate/refine"
	"github.com/avails/avails/internal/adcp"
)

var (
	//go:embed ask_prompt.txt
	askPrompt string
	//go:embed ask_schema.json
	askSchema string
)

// askQuestion has a plan's total, but not its lines' budgets: that of a flat-rate line is its price.
type askQuestion struct {
	Ask      string       `json:"ask"`
	Today    string       `json:"today"`
	Plan     *askPlan     `json:"plan,omitzero"`
	Products []askProduct `json:"products"`
}

type askPlan struct {
	Budget    adcp.Decimal `json:"budget"`
	Currency  string       `json:"currency"`
	StartDate string       `json:"start_date"`
	EndDate   string       `json:"end_date"`
}

type askProduct struct {
	ProductID string   `json:"product_id"`
	Name      string   `json:"name"`
	Channels  []string `json:"channels,omitempty"`
	InPlan    bool     `json:"in_plan"`
}

type askAnswer struct {
	Changes []ask.StatedChange `json:"changes"`
}

// Changes asks the model what an ask asks for. They are at least one, and have not been checked against the ask.
func (m *Model) Changes(ctx context.Context, open refine.OpenAsk) ([]ask.StatedChange, error) {
	question := askQuestion{Ask: open.Text, Today: open.Today.Format(time.DateOnly)}
	if open.Currency != "" {
		question.Plan = &askPlan{adcp.Dec(open.Total), open.Currency, open.Start.Format(time.DateOnly), open.End.Format(time.DateOnly)}
	}
	for _, p := range open.Products {
		question.Products = append(question.Products, askProduct{p.ID, p.Name, open.ChannelsOf[p.ID], p.Shown})
	}
	var ops, meanings []string
	for _, op := range ask.StatedOps {
		ops = append(ops, op.Name)
		meanings = append(meanings, "- "+op.Name+": "+op.Meaning)
	}
	blanks := strings.NewReplacer("$ops", strings.Join(meanings, "\n"), "$channels", strings.Join(channelIDs, ", "))
	instructions := blanks.Replace(askPrompt)
	schema := withList(withList(askSchema, "$channels", channelIDs), "$ops", ops)
	reply, err := m.complete(ctx, instructions, answerSchema{"changes", jsontext.Value(schema)}, question)
	if err != nil {
		return nil, err
	}
	answer, err := lastObject(reply, func(a *askAnswer) bool { return len(a.Changes) > 0 })
	if err != nil {
		return nil, err
	}
	return answer.Changes, nil
}
