// Package sandbox is what --sandbox adds to the agent: AdCP's test controller, the ways in which
// tasks obey it, and the products and tokens that the conformance runner expects of the demo.
//
// Only the agent's wiring may know of it.
package sandbox

import (
	"cmp"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/agent/internal/access"
	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/agent/internal/call"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
)

// controllerName is that of the skill, and of the reviewer in whose name it decides.
const controllerName = "comply_test_controller"

// Controller seeds fixtures, forces states and simulates delivery.
type Controller struct {
	DB       *store.DB
	Curation *curation.Service
	Tasks    *access.Tasks
	// SyncWindow is how long a forced completion is waited for.
	SyncWindow time.Duration
}

// Skill returns the controller's row of the table.
func (k *Controller) Skill() *call.Skill {
	return &call.Skill{
		Name: controllerName, Title: "Drive a conformance test", Role: auth.Buyer,
		Description: "Sandbox only. Seeds fixtures, forces states and simulates delivery. The scenario list_scenarios names the others.",
		Input: adcp.EnvelopeShape.With(
			shape.Required("scenario", shape.String()), shape.Optional("params", shape.Object()),
			shape.Optional("account", shape.Object().Describe("Must have sandbox: true.")),
		),
		// The account only asserts that the caller means a sandbox.
		IgnoresAccount: true, Action: call.Does(k.control),
	}
}

// run is one run of a scenario.
type run struct {
	*Controller
	call    *call.Call
	tx      *store.Tx
	sandbox *curation.Sandbox
	params  shape.Value
}

func (r run) text(name string) string { return r.params.Get(name).Text() }

func (r run) fixture() jsontext.Value { return jsontext.Value(r.params.Get("fixture").Raw()) }

// report is the controller's answer. Each kind of scenario has its own members.
type report struct {
	Success    bool           `json:"success"`
	Scenarios  []string       `json:"scenarios,omitempty"`
	Previous   string         `json:"previous_state,omitempty"`
	Current    string         `json:"current_state,omitempty"`
	Simulated  jsontext.Value `json:"simulated,omitzero"`
	Cumulative jsontext.Value `json:"cumulative,omitzero"`
	Forced     *forcedArm     `json:"forced,omitzero"`
	Error      string         `json:"error,omitempty"`
	Detail     string         `json:"error_detail,omitempty"`
}

const invalidParams = "INVALID_PARAMS"

// errorNames give the controller's own name for a refusal. Any other is invalidParams.
var errorNames = map[adcp.Code]string{
	adcp.AccountNotFound: "NOT_FOUND", adcp.MediaBuyNotFound: "NOT_FOUND",
	adcp.ProductNotFound: "NOT_FOUND", adcp.ReferenceNotFound: "NOT_FOUND",
	adcp.InvalidState: "INVALID_TRANSITION", adcp.ProductUnavailable: "INVALID_STATE",
	adcp.ServiceUnavailable: "INTERNAL_ERROR", adcp.Conflict: "INTERNAL_ERROR",
}

func (k *Controller) control(c *call.Call, _ *struct{}) (call.Result, error) {
	name, params := c.Input.Get("scenario").Text(), c.Input.Get("params")
	found, known := scenarios[name]
	switch {
	case !c.Input.Get("account").Get("sandbox").Bool():
		return call.Answer(report{Error: "FORBIDDEN", Detail: "account.sandbox must be true"})
	case name == "list_scenarios":
		return call.Answer(report{Success: true, Scenarios: Scenarios()})
	case !known:
		return call.Answer(report{Error: "UNKNOWN_SCENARIO", Detail: "list_scenarios names the scenarios that there are"})
	case !params.Exists():
		params = shape.ParseValid("{}")
	}
	if fault := found.params.CheckValue(params); fault != nil {
		return call.Answer(report{Error: invalidParams, Detail: fault.Under("params").Error()})
	}
	// A refusal is an answer here, so the scenario has a transaction of its own to give up.
	var done report
	err := k.DB.Update(c.Ctx, func(tx *store.Tx) (err error) {
		done, err = found.play(run{k, c, tx, k.Curation.Sandbox(tx, c.Buyer), params})
		return err
	})
	if err != nil {
		refusal := call.Refusal(k.DB.Log, err)
		return call.Answer(report{Error: cmp.Or(errorNames[refusal.Code], invalidParams), Detail: refusal.Message, Current: done.Previous})
	}
	done.Success = true
	return call.Answer(done)
}
