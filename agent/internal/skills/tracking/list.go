package tracking

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/avails/avails/agent/internal/access"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/cursor"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/tasks"
)

var (
	statusShape    = shape.Words("submitted working input-required completed canceled failed rejected auth-required unknown")
	listTasksShape = adcp.EnvelopeShape.With(
		shape.Optional("account", adcp.AccountRefShape),
		shape.Optional("filters", shape.Object(
			shape.Optional("status", statusShape), shape.Optional("statuses", shape.List(statusShape)),
			shape.Optional("task_ids", shape.List(shape.String()).MaxItems(100)), shape.Optional("has_webhook", shape.Bool()),
		).With(shape.Each("protocol task_type context_contains", shape.String())...).
			With(shape.Each("protocols task_types", shape.List(shape.String()))...).
			With(shape.Each("created_after created_before updated_after updated_before", shape.String().Format(shape.DateTime))...)),
		shape.Optional("sort", shape.Object(
			shape.Optional("field", shape.Words("created_at updated_at status task_type protocol")),
			shape.Optional("direction", shape.Words("asc desc")),
		)),
		shape.Optional("pagination", adcp.PageRequestShape),
		shape.Optional("include_history", shape.Bool()),
	)
)

type taskSort struct {
	Field     string `json:"field"`
	Direction string `json:"direction"`
}

type listTasksRequest struct {
	Sort           taskSort         `json:"sort"`
	Pagination     adcp.PageRequest `json:"pagination"`
	IncludeHistory bool             `json:"include_history"`
}

// taskFilters has a row for each filter of list_tasks.
var taskFilters = map[string]func(t *tasks.Task, wanted shape.Value) bool{
	"protocol":       func(_ *tasks.Task, v shape.Value) bool { return v.Text() == call.Protocol },
	"protocols":      func(_ *tasks.Task, v shape.Value) bool { return slices.Contains(v.Texts(), call.Protocol) },
	"status":         func(t *tasks.Task, v shape.Value) bool { return v.Text() == t.Phase.State() },
	"statuses":       func(t *tasks.Task, v shape.Value) bool { return slices.Contains(v.Texts(), t.Phase.State()) },
	"task_type":      func(t *tasks.Task, v shape.Value) bool { return v.Text() == t.Kind },
	"task_types":     func(t *tasks.Task, v shape.Value) bool { return slices.Contains(v.Texts(), t.Kind) },
	"task_ids":       func(t *tasks.Task, v shape.Value) bool { return slices.Contains(v.Texts(), t.ID) },
	"created_after":  func(t *tasks.Task, v shape.Value) bool { return t.Created.After(instant(v)) },
	"created_before": func(t *tasks.Task, v shape.Value) bool { return t.Created.Before(instant(v)) },
	"updated_after":  func(t *tasks.Task, v shape.Value) bool { return t.Updated.After(instant(v)) },
	"updated_before": func(t *tasks.Task, v shape.Value) bool { return t.Updated.Before(instant(v)) },
	"has_webhook":    func(t *tasks.Task, v shape.Value) bool { return v.Bool() == (len(t.Pushes) > 0) },
	"context_contains": func(t *tasks.Task, v shape.Value) bool {
		return strings.Contains(shape.ParseValid(string(t.Input)).Get("context").Raw(), v.Text())
	},
}

func instant(v shape.Value) time.Time {
	t, _ := time.Parse(time.RFC3339, strings.ToUpper(v.Text()))
	return t
}

type listedTask struct {
	taskFacts
	Domain string `json:"domain"`
	Status string `json:"status"`
}

type taskSummary struct {
	TotalMatching int            `json:"total_matching"`
	Returned      int            `json:"returned"`
	Domains       map[string]int `json:"domain_breakdown"`
	Statuses      map[string]int `json:"status_breakdown"`
	Filters       []string       `json:"filters_applied"`
	Sort          taskSort       `json:"sort_applied"`
}

func (s Skills) listTasks(c *call.Call, r *listTasksRequest) (call.Result, error) {
	list, err := s.Tasks.List(c.Ctx, c.Caller)
	if err != nil {
		return call.Result{}, err
	}
	order := taskSort{cmp.Or(r.Sort.Field, "created_at"), cmp.Or(r.Sort.Direction, "desc")}
	summary := taskSummary{Statuses: map[string]int{}, Sort: order}
	list = slices.DeleteFunc(list, func(t *tasks.Task) bool { return c.Buyer.Account != "" && t.Account != c.Buyer.Account })
	filters := c.Input.Get("filters")
	for name, wanted := range filters.Members() {
		if matches := taskFilters[name]; matches != nil {
			summary.Filters = append(summary.Filters, name)
			list = slices.DeleteFunc(list, func(t *tasks.Task) bool { return !matches(t, wanted) })
		}
	}
	for _, t := range list {
		summary.Statuses[t.Phase.State()]++
	}
	scope := strings.Join([]string{"tasks", c.Buyer.Principal, c.Buyer.Account, order.Field, order.Direction, filters.Canonical()}, "\n")
	key := func(t *tasks.Task) string { return access.SortKey(t, order.Field) }
	list, page, err := cursor.Page(cursor.List{Secret: s.Secret(), Scope: scope}, r.Pagination, list, key, order.Direction == "desc")
	if err != nil {
		return call.Result{}, err
	}
	listed := make([]listedTask, len(list))
	for i, t := range list {
		listed[i] = listedTask{factsOf(t, r.IncludeHistory), call.Protocol, t.Phase.State()}
	}
	summary.TotalMatching = page.TotalCount
	summary.Returned = len(listed)
	summary.Domains = map[string]int{call.Protocol: page.TotalCount}
	return call.Answer(struct {
		Summary    taskSummary  `json:"query_summary"`
		Tasks      []listedTask `json:"tasks"`
		Pagination adcp.Page    `json:"pagination"`
	}{summary, listed, page})
}
