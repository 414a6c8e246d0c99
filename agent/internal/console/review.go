package console

import (
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/avails/avails/agent/internal/skills/review"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/tasks"
)

func (v *visit) queue() error {
	items, err := v.Review.Queue(v.r.Context())
	if err != nil {
		return err
	}
	return v.render("queue", "Review queue", items)
}

func (v *visit) audit() error {
	entries, err := v.Tasks.Audit(v.r.Context(), "", time.Time{}, latest)
	if err != nil {
		return err
	}
	return v.render("audit", "Audit trail", entries)
}

type reviewPage struct {
	review.Item
	// Open is true while a decision can be made, and Asked while the buyer has a question.
	Open, Asked bool
	// Adjustable has each product once.
	Adjustable []curation.CaseLine
	// Form gives back what was typed, when it was refused.
	Form url.Values
}

func (v *visit) review() error {
	item, err := v.Review.Item(v.r.Context(), v.r.PathValue("id"))
	if err != nil {
		return err
	}
	page := reviewPage{Item: item, Asked: item.Phase == tasks.Queried, Form: v.r.PostForm}
	page.Open = page.Asked || item.Phase == tasks.InReview
	listed := map[string]bool{}
	for _, plan := range item.Case.Plans {
		for _, line := range plan.Lines {
			if !listed[line.ProductID] {
				listed[line.ProductID] = true
				page.Adjustable = append(page.Adjustable, line)
			}
		}
	}
	return v.render("review", item.Title, page)
}

func (v *visit) decide() (err error) {
	input := struct {
		TaskID   string `json:"task_id"`
		Decision string `json:"decision"`
		Note     string `json:"note,omitempty"`
		curation.Terms
	}{TaskID: v.r.PathValue("id"), Decision: v.r.PostFormValue("decision"), Note: v.r.PostFormValue("note")}
	if input.Decision == tasks.Approve {
		input.Terms, v.problem = v.terms()
	}
	if v.problem == nil {
		// A task that ends badly after the decision was recorded is no fault of the form.
		if reply := v.call("review", input); reply.Cause != nil {
			v.problem = reply.Error
		}
	}
	if v.problem != nil {
		return v.review()
	}
	return v.redirect("/console/reviews/" + url.PathEscape(input.TaskID))
}

func (v *visit) terms() (terms curation.Terms, problem *adcp.Error) {
	for name := range v.r.PostForm {
		text := strings.TrimSpace(v.r.PostFormValue(name))
		if id, isPrice := strings.CutPrefix(name, "price:"); isPrice && text != "" {
			agreed := curation.AgreedPrice{ProductID: id}
			if agreed.Price.UnmarshalJSON([]byte(text)) != nil {
				return terms, adcp.Invalid("", "The price of %s must be a number such as 12.50.", id)
			}
			terms.Prices = append(terms.Prices, agreed)
		} else if name == "hold_hours" && text != "" {
			hours, err := strconv.Atoi(text)
			if err != nil || hours < 1 {
				return terms, adcp.Invalid("", "The hold must be a whole number of hours, at least 1.")
			}
			terms.HoldHours = adcp.Int(hours)
		}
	}
	return terms, nil
}
