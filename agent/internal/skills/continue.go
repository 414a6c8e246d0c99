package skills

import (
	"cmp"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// ContinueTask is the skill that answers a task's question in words.
const ContinueTask = "continue_task"

func continueSkill() *Skill {
	return &Skill{
		Name: ContinueTask, Title: "Answer a task's question",
		Description: "Answers the question of a task whose status is input-required. The same task then goes on.",
		Input: adcp.EnvelopeShape.With(
			shape.Optional("task_id", shape.String().Describe("May be left out when only one of the caller's tasks has a question.")),
			shape.Required("input", shape.Any().Describe("The answer, in plain words.")),
		),
	}
}

// continues reports whether a call answers a task. Some clients leave a task's
// id on whatever they send next, so other skills ignore it.
func (c *call) continues() bool {
	_, makesTasks := resumers[c.skill.Name]
	// An order is never amended, so only words for its reviewer continue it.
	makesTasks = makesTasks && (c.skill.Name == getProducts || c.input.Has("input"))
	return c.skill.Name == ContinueTask || makesTasks && c.TaskID != "" && c.input.Get("buying_mode").Text() != adcp.ModeWholesale
}

func (s *Set) continueTask(c *call) (Reply, error) {
	t, err := s.questioning(c)
	if err != nil {
		return Reply{}, err
	}
	repeated := c.MessageID != "" && slices.ContainsFunc(t.History[1:], func(e tasks.Entry) bool { return e.MessageID == c.MessageID })
	if repeated {
		return s.deliver(c, "", result{task: t})
	}
	if t.Phase.State() != "input-required" {
		return Reply{}, tasks.WrongPhase{Task: t}
	}
	said := c.input.Get("input")
	text := strings.TrimSpace(cmp.Or(said.Text(), said.Get("brief").Text(), said.Get("text").Text(), c.input.Get("brief").Text()))
	switch limit := s.Config.Limits.BriefBytes; {
	case len(text) > limit:
		return Reply{}, adcp.Invalid("input", "the answer has %d bytes, and the limit is %d; shorten it", len(text), limit)
	case text == "" && (t.Phase == tasks.Queried || c.skill.Name == ContinueTask):
		return Reply{}, adcp.Invalid("input", "give the answer in words: as a text part, or as the input of continue_task")
	}
	var webhook *adcp.PushNotificationConfig
	if t.Phase == tasks.Asking {
		input, err := s.amend(c, t, text)
		if err != nil {
			return Reply{}, err
		}
		if t.Input = input.text; c.input.Has("push_notification_config") {
			webhook = input.request.PushNotificationConfig
		}
	}
	pushes, err := s.pushes(c, webhook)
	if err != nil {
		return Reply{}, err
	}
	t, err = s.Tasks.Answer(c.ctx, t, tasks.Entry{Text: cmp.Or(text, c.skill.Name), MessageID: c.MessageID}, pushes)
	if err != nil {
		return Reply{}, err
	}
	return s.deliver(c, "", result{task: t})
}

// questioning finds the task that a call answers. Without an id it is the
// caller's only task with a question, in the conversation if one is named.
func (s *Set) questioning(c *call) (*tasks.Task, error) {
	if id := cmp.Or(c.TaskID, c.input.Get("task_id").Text()); id != "" {
		return s.OwnTask(c.ctx, c.Caller, id)
	}
	list, err := s.OwnTasks(c.ctx, c.Caller)
	if err != nil {
		return nil, err
	}
	list = slices.DeleteFunc(list, func(t *tasks.Task) bool { return t.Phase.State() != "input-required" })
	conversation := cmp.Or(c.input.Get("contextId").Text(), c.input.Get("context_id").Text(), c.ContextID)
	if at := slices.IndexFunc(list, func(t *tasks.Task) bool { return t.ContextID == conversation }); at >= 0 {
		return list[at], nil
	}
	if len(list) != 1 {
		return nil, adcp.Invalid("task_id", "task_id is required, since %d of this caller's tasks have a question", len(list))
	}
	return list[0], nil
}

type amended struct {
	text    jsontext.Value
	request *adcp.GetProductsRequest
}

// amend lays an answer over the request that was too vague. Words are added to its brief.
func (s *Set) amend(c *call, t *tasks.Task, words string) (a amended, err error) {
	old, members := shape.ParseValid(string(t.Input)), map[string]jsontext.Value{}
	for name, value := range old.Members() {
		members[name] = jsontext.Value(value.Raw())
	}
	for name, value := range c.input.Members() {
		if name != "input" && (c.skill.Name != ContinueTask || name == "context") {
			members[name] = jsontext.Value(value.Raw())
		}
	}
	brief := old.Get("brief").Text()
	if strings.HasPrefix(words, brief) {
		brief = ""
	}
	members["brief"] = jsontext.Value(store.Encode(strings.TrimSpace(brief + "\n" + words)))
	a.text = jsontext.Value(store.Encode(members))
	request, refusal := adcp.ParseGetProducts(a.text, s.productLimits())
	if refusal != nil {
		return a, refusal
	}
	buyer, err := s.Curation.Resolve(c.ctx, t.Principal, request.Account)
	if err == nil && t.Account != "" && buyer.Account != t.Account {
		err = adcp.Invalid("account", "a task cannot change its account; send a new request")
	}
	a.request, t.Account = request, buyer.Account
	return a, err
}
