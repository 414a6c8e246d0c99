package a2a

import (
	"cmp"
	"strings"

	"github.com/avails/avails/agent/internal/push"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// pushTarget returns the task and the config that the parameters name.
func (x *exchange) pushTarget() (t *tasks.Task, configID string, err error) {
	p := x.params
	if x.dialect == legacy {
		p.TaskID, p.ID = cmp.Or(p.ID, p.TaskID), p.LegacyPushID
	}
	t, err = x.own(p.TaskID)
	return t, p.ID, err
}

// showPush never returns credentials.
func (x *exchange) showPush(taskID string, p tasks.Push) string {
	shown := pushConfig{ID: p.ID, URL: p.Target.URL, Token: p.Token}
	if x.dialect == current {
		shown.TaskID = taskID
		if p.Target.Scheme != "" {
			shown.Authentication = &pushAuth{Scheme: p.Target.Scheme}
		}
		return store.Encode(shown)
	}
	if p.Target.Scheme != "" {
		shown.Authentication = &pushAuth{Schemes: []string{p.Target.Scheme}}
	}
	return store.Encode(struct {
		TaskID string     `json:"taskId"`
		Config pushConfig `json:"pushNotificationConfig"`
	}{taskID, shown})
}

func (x *exchange) setPush() error {
	t, _, err := x.pushTarget()
	if err != nil {
		return err
	}
	p := cmp.Or(x.params.LegacyPush, &x.params.pushConfig).stored(x.dialect)
	if err := x.Pushes.Check(x.ctx, x.caller, p, "pushNotificationConfig"); err != nil {
		return err
	}
	if err := x.Tasks.Engine.SetPush(x.ctx, t.ID, *p); err != nil {
		return err
	}
	x.result().raw(x.showPush(t.ID, *p))
	return nil
}

// configs returns a task's A2A push configs, or just the one with an id.
func (x *exchange) configs(t *tasks.Task, id string) (shown []string) {
	for _, p := range t.Pushes {
		if p.Dialect != push.DialectAdCP && p.ID == cmp.Or(id, p.ID) {
			shown = append(shown, x.showPush(t.ID, p))
		}
	}
	return shown
}

func (x *exchange) getPush() error {
	t, id, err := x.pushTarget()
	if err != nil {
		return err
	}
	shown := x.configs(t, id)
	if len(shown) == 0 {
		return failure(codeTaskNotFound, "the task has no such push config")
	}
	x.result().raw(shown[0])
	return nil
}

func (x *exchange) listPushes() error {
	t, _, err := x.pushTarget()
	if err != nil {
		return err
	}
	list := "[" + strings.Join(x.configs(t, ""), ",") + "]"
	if x.dialect == current {
		list = `{"configs":` + list + "}"
	}
	x.result().raw(list)
	return nil
}

func (x *exchange) deletePush() error {
	t, id, err := x.pushTarget()
	if err != nil {
		return err
	}
	if id == "" {
		return failure(codeInvalidParams, "params needs the id of a push config")
	}
	if err := x.Tasks.Engine.DeletePush(x.ctx, t.ID, id); err != nil {
		return err
	}
	x.result().raw(map[dialect]string{current: "{}", legacy: "null"}[x.dialect])
	return nil
}
