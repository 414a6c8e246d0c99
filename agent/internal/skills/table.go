// Package skills is all that a caller can ask for, whichever door it came by.
package skills

import (
	"slices"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/avails/avails/agent/internal/auth"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/feedwebhooks"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/config"
	"github.com/avails/avails/internal/outbound"
	"github.com/avails/avails/internal/shape"
	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/webhook"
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
	// Hidden keeps it off the card and the tool list.
	Hidden bool

	action
}

// action is what a skill does, in two steps so that bad input stores nothing.
type action struct {
	decode func(s *Set, c *call) (any, *adcp.Error)
	run    func(s *Set, c *call, request any) (result, error)
}

// does makes an action of a function whose request is the skill's Input.
func does[R any](run func(*Set, *call, *R) (result, error)) action {
	return action{
		decode: func(_ *Set, c *call) (any, *adcp.Error) {
			request := new(R)
			return request, adcp.DecodeValue(c.Input, c.input, c.skill.Input, request)
		},
		run: func(s *Set, c *call, request any) (result, error) { return run(s, c, request.(*R)) },
	}
}

func table(c *config.Config) []*Skill {
	return slices.Concat(
		[]*Skill{capabilitiesSkill(), productsSkill()},
		orderSkills(), sandboxSkills(c), taskSkills(), accountSkills(), reviewSkills(), feedSkills(), adminSkills(),
	)
}

// Set is the skills, and what they work with.
type Set struct {
	Config   *config.Config
	DB       *store.DB
	Curation *curation.Service
	Webhooks *feedwebhooks.Service
	Tasks    *tasks.Engine
	Tokens   *auth.Tokens
	Keys     *webhook.Keys
	Guarded  *outbound.Client
	// Version is the binary's.
	Version string

	all       []*Skill
	byName    map[string]*Skill
	durations *prometheus.HistogramVec
}

// Prepare builds the table. Call it once, when the members are set.
func (s *Set) Prepare(metrics prometheus.Registerer) {
	s.all, s.byName = table(s.Config), map[string]*Skill{}
	for _, skill := range s.all {
		for _, name := range append([]string{skill.Name}, skill.Aliases...) {
			s.byName[name] = skill
		}
	}
	s.durations = prometheus.NewHistogramVec(prometheus.HistogramOpts{
		Name: "avails_call_seconds", Help: "Time to answer a call, by skill and by error code or ok.",
		Buckets: prometheus.ExponentialBuckets(0.00025, 4, 9),
	}, []string{"skill", "outcome"})
	metrics.MustRegister(s.durations)
}

// Listed returns the skills to show a role. A caller without a token is shown a buyer's.
func (s *Set) Listed(role auth.Role) (listed []*Skill) {
	for _, skill := range s.all {
		if !skill.Hidden && (skill.Role == auth.Buyer || role.Covers(skill.Role)) {
			listed = append(listed, skill)
		}
	}
	return listed
}

// Find returns a skill by its name or an alias, or nil.
func (s *Set) Find(name string) *Skill { return s.byName[name] }
