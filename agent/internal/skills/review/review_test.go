package review

import (
	"strings"
	"testing"
	"time"

	"github.com/avails/avails/agent/internal/access"
	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/storetest"
	"github.com/avails/avails/internal/testing/taskstest"
	"github.com/avails/avails/tasks"
)

// desk refuses terms that name the product "absent".
type desk struct{ Curation }

func (desk) CheckTerms(w curation.Work) error {
	if strings.Contains(string(w.Terms), "absent") {
		return adcp.Invalid("prices", "no such line")
	}
	return nil
}

func TestWhatAReviewerMayDecide(t *testing.T) {
	db := storetest.Open(t, storetest.Redis(t))
	engine := taskstest.Engine(db)
	skills := Skills{Curation: desk{}, Tasks: &access.Tasks{Engine: engine, Grants: func(curation.Buyer) bool { return true }}}
	skill := skills.All()[0]
	const price = `"prices":[{"product_id":"p","price":8}]`
	for _, c := range []struct {
		by, input string
		refusal   adcp.Code
		phase     tasks.Phase
		terms     string
	}{
		{"desk", `"decision":"approve"`, "", tasks.Approved, ""},
		{"desk", `"decision":"approve",` + price, "", tasks.Approved, `{` + price + `}`},
		{"desk", `"decision":"approve","hold_hours":2`, "", tasks.Approved, `{"hold_hours":2}`},
		{"desk", `"decision":"reject","note":"Too low."`, "", tasks.Rejected, ""},
		{"desk", `"decision":"ask","note":"For whom?"`, "", tasks.Queried, ""},

		{"desk", `"decision":"reject","note":" "`, "INVALID_REQUEST", tasks.InReview, ""},
		{"desk", `"decision":"ask"`, "INVALID_REQUEST", tasks.InReview, ""},
		{"desk", `"decision":"reject","note":"Too low.",` + price, "INVALID_REQUEST", tasks.InReview, ""},
		{"desk", `"decision":"approve","prices":[{"product_id":"absent","price":8}]`, "INVALID_REQUEST", tasks.InReview, ""},
		{"desk", `"decision":"approve","task_id":"task_other"`, "INVALID_REQUEST", tasks.InReview, ""},
		{"agency", `"decision":"approve"`, adcp.PermissionDenied, tasks.InReview, ""},
	} {
		id, text := tasks.NewID(), "{"+c.input+"}"
		check.Must(t, db.Update(t.Context(), func(tx *store.Tx) error {
			wait := &tasks.Review{Title: "A plan", Until: time.Now().Add(time.Hour)}
			return engine.Create(tx, &tasks.Task{ID: id, Principal: "agency"}, tasks.Outcome{Review: wait})
		}))
		decision := &call.Call{
			Request: call.Request{Caller: auth.Caller{Principal: c.by, Role: auth.Reviewer}, TaskID: id, Text: []byte(text)},
			Ctx:     t.Context(), Skill: skill, Input: shape.ParseValid(text),
		}
		request, malformed := skill.Action.Decode(decision)
		if malformed != nil {
			t.Fatal(malformed)
		}
		_, err := skill.Action.Run(decision, request)
		check.Equal(t, text+": the refusal", check.Refusal(t, err), c.refusal)

		stored, err := engine.Get(t.Context(), id)
		check.Must(t, err)
		check.Equal(t, text+": the phase", stored.Phase, c.phase)
		if c.refusal == "" {
			check.Equal(t, text+": the terms", string(stored.Review.Decision.Terms), c.terms)
			check.Equal(t, text+": who decided", stored.Review.Decision.By, c.by)
		}
	}
}
