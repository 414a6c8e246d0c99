package main

import (
	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"
)

type productInput struct {
	ProductID string         `json:"product_id"`
	AccountID string         `json:"account_id,omitempty"`
	Prices    jsontext.Value `json:"pricing_options,omitzero"`
	Patch     jsontext.Value `json:"patch,omitzero"`
	Reason    string         `json:"reason,omitempty"`
}

func productCommand() *cobra.Command {
	show := remote("show ID", "Print a product, its private keys included", cobra.ExactArgs(1), func(s *session, args []string) error {
		s.asJSON = false
		return ask(s, "admin_get_product", productInput{ProductID: args[0]}, func(answer struct {
			Product jsontext.Value `json:"product"`
		}) {
			_ = printJSON(s.Command, answer.Product)
		})
	})
	edit := remote("edit ID JSON|@FILE", "Change a product with a JSON merge patch", cobra.ExactArgs(2), func(s *session, args []string) error {
		patch, err := jsonArgument(s, args[1])
		if err != nil {
			return err
		}
		return ask(s, "admin_edit_product", productInput{ProductID: args[0], Patch: patch}, s.say("Updated %s.", args[0]))
	})
	var reason string
	remove := remote("remove ID", "Take a product off sale", cobra.ExactArgs(1), func(s *session, args []string) error {
		return ask(s, "admin_remove_product", productInput{ProductID: args[0], Reason: reason}, s.say("Removed %s.", args[0]))
	})
	remove.Flags().StringVar(&reason, "reason", "", "for subscribers: withdrawn (the default), cancellation, expired, depublication or policy_takedown")
	return group("product", "Show, edit and remove single products", show, edit, remove)
}
