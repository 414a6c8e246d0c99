package inventory

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/argument"
	"github.com/avails/avails/cmd/avails/internal/remote"
	"github.com/avails/avails/cmd/avails/internal/terminal"
	"github.com/avails/avails/curation"
)

// PriceCommand returns `avails price`.
func PriceCommand() *cobra.Command {
	return remote.Group("price", "Schedule, list and retract dated price changes", schedulePriceCommand(),
		remote.Command("list", "List the changes that wait", cobra.NoArgs, listPrices),
		remote.Command("retract ID", "Call off a change that is not yet due", cobra.ExactArgs(1), retractPrice))
}

func schedulePriceCommand() *cobra.Command {
	var input struct {
		productInput
		At string `json:"effective_at"`
	}
	schedule := func(s *remote.Session, args []string) (err error) {
		input.ProductID = args[0]
		if input.Prices, err = argument.JSON(s.InOrStdin(), args[1]); err != nil {
			return err
		}
		return remote.Ask(s, "admin_schedule_price", input, func(s *remote.Session, d curation.DatedPrice) {
			s.Line("Announced %s: the prices of %s change at %s.", d.ID, d.ProductID, terminal.When(d.EffectiveAt))
		})
	}
	command := remote.Command("schedule PRODUCT JSON|@FILE --at WHEN", "Announce new pricing_options, which apply by themselves later",
		cobra.ExactArgs(2), schedule)
	flags := command.Flags()
	flags.StringVar(&input.At, "at", "", "`WHEN`: a date, which starts in the publisher's time zone, or a time such as 2027-01-01T09:00:00Z")
	flags.StringVar(&input.AccountID, "account", "", "change this `ACCOUNT`'s own prices, not the public ones")
	_ = command.MarkFlagRequired("at")
	return command
}

func listPrices(s *remote.Session, _ []string) error {
	type list struct {
		Changes []curation.DatedPrice `json:"changes"`
	}
	return remote.Ask(s, "admin_list_prices", struct{}{}, func(s *remote.Session, answer list) {
		var rows [][]string
		for _, d := range answer.Changes {
			rows = append(rows, []string{d.ID, terminal.When(d.EffectiveAt), d.ProductID, cmp.Or(d.AccountID, "(public)"), string(d.Prices)})
		}
		s.Table("ID,EFFECTIVE,PRODUCT,ACCOUNT,PRICING OPTIONS", rows)
	})
}

func retractPrice(s *remote.Session, args []string) error {
	input := struct {
		ID string `json:"id"`
	}{args[0]}
	return remote.Ask(s, "admin_retract_price", input, remote.Say("Retracted %s.", args[0]))
}
