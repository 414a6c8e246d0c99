package push

import (
	"cmp"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/agent/internal/idempotency"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

type taskWebhook struct {
	IdempotencyKey string         `json:"idempotency_key"`
	OperationID    string         `json:"operation_id"`
	TaskID         string         `json:"task_id"`
	TaskType       string         `json:"task_type"`
	Protocol       string         `json:"protocol"`
	Status         string         `json:"status"`
	Timestamp      time.Time      `json:"timestamp"`
	Message        string         `json:"message,omitempty"`
	ContextID      string         `json:"context_id"`
	Token          string         `json:"token,omitempty"`
	Context        jsontext.Value `json:"context,omitzero"`
	Result         jsontext.Value `json:"result"`
}

// Webhook returns the body of AdCP's own task webhook. It is the same on every retry.
func Webhook(reply call.Reply, p tasks.Push) []byte {
	t := reply.Task
	return []byte(store.Encode(taskWebhook{
		IdempotencyKey: "whk_" + idempotency.Digest(t.ID+p.ID+reply.Status+t.Updated.String()),
		OperationID:    cmp.Or(p.OperationID, t.ID),
		TaskID:         t.ID, TaskType: t.Kind, Protocol: call.Protocol, Status: reply.Status, Timestamp: t.Updated, Message: t.Note,
		ContextID: t.ContextID, Token: p.Token, Context: reply.Context(), Result: reply.AsResult(),
	}))
}
