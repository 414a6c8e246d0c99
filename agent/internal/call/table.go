package call

import (
	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/tasks"
)

// Skill is one row of the table, from which the card and the tool list follow.
type Skill struct {
	Name    string
	Aliases []string
	Title   string
	// Description is written for a model that has to choose among the skills.
	Description string
	Examples    []string
	Input       *shape.Shape
	Role        auth.Role
	// Writes puts it under the rules for idempotency keys on writes.
	Writes bool
	// FiltersByAccount finds nothing for an account that is not granted, where others refuse.
	FiltersByAccount bool
	// IgnoresAccount says that the account in its input is not one to act for.
	IgnoresAccount bool
	// Hidden keeps it off the card and the tool list.
	Hidden bool

	// Continue, if set, is tried before Action. It returns the task whose question the call answers, or nil if it answers none.
	Continue func(*Call) (*tasks.Task, error)
	Action   Action
	// Resume is set for a skill that makes tasks.
	Resume Resume
}

// Resume runs the stored input of a task again, on a worker.
type Resume func(tx *store.Tx, w curation.Work, input []byte) (curation.Answer, error)

// Action is what a skill does, in two steps so that bad input stores nothing.
type Action struct {
	Decode func(*Call) (request any, refusal *adcp.Error)
	Run    func(c *Call, request any) (Result, error)
}

// Does makes an action of a function whose request is the skill's Input.
func Does[R any](run func(*Call, *R) (Result, error)) Action {
	return Action{
		Decode: func(c *Call) (any, *adcp.Error) {
			request := new(R)
			return request, adcp.DecodeValue(c.Text, c.Input, c.Skill.Input, request)
		},
		Run: func(c *Call, request any) (Result, error) { return run(c, request.(*R)) },
	}
}

// NameShape is that of a principal or an account, as the operator names one.
var NameShape = shape.String().MaxLength(64).Pattern(`^[A-Za-z0-9][A-Za-z0-9_.@-]*$`).Like("letters, digits and _ . @ - only")

// Operator makes a skill that the avails command calls with an admin's token.
func Operator(name string, action Action, fields ...shape.Field) *Skill {
	return &Skill{Name: "admin_" + name, Role: auth.Admin, Hidden: true, Input: adcp.EnvelopeShape.With(fields...).Closed(), Action: action}
}

// Table is every skill. Its zero value has none, and all must be added before it is read.
type Table struct {
	all    []*Skill
	byName map[string]*Skill
}

// Add adds skills, which are listed in this order.
func (t *Table) Add(skills ...*Skill) {
	if t.byName == nil {
		t.byName = map[string]*Skill{}
	}
	for _, skill := range skills {
		t.all = append(t.all, skill)
		t.byName[skill.Name] = skill
		for _, alias := range skill.Aliases {
			t.byName[alias] = skill
		}
	}
}

// Listed returns the skills to show a role. A caller without a token is shown a buyer's.
func (t *Table) Listed(role auth.Role) (listed []*Skill) {
	for _, skill := range t.all {
		if !skill.Hidden && (skill.Role == auth.Buyer || role.Covers(skill.Role)) {
			listed = append(listed, skill)
		}
	}
	return listed
}

// Find returns a skill by its name or an alias, or nil.
func (t *Table) Find(name string) *Skill { return t.byName[name] }
