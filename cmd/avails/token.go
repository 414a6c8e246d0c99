package main

import (
	"cmp"
	"errors"
	"time"

	"github.com/spf13/cobra"
)

type token struct {
	ID        string    `json:"id,omitempty"`
	Principal string    `json:"principal,omitempty"`
	Role      string    `json:"role,omitempty"`
	Created   time.Time `json:"created,omitzero"`
	Revoked   time.Time `json:"revoked,omitzero"`
	Secret    string    `json:"token,omitempty"`
}

func tokenCommand() *cobra.Command {
	var role, name string
	create := remote("create NAME", "Create a token for a buyer or a person; it is shown once", cobra.MaximumNArgs(1), func(s *session, args []string) error {
		if name = cmp.Or(append(args, name)...); name == "" {
			return errors.New("say whose token it is: avails token create NAME --role buyer")
		}
		return ask(s, "admin_create_token", token{Principal: name, Role: role}, func(t token) {
			s.line("Created %s for the %s %s. It is shown once:\n\n  %s", t.ID, t.Role, t.Principal, t.Secret)
		})
	})
	create.Flags().StringVar(&role, "role", "buyer", "buyer, reviewer or admin")
	create.Flags().StringVar(&name, "name", "", "the same as NAME")
	list := remote("list", "List tokens", cobra.NoArgs, func(s *session, _ []string) error {
		return ask(s, "admin_list_tokens", struct{}{}, func(answer struct {
			Tokens []token `json:"tokens"`
		}) {
			var rows [][]string
			for _, t := range answer.Tokens {
				rows = append(rows, []string{t.ID, t.Principal, t.Role, when(t.Created), when(t.Revoked)})
			}
			s.table("ID,NAME,ROLE,CREATED,REVOKED", rows)
		})
	})
	revoke := remote("revoke ID", "Revoke a token; its holder's tasks and accounts remain", cobra.ExactArgs(1), func(s *session, args []string) error {
		return ask(s, "admin_revoke_token", token{ID: args[0]}, s.say("Revoked %s.", args[0]))
	})
	return group("token", "Create, list and revoke tokens", create, list, revoke)
}

func keyCommand() *cobra.Command {
	var input struct {
		Revoke bool `json:"revoke"`
	}
	rotate := remote("rotate", "Replace the key that signs webhooks", cobra.NoArgs, func(s *session, _ []string) error {
		return ask(s, "admin_rotate_key", input, func(answer struct {
			ID string `json:"kid"`
		}) {
			s.line("Published the key %s.", answer.ID)
		})
	})
	rotate.Flags().BoolVar(&input.Revoke, "revoke", false, "withdraw the old keys at once, as after a leak")
	return group("key", "Manage the webhook signing key", rotate)
}
