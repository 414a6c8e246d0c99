// Package access has the commands that say who may call and buy: tokens and the signing key, and accounts.
// It reaches the store only through a running server.
package access

import (
	"cmp"
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/remote"
	"github.com/avails/avails/cmd/avails/internal/terminal"
)

type token struct {
	ID        string    `json:"id,omitempty"`
	Principal string    `json:"principal,omitempty"`
	Role      string    `json:"role,omitempty"`
	Created   time.Time `json:"created,omitzero"`
	Revoked   time.Time `json:"revoked,omitzero"`
	Secret    string    `json:"token,omitempty"`
}

// TokenCommand returns `avails token`.
func TokenCommand() *cobra.Command {
	return remote.Group("token", "Create, list and revoke tokens", createTokenCommand(),
		remote.Command("list", "List tokens", cobra.NoArgs, listTokens),
		remote.Command("revoke ID", "Revoke a token; its holder's tasks and accounts remain", cobra.ExactArgs(1), revokeToken))
}

func createTokenCommand() *cobra.Command {
	var role, name string
	create := func(s *remote.Session, args []string) error {
		principal := cmp.Or(append(args, name)...)
		if principal == "" {
			return errors.New("say whose token it is: avails token create NAME --role buyer")
		}
		return remote.Ask(s, "admin_create_token", token{Principal: principal, Role: role}, func(s *remote.Session, t token) {
			s.Line("Created %s for the %s %s. It is shown once:\n\n  %s", t.ID, t.Role, t.Principal, t.Secret)
		})
	}
	command := remote.Command("create NAME", "Create a token for a buyer or a person; it is shown once", cobra.MaximumNArgs(1), create)
	command.Flags().StringVar(&role, "role", "buyer", "buyer, reviewer or admin")
	command.Flags().StringVar(&name, "name", "", "the same as NAME")
	return command
}

func listTokens(s *remote.Session, _ []string) error {
	type list struct {
		Tokens []token `json:"tokens"`
	}
	return remote.Ask(s, "admin_list_tokens", struct{}{}, func(s *remote.Session, answer list) {
		var rows [][]string
		for _, t := range answer.Tokens {
			rows = append(rows, []string{t.ID, t.Principal, t.Role, terminal.When(t.Created), terminal.When(t.Revoked)})
		}
		s.Table("ID,NAME,ROLE,CREATED,REVOKED", rows)
	})
}

func revokeToken(s *remote.Session, args []string) error {
	return remote.Ask(s, "admin_revoke_token", token{ID: args[0]}, remote.Say("Revoked %s.", args[0]))
}

// KeyCommand returns `avails key`.
func KeyCommand() *cobra.Command {
	var input struct {
		Revoke bool `json:"revoke"`
	}
	type key struct {
		ID string `json:"kid"`
	}
	rotate := remote.Command("rotate", "Replace the key that signs webhooks", cobra.NoArgs, func(s *remote.Session, _ []string) error {
		return remote.Ask(s, "admin_rotate_key", input, func(s *remote.Session, k key) { s.Line("Published the key %s.", k.ID) })
	})
	rotate.Flags().BoolVar(&input.Revoke, "revoke", false, "withdraw the old keys at once, as after a leak")
	return remote.Group("key", "Manage the webhook signing key", rotate)
}
