package inventory

import (
	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/argument"
	"github.com/avails/avails/cmd/avails/internal/remote"
)

type productInput struct {
	ProductID string         `json:"product_id"`
	AccountID string         `json:"account_id,omitempty"`
	Prices    jsontext.Value `json:"pricing_options,omitzero"`
	Patch     jsontext.Value `json:"patch,omitzero"`
	Reason    string         `json:"reason,omitempty"`
}

// ProductCommand returns `avails product`.
func ProductCommand() *cobra.Command {
	return remote.Group("product", "Show, edit and remove single products", removeProductCommand(),
		remote.Command("show ID", "Print a product, its private keys included", cobra.ExactArgs(1), showProduct),
		remote.Command("edit ID JSON|@FILE", "Change a product with a JSON merge patch", cobra.ExactArgs(2), editProduct))
}

func showProduct(s *remote.Session, args []string) error {
	type found struct {
		Product jsontext.Value `json:"product"`
	}
	// With --json or without, it is the product that is printed, and not the answer around it.
	s.AsJSON = false
	return remote.Ask(s, "admin_get_product", productInput{ProductID: args[0]}, func(s *remote.Session, answer found) {
		_ = s.PrintJSON(answer.Product)
	})
}

func editProduct(s *remote.Session, args []string) error {
	patch, err := argument.JSON(s.InOrStdin(), args[1])
	if err != nil {
		return err
	}
	return remote.Ask(s, "admin_edit_product", productInput{ProductID: args[0], Patch: patch}, remote.Say("Updated %s.", args[0]))
}

func removeProductCommand() *cobra.Command {
	var reason string
	command := remote.Command("remove ID", "Take a product off sale", cobra.ExactArgs(1), func(s *remote.Session, args []string) error {
		return remote.Ask(s, "admin_remove_product", productInput{ProductID: args[0], Reason: reason}, remote.Say("Removed %s.", args[0]))
	})
	command.Flags().StringVar(&reason, "reason", "",
		"for subscribers: withdrawn (the default), cancellation, expired, depublication or policy_takedown")
	return command
}
