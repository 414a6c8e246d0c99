package lexicon

import (
	"github.com/avails/avails/curation/internal/brief/channel"
)

// Role is what a phrase does in a sentence, apart from what it names.
type Role uint8

// The roles. Those from RoleCustom on say how to buy.
const (
	RoleContent   Role = iota // a topic, an audience or an unknown word
	RoleFiller                // means nothing here
	RoleTrade                 // the trade's everyday words: they show that this is a brief, and no more
	RoleUnsold                // a way of advertising that is none of AdCP's channels
	RoleQuality               // "premium", "pre-roll": a preference, not a topic
	RoleNot                   // excludes what follows
	RoleExclude               // excludes the whole list that follows
	RoleUnwanted              // excludes what came before
	RoleOnly                  // makes a preference strict
	RoleCustom                // asks for a bespoke package
	RoleObjective             // Value is the objective
	RoleModel                 // Value is the pricing model
	RoleDelivery              // Value is the delivery type
	RoleThrift                // asks for low prices
	RolePlace
	RoleMedium
)

var roles = map[string]Role{
	"filler": RoleFiller, "trade": RoleTrade, "quality": RoleQuality, "not": RoleNot, "exclude": RoleExclude,
	"unwanted": RoleUnwanted, "only": RoleOnly, "custom": RoleCustom, "objective": RoleObjective,
	"model": RoleModel, "delivery": RoleDelivery, "thrift": RoleThrift, "unsold": RoleUnsold,
}

// Sense is what the vocabulary knows of one phrase.
type Sense struct {
	Term    string // the key that an index files it under
	Role    Role
	Value   string
	upper   bool // only when written in capitals
	Demonym bool // a place only before a word for people: "French consumers", not "French wine"
	proper  bool // only with a capital: "Turkey", not "turkey"
	vague   bool // an everyday word as well as a subject's name
	Known   bool
	Format  bool // a kind of ad within its medium, which can be excluded alone
	Medium  channel.Medium
	Place   *Place
	Themes  []Link
	Kinds   []KindLink
}

var (
	fillerSense  = &Sense{Role: RoleFiller}
	unknownSense = &Sense{}
)
