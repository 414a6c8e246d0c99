package access

import (
	"testing"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/tasks"
)

func TestWhoMayReachATask(t *testing.T) {
	a := Tasks{Grants: func(b curation.Buyer) bool { return b.Account != "lost" }}
	ann, bob := auth.Caller{Principal: "ann", Role: auth.Buyer}, auth.Caller{Principal: "bob", Role: auth.Buyer}
	reviewer := auth.Caller{Principal: "desk", Role: auth.Reviewer}
	plain, reviewed := tasks.Task{Principal: "ann"}, tasks.Task{Principal: "ann", Review: &tasks.Review{}}
	for name, c := range map[string]struct {
		caller      auth.Caller
		task        tasks.Task
		reads, owns bool
	}{
		"its owner":                         {ann, plain, true, true},
		"its owner, without the account":    {ann, tasks.Task{Principal: "ann", Account: "lost"}, false, false},
		"another buyer":                     {bob, reviewed, false, false},
		"a caller without a token":          {auth.Caller{}, reviewed, false, false},
		"a reviewer":                        {reviewer, reviewed, true, false},
		"a reviewer, with no review":        {reviewer, plain, false, false},
		"whoever has an anonymous one's id": {bob, tasks.Task{}, true, true},
	} {
		if reads, owns := a.MayRead(c.caller, &c.task), a.owns(c.caller, &c.task); reads != c.reads || owns != c.owns {
			t.Errorf("%s: reads %t, owns %t", name, reads, owns)
		}
	}
}
