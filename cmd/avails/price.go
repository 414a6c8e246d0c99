package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/avails/avails/curation"
)

func priceCommand() *cobra.Command {
	var input struct {
		productInput
		At string `json:"effective_at"`
	}
	schedule := remote("schedule PRODUCT JSON|@FILE --at WHEN", "Announce new pricing_options, which apply by themselves later", cobra.ExactArgs(2), func(s *session, args []string) (err error) {
		input.ProductID = args[0]
		if input.Prices, err = jsonArgument(s, args[1]); err != nil {
			return err
		}
		return ask(s, "admin_schedule_price", input, func(d curation.DatedPrice) {
			s.line("Announced %s: the prices of %s change at %s.", d.ID, d.ProductID, when(d.EffectiveAt))
		})
	})
	schedule.Flags().StringVar(&input.At, "at", "", "`WHEN`: a date, which starts in the publisher's time zone, or a time such as 2027-01-01T09:00:00Z")
	schedule.Flags().StringVar(&input.AccountID, "account", "", "change this `ACCOUNT`'s own prices, not the public ones")
	_ = schedule.MarkFlagRequired("at")
	list := remote("list", "List the changes that wait", cobra.NoArgs, func(s *session, _ []string) error {
		return ask(s, "admin_list_prices", struct{}{}, func(answer struct {
			Changes []curation.DatedPrice `json:"changes"`
		}) {
			var rows [][]string
			for _, d := range answer.Changes {
				rows = append(rows, []string{d.ID, when(d.EffectiveAt), d.ProductID, cmp.Or(d.AccountID, "(public)"), string(d.Prices)})
			}
			s.table("ID,EFFECTIVE,PRODUCT,ACCOUNT,PRICING OPTIONS", rows)
		})
	})
	retract := remote("retract ID", "Call off a change that is not yet due", cobra.ExactArgs(1), func(s *session, args []string) error {
		return ask(s, "admin_retract_price", map[string]string{"id": args[0]}, s.say("Retracted %s.", args[0]))
	})
	return group("price", "Schedule, list and retract dated price changes", schedule, list, retract)
}
