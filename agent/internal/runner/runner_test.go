package runner_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/avails/avails/agent/internal/access"
	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/push"
	"github.com/avails/avails/agent/internal/runner"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/check"
	"github.com/avails/avails/internal/testing/storetest"
	"github.com/avails/avails/internal/testing/taskstest"
	"github.com/avails/avails/tasks"
)

// publisher grants every account but "lost", and reserves nothing.
type publisher struct{}

func (publisher) CatchUp(context.Context) error          { return nil }
func (publisher) Grants(b curation.Buyer) bool           { return b.Account != "lost" }
func (publisher) Release(*store.Tx, curation.Work) error { return nil }

type fixture struct {
	*runner.Runner
	t  *testing.T
	db *store.DB
}

func setup(t *testing.T) fixture {
	t.Helper()
	db := storetest.Open(t, storetest.Redis(t))
	engine := taskstest.Engine(db)
	resolve := func(_ context.Context, principal string, ref *adcp.AccountRef) (curation.Buyer, error) {
		if ref == nil {
			return curation.Buyer{Principal: principal}, nil
		}
		return curation.Buyer{Principal: principal, Account: ref.AccountID}, nil
	}
	return fixture{t: t, db: db, Runner: &runner.Runner{
		Tasks: &access.Tasks{Engine: engine, Grants: publisher{}.Grants}, Pushes: &push.Checker{},
		Resolve: resolve, Limits: adcp.GetProductsOptions{MaxBriefBytes: 40}, Now: db.Now,
	}}
}

func (f fixture) call(skill, input string) *call.Call {
	return &call.Call{
		Request: call.Request{Caller: auth.Caller{Principal: "agency", Role: auth.Buyer}, Text: []byte(input)},
		Ctx:     f.t.Context(), Skill: &call.Skill{Name: skill}, Input: shape.ParseValid(input),
		Buyer: curation.Buyer{Principal: "agency", Account: "own"},
	}
}

// start sends a vague brief in a conversation, and has its first run come to an answer.
func (f fixture) start(conversation string, first curation.Answer) *tasks.Task {
	f.t.Helper()
	c := f.call(call.GetProducts, `{"buying_mode":"brief","brief":"Some ads.","account":{"account_id":"own"}}`)
	c.ContextID = conversation
	var result call.Result
	check.Must(f.t, f.db.Update(c.Ctx, func(tx *store.Tx) (err error) {
		c.Tx = tx
		result, err = f.Start(c, "Some ads.", nil, func(curation.Work) (curation.Answer, error) { return first, nil })
		return err
	}))
	return result.Task
}

var question = curation.Answer{Question: true, Note: "For whom?", Body: []byte(`{}`)}

func TestAnAnswerIsLaidOverTheRequestThatWasTooVague(t *testing.T) {
	t.Parallel()
	f := setup(t)
	for _, c := range []struct{ skill, input, brief, currency string }{
		{runner.ContinueTask, `{"input":" For parents. "}`, "Some ads.\nFor parents.", ""},
		{runner.ContinueTask, `{"input":{"text":"For parents."},"filters":{"pricing_currencies":["EUR"]}}`, "Some ads.\nFor parents.", ""},
		{call.GetProducts, `{"brief":"Some ads. For parents."}`, "Some ads. For parents.", ""},
		{call.GetProducts, `{"filters":{"pricing_currencies":["EUR"]}}`, "Some ads.", `["EUR"]`},
	} {
		answer := f.call(c.skill, c.input)
		answer.TaskID = f.start("", question).ID
		task, err := f.Continue(answer)
		check.Must(t, err)
		request := shape.ParseValid(string(task.Input))
		check.Equal(t, c.input+": the phase", task.Phase, tasks.Queued)
		check.Equal(t, c.input+": the brief", request.Get("brief").Text(), c.brief)
		check.Equal(t, c.input+": the filter", request.Get("filters").Get("pricing_currencies").Raw(), c.currency)
	}
}

func TestARefusedAnswerLeavesTheQuestionOpen(t *testing.T) {
	t.Parallel()
	f := setup(t)
	id := f.start("", question).ID
	for _, c := range []struct{ skill, input, field string }{
		{runner.ContinueTask, `{"input":" "}`, "input"},
		{runner.ContinueTask, `{"input":"` + strings.Repeat("x", 41) + `"}`, "input"},
		{runner.ContinueTask, `{"input":"` + strings.Repeat("x", 35) + `"}`, "brief"},
		{call.GetProducts, `{"brief":"For parents.","account":{"account_id":"other"}}`, "account"},
	} {
		_, err := f.Continue(f.call(c.skill, c.input))
		if refusal := adcp.AsError(err); refusal == nil || refusal.Field != c.field {
			t.Errorf("%s: got %v, want a refusal of %s", c.input, err, c.field)
		}
	}
	stranger := f.call(runner.ContinueTask, `{"input":"For parents.","task_id":"`+id+`"}`)
	stranger.Caller.Principal = "rival"
	_, err := f.Continue(stranger)
	check.Equal(t, "another buyer", err, tasks.ErrNotFound)

	task, err := f.Tasks.Engine.Get(t.Context(), id)
	check.Must(t, err)
	check.Equal(t, "the phase", task.Phase, tasks.Asking)
}

func TestAnAnswerWithoutAnIDFindsItsTaskOnlyIfThereIsNoDoubt(t *testing.T) {
	t.Parallel()
	f := setup(t)
	first, second := f.start("one", question), f.start("two", question)
	f.start("three", curation.Answer{Body: []byte(`{}`)})
	const words = `"input":"For parents."`

	_, err := f.Continue(f.call(runner.ContinueTask, `{`+words+`}`))
	check.Equal(t, "with two questions", check.Refusal(t, err), "INVALID_REQUEST")
	task, err := f.Continue(f.call(runner.ContinueTask, `{"context_id":"one",`+words+`}`))
	check.Must(t, err)
	check.Equal(t, "in a conversation", task.ID, first.ID)
	task, err = f.Continue(f.call(runner.ContinueTask, `{`+words+`}`))
	check.Must(t, err)
	check.Equal(t, "with one question left", task.ID, second.ID)
}

func TestAMessageThatIsSentAgainAnswersOnce(t *testing.T) {
	t.Parallel()
	f := setup(t)
	answer := f.call(runner.ContinueTask, `{"input":"For parents."}`)
	answer.TaskID, answer.MessageID = f.start("", question).ID, "m2"
	once, err := f.Continue(answer)
	check.Must(t, err)
	twice, err := f.Continue(answer)
	check.Must(t, err)
	check.Equal(t, "the history", len(twice.History), len(once.History))

	answer.MessageID = "m3"
	_, err = f.Continue(answer)
	check.Equal(t, "a new message finds no question", errors.As(err, new(tasks.WrongPhase)), true)
}

func TestAReadOfTheFeedAnswersNoQuestion(t *testing.T) {
	t.Parallel()
	f := setup(t)
	read := f.call(call.GetProducts, `{"buying_mode":"wholesale"}`)
	read.TaskID = f.start("", question).ID
	task, err := f.ContinueIfOnTask(read)
	check.Must(t, err)
	check.Equal(t, "the task", task, nil)
}

func TestACallFollowsTheTaskThatAlreadyDoesItsWork(t *testing.T) {
	t.Parallel()
	f := setup(t)
	busy := f.start("", curation.Answer{Slow: true})
	check.Equal(t, "the task", f.start("", curation.Answer{Pending: busy.ID}).ID, busy.ID)
	all, err := f.Tasks.Engine.List(t.Context(), "agency")
	check.Must(t, err)
	check.Equal(t, "stored tasks", len(all), 1)
}

func TestAWorkerRunsNothingThatIsNoLongerItsToRun(t *testing.T) {
	t.Parallel()
	f := setup(t)
	// The input names the task that has taken the work over, if one has.
	resume := func(_ *store.Tx, _ curation.Work, input []byte) (curation.Answer, error) {
		return curation.Answer{Pending: string(input)}, nil
	}
	worker := runner.Worker{Skills: &call.Table{}, Curation: publisher{}}
	worker.Skills.Add(&call.Skill{Name: "slow", Input: adcp.EnvelopeShape, Resume: resume})
	for want, task := range map[adcp.Code]*tasks.Task{
		"":                   {Kind: "slow", Account: "own"},
		adcp.AccountNotFound: {Kind: "slow", Account: "lost"},
		adcp.InvalidState:    {Kind: "slow", Account: "own", Input: []byte("task_other")},
	} {
		err := f.db.Update(t.Context(), func(tx *store.Tx) error {
			_, err := worker.Work(tx, task, nil)
			return err
		})
		check.Equal(t, "the refusal", check.Refusal(t, err), want)
	}
}
