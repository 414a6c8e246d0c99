// Package a2a is the door for A2A 1.0 and 0.3, as JSON-RPC on one URL.
//
// It reads and writes the wire itself, because AdCP needs what the SDK's
// transports lose: a request's numbers digit for digit, and large results passed
// through as bytes. The SDK's clients of both versions are its tests.
//
// It only translates, and must not know what a skill does.
package a2a

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/webhook"
	"github.com/avails/avails/tasks"
)

// Profile is the URI of AdCP's A2A profile extension.
const Profile = "https://adcontextprotocol.org/extensions/adcp/v3"

// dialect is a version of the wire. A push config is stored with its own.
type dialect string

const (
	current dialect = "a2a-1.0"
	legacy  dialect = "a2a-0.3"
)

// state spells a task's state.
func (d dialect) state(state string) string {
	if d == legacy {
		return state
	}
	return "TASK_STATE_" + strings.ToUpper(strings.ReplaceAll(state, "-", "_"))
}

// params has the members of every method's parameters, in both versions.
type params struct {
	Message       *message `json:"message"`
	Configuration struct {
		Blocking          *bool       `json:"blocking"`
		ReturnImmediately bool        `json:"returnImmediately"`
		HistoryLength     *adcp.Int   `json:"historyLength"`
		Push              *pushConfig `json:"taskPushNotificationConfig"`
		LegacyPush        *pushConfig `json:"pushNotificationConfig"`
	} `json:"configuration"`
	HistoryLength *adcp.Int `json:"historyLength,case:ignore"`

	// In 1.0 the parameters that create a push config are the config. Its ID is also a task's.
	pushConfig
	LegacyPush   *pushConfig `json:"pushNotificationConfig"`
	LegacyPushID string      `json:"pushNotificationConfigId"`

	// 0.3 lists with snake_case names, which case:ignore also takes.
	ContextID        string    `json:"contextId,case:ignore"`
	Status           string    `json:"status"`
	PageSize         *adcp.Int `json:"pageSize,case:ignore"`
	PageToken        string    `json:"pageToken,case:ignore"`
	After            time.Time `json:"statusTimestampAfter,case:ignore"`
	IncludeArtifacts bool      `json:"includeArtifacts,case:ignore"`
}

type message struct {
	ID        string `json:"messageId"`
	TaskID    string `json:"taskId"`
	ContextID string `json:"contextId"`
	Parts     []part `json:"parts"`
}

type part struct {
	Text *string        `json:"text"`
	Data jsontext.Value `json:"data"`
}

type pushConfig struct {
	TaskID         string    `json:"taskId,omitempty"`
	ID             string    `json:"id,omitempty"`
	URL            string    `json:"url"`
	Token          string    `json:"token,omitempty"`
	Authentication *pushAuth `json:"authentication,omitzero"`
}

type pushAuth struct {
	Scheme      string   `json:"scheme,omitempty"`
	Schemes     []string `json:"schemes,omitempty"`
	Credentials string   `json:"credentials,omitempty"`
}

func (c *pushConfig) stored(d dialect) *tasks.Push {
	if c == nil {
		return nil
	}
	p := &tasks.Push{ID: c.ID, Dialect: string(d), Target: webhook.Target{URL: c.URL}, Token: c.Token}
	if a := c.Authentication; a != nil {
		p.Target.Scheme = cmp.Or(a.Scheme, cmp.Or(a.Schemes...))
		p.Target.Credentials = a.Credentials
	}
	return p
}

// rpcError is a failure of A2A itself. A skill's failure is a failed task.
type rpcError struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
	Data    *struct {
		Error *adcp.Error `json:"adcp_error"`
	} `json:"data,omitzero"`

	// status is the HTTP status, when it is not 200.
	status int
}

func (e *rpcError) Error() string { return e.Message }

const (
	codeParse           = -32700
	codeInvalidRequest  = -32600
	codeMethodNotFound  = -32601
	codeInvalidParams   = -32602
	codeInternal        = -32603
	codeTaskNotFound    = -32001
	codeNotCancelable   = -32002
	codeUnsupported     = -32004
	codeContentType     = -32005
	codeNoExtendedCard  = -32007
	codeVersion         = -32009
	codeUnauthenticated = -31401
)

func failure(code int, format string, args ...any) *rpcError {
	return &rpcError{Code: code, Message: fmt.Sprintf(format, args...)}
}

// refused carries an AdCP error where there is no task to put it in.
func refused(code, status int, refusal *adcp.Error) *rpcError {
	e := &rpcError{Code: code, Message: refusal.Message, status: status}
	e.Data = &struct {
		Error *adcp.Error `json:"adcp_error"`
	}{refusal}
	return e
}
