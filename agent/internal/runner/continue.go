package runner

import (
	"cmp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/bulk"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// ContinueTask is the skill that answers a task's question in words.
const ContinueTask = "continue_task"

// ContinueIfOnTask is Continue for a skill that also starts tasks. Some clients leave a task's
// id on whatever they send next, so a read of the feed answers nothing.
func (r *Runner) ContinueIfOnTask(c *call.Call) (*tasks.Task, error) {
	if c.TaskID == "" || c.Input.Get("buying_mode").Text() == adcp.ModeWholesale {
		return nil, nil
	}
	return r.Continue(c)
}

// Continue gives a task the answer to its question, and returns the task.
func (r *Runner) Continue(c *call.Call) (*tasks.Task, error) {
	t, err := r.questioning(c)
	if err != nil {
		return nil, err
	}
	sameMessage := func(e tasks.Entry) bool { return e.MessageID == c.MessageID }
	if c.MessageID != "" && slices.ContainsFunc(t.History[1:], sameMessage) {
		return t, nil
	}
	if !t.Phase.HasQuestion() {
		return nil, tasks.WrongPhase{Task: t}
	}
	words, err := r.wordsOf(c, t)
	if err != nil {
		return nil, err
	}
	var config *adcp.PushNotificationConfig
	if t.Phase == tasks.Asking {
		request, err := r.amend(c, t, words)
		if err != nil {
			return nil, err
		}
		if c.Input.Has("push_notification_config") {
			config = request.PushNotificationConfig
		}
	}
	pushes, err := r.Pushes.Of(c, config)
	if err != nil {
		return nil, err
	}
	return r.Tasks.Engine.Answer(c.Ctx, t, tasks.Entry{Text: cmp.Or(words, c.Skill.Name), MessageID: c.MessageID}, pushes)
}

// questioning finds the task that a call answers. Without an id it is the
// caller's only task with a question, in the conversation if one is named.
func (r *Runner) questioning(c *call.Call) (*tasks.Task, error) {
	if id := cmp.Or(c.TaskID, c.Input.Get("task_id").Text()); id != "" {
		return r.Tasks.Own(c.Ctx, c.Caller, id)
	}
	list, err := r.Tasks.List(c.Ctx, c.Caller)
	if err != nil {
		return nil, err
	}
	list = slices.DeleteFunc(list, func(t *tasks.Task) bool { return !t.Phase.HasQuestion() })
	conversation := cmp.Or(c.Input.Get("contextId").Text(), c.Input.Get("context_id").Text(), c.ContextID)
	if at := slices.IndexFunc(list, func(t *tasks.Task) bool { return t.ContextID == conversation }); at >= 0 {
		return list[at], nil
	}
	if len(list) != 1 {
		return nil, adcp.Invalid("task_id", "task_id is required, since %d of this caller's tasks have a question", len(list))
	}
	return list[0], nil
}

// wordsOf returns what a call says. Only a request that was sent again may say nothing.
func (r *Runner) wordsOf(c *call.Call, t *tasks.Task) (string, error) {
	said := c.Input.Get("input")
	words := strings.TrimSpace(cmp.Or(said.Text(), said.Get("brief").Text(), said.Get("text").Text(), c.Input.Get("brief").Text()))
	switch limit := r.Limits.MaxBriefBytes; {
	case len(words) > limit:
		return "", adcp.Invalid("input", "the answer has %d bytes, and the limit is %d; shorten it", len(words), limit)
	case words == "" && (t.Phase == tasks.Queried || c.Skill.Name == ContinueTask):
		return "", adcp.Invalid("input", "give the answer in words: as a text part, or as the input of continue_task")
	}
	return words, nil
}

// amend lays an answer over the request that was too vague, and gives the task the outcome as its input and account.
func (r *Runner) amend(c *call.Call, t *tasks.Task, words string) (*adcp.GetProductsRequest, error) {
	input := overlay(shape.ParseValid(string(t.Input)), c, words)
	request, refusal := adcp.ParseGetProducts(input, r.Limits)
	if refusal != nil {
		return nil, refusal
	}
	amended := shape.ParseValid(string(input))
	if refusal := r.Scale.Check(t.Kind, amended); refusal != nil {
		return nil, refusal
	}
	buyer, err := r.Resolve(c.Ctx, t.Principal, request.Account)
	if err != nil {
		return nil, err
	}
	if t.Account != "" && buyer.Account != t.Account {
		return nil, adcp.Invalid("account", "a task cannot change its account; send a new request")
	}
	t.Input = bulk.Kept(amended)
	t.Account = buyer.Account
	return request, nil
}

// overlay returns a request with a call's members in place of its own, and with words added to its brief.
func overlay(request shape.Value, c *call.Call, words string) jsontext.Value {
	members := call.Members(request)
	for name, value := range call.Members(c.Input) {
		if name != "input" && (c.Skill.Name != ContinueTask || name == "context") {
			members[name] = value
		}
	}
	brief := request.Get("brief").Text()
	if strings.HasPrefix(words, brief) {
		brief = ""
	}
	members["brief"] = jsontext.Value(store.Encode(strings.TrimSpace(brief + "\n" + words)))
	return jsontext.Value(store.Encode(members))
}
