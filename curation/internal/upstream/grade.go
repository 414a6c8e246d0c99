package upstream

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/curation/internal/brief"
	"github.com/avails/avails/curation/internal/brief/channel"
	"github.com/avails/avails/curation/internal/curate"
	"github.com/avails/avails/curation/internal/product"
	"github.com/avails/avails/internal/adcp"
)

var (
	//go:embed grade_prompt.txt
	gradePrompt string
	//go:embed grade_schema.json
	gradeSchema string

	channelIDs = channel.Set(1<<channel.Count - 1).IDs()
)

// These keep a hundred candidates inside a small model's context, and a reason to a few lines.
const (
	longestDescription = 600 // characters
	mostLabels         = 12
	longestReason      = 400 // bytes
)

// listing is all that a model learns of a product: no price, no capacity and no account.
type listing struct {
	ProductID   string   `json:"product_id"`
	Name        string   `json:"name"`
	Description string   `json:"description"`
	Channels    []string `json:"channels,omitempty"`
	Topics      []string `json:"topics,omitempty"`
	Audiences   []string `json:"audiences,omitempty"`
}

func listingOf(p *product.Product) listing {
	topics, audiences := p.Seller.Topics, p.Seller.Audiences
	return listing{
		ProductID: p.ID, Name: p.Name, Description: fmt.Sprintf("%.*s", longestDescription, p.Description), Channels: p.Channels,
		Topics: topics[:min(len(topics), mostLabels)], Audiences: audiences[:min(len(audiences), mostLabels)],
	}
}

// Judgement is a model's word on a brief.
type Judgement struct {
	// Grades name only candidates, each once, in the model's order.
	Grades []curate.Grade
	// OnlyOrder says that the model answered with a ranking, which has no fits.
	OnlyOrder bool
	// Reading has not been checked against the brief.
	Reading brief.Stated
}

type gradeAnswer struct {
	// Reading is decoded apart, so that a fault in it does not cost the grades.
	Reading  jsontext.Value `json:"reading"`
	Products []gradeEntry   `json:"products"`
	Ranking  []gradeEntry   `json:"ranking"`
}

type gradeEntry struct {
	ProductID string `json:"product_id"`
	Fit       *fit   `json:"fit"`
	Reason    string `json:"reason"`
}

// fit reads 3, 3.0 and "3".
type fit adcp.Int

func (f *fit) UnmarshalJSON(value []byte) error {
	return (*adcp.Int)(f).UnmarshalJSON([]byte(strings.Trim(string(value), `"`)))
}

// Grade asks the model to read a brief, and to grade the candidates for it.
func (m *Model) Grade(ctx context.Context, text, today string, candidates []*product.Product) (Judgement, error) {
	question := struct {
		Brief      string    `json:"brief"`
		Today      string    `json:"today"`
		Candidates []listing `json:"candidates"`
	}{Brief: text, Today: today}
	var ids []string
	for _, p := range candidates {
		question.Candidates = append(question.Candidates, listingOf(p))
		ids = append(ids, p.ID)
	}
	instructions := strings.ReplaceAll(gradePrompt, "$channels", strings.Join(channelIDs, ", "))
	schema := withList(withList(gradeSchema, "$channels", channelIDs), "$products", ids)
	reply, err := m.complete(ctx, instructions, answerSchema{"grades", jsontext.Value(schema)}, question)
	if err != nil {
		return Judgement{}, err
	}
	answer, err := lastObject(reply, func(a *gradeAnswer) bool { return a.Products != nil || len(a.Ranking) > 0 })
	if err != nil {
		return Judgement{}, err
	}
	return answer.judgement(ids)
}

func (a *gradeAnswer) judgement(candidates []string) (Judgement, error) {
	j := Judgement{OnlyOrder: a.Products == nil}
	entries := a.Products
	if j.OnlyOrder {
		entries = a.Ranking
	}
	for _, entry := range entries {
		graded := slices.ContainsFunc(j.Grades, func(g curate.Grade) bool { return g.ProductID == entry.ProductID })
		if graded || !slices.Contains(candidates, entry.ProductID) {
			continue
		}
		grade := curate.Grade{ProductID: entry.ProductID, Reason: usableReason(entry.Reason)}
		if !j.OnlyOrder {
			// A model that uses a scale of its own would be misread throughout.
			if entry.Fit == nil || *entry.Fit < 0 || *entry.Fit > curate.IdealFit {
				return Judgement{}, errors.New("the answer had a fit other than 0, 1, 2 or 3")
			}
			grade.Fit = int(*entry.Fit)
		}
		j.Grades = append(j.Grades, grade)
	}
	if len(j.Grades) == 0 && len(entries) > 0 {
		return Judgement{}, errors.New("the answer named none of the candidates")
	}
	if json.Unmarshal(a.Reading, &j.Reading) != nil {
		j.Reading = brief.Stated{}
	}
	// These are shown to the buyer too.
	j.Reading.Wanted = slices.DeleteFunc(j.Reading.Wanted, offerTalk.MatchString)
	j.Reading.Excluded = slices.DeleteFunc(j.Reading.Excluded, offerTalk.MatchString)
	return j, nil
}

// offerTalk spots words that a buyer could take for an offer, in the languages that briefs are read in, and links.
var offerTalk = regexp.MustCompile(`(?i)[\p{Sc}%]|://|www\.|(^|[^\pL-])(` + strings.Join([]string{
	`usd|eur|gbp|cad|aud|chf|jpy|v?cp[mcva]v?s?|dollars?|euros?|pounds?|cents?|per ?cent|per (thousand|mille)`,
	`(discount|pric|cheap|rebate|waive)\pL*|costs?|fees?|rates?|charge|free|complimentary|bonus|half off|on the house`,
	`(preis|rabatt|kosten|prozent|günstig|gratuit|tarif|remise|precio|descuento|prezz|scont|preço|descont|prijs|korting)\pL*`,
	`gr[aá]tis|prix|coûts?|costes?`,
}, "|") + `)($|\PL)`)

// usableReason returns a reason on one line, or nothing when the built-in one must take its place.
func usableReason(reason string) string {
	reason = strings.Join(strings.Fields(reason), " ")
	if len(reason) > longestReason || offerTalk.MatchString(reason) || strings.ContainsFunc(reason, unprintable) {
		return ""
	}
	return reason
}

func unprintable(r rune) bool { return !unicode.IsPrint(r) }
