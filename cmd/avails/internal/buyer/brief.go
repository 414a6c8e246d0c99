// Package buyer has the commands that call a seller as a buyer's agent would. It knows AdCP, and nothing of how a brief is answered.
package buyer

import (
	"cmp"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/argument"
	"github.com/avails/avails/cmd/avails/internal/remote"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/internal/adcp/mediaplan"
)

// CallCommand returns `avails call`.
func CallCommand() *cobra.Command {
	var taskID string
	call := func(s *remote.Session, args []string) (err error) {
		s.AsJSON = true
		input := jsontext.Value("{}")
		if len(args) == 2 {
			if input, err = argument.JSON(s.InOrStdin(), args[1]); err != nil {
				return err
			}
		}
		reply, err := s.Call(s.Context(), taskID, args[0], input)
		if err != nil {
			return err
		}
		return remote.Present(s, reply, remote.Say(""))
	}
	command := remote.Command("call SKILL [JSON | @FILE | -]", "Call any skill, and print its response", cobra.RangeArgs(1, 2), call)
	command.Flags().StringVar(&taskID, "task", "", "send the message on the task with this `ID`")
	return command
}

type curated struct {
	Status  string `json:"status"`
	TaskID  string `json:"task_id"`
	Message string `json:"message"`
	mediaplan.Offer
}

// BriefCommand returns `avails brief`.
func BriefCommand() *cobra.Command {
	var account, brand, taskID string
	send := func(s *remote.Session, args []string) error {
		request := adcp.GetProductsRequest{BuyingMode: adcp.ModeBrief, Brief: strings.Join(args, " ")}
		if account != "" {
			request.Account = &adcp.AccountRef{AccountID: account}
		}
		if brand != "" {
			request.Brand = &adcp.BrandRef{Domain: brand}
		}
		reply, err := s.Call(s.Context(), taskID, "get_products", request)
		if err != nil {
			return err
		}
		return remote.Present(s, reply, showCurated)
	}
	command := remote.Command("brief TEXT", "Send a campaign brief, and show the products and proposals", cobra.MinimumNArgs(1), send)
	command.Flags().StringVar(&account, "account", "", "use the prices of the account with this `ID`")
	command.Flags().StringVar(&brand, "brand", "", "the advertiser's `DOMAIN`")
	command.Flags().StringVar(&taskID, "task", "", "answer the question of the task with this `ID`")
	return command
}

func showCurated(s *remote.Session, c curated) {
	s.Line("%s", c.Message)
	switch c.Status {
	case "input-required":
		for _, suggestion := range c.Suggestions {
			s.Line("  for example: %s", suggestion)
		}
		s.Line("\nAnswer with: avails brief --task %s 'TEXT'", c.TaskID)
	case "submitted":
		s.Line("\nFollow it with: avails call get_task_status '{\"task_id\": %q, \"include_result\": true}'", c.TaskID)
	}
	var rows [][]string
	for _, p := range c.Products {
		rows = append(rows, []string{p.ID, p.Name, strings.Join(p.Channels, ", "), cmp.Or(p.Prices...).String(), p.Relevance})
	}
	if len(rows) > 0 {
		s.Line("")
		s.Table("PRODUCT,NAME,CHANNELS,PRICE,WHY", rows)
	}
	for _, p := range c.Proposals {
		terms := p.Ext.Avails
		s.Line("\n%s: %s %s, %s to %s (%s)", p.Name, terms.Currency, terms.Budget, terms.StartDate, terms.EndDate, p.ProposalID)
		for _, a := range p.Allocations {
			s.Line("  %6s%%  %s", a.AllocationPercentage, a.ProductID)
		}
	}
	for _, gap := range c.Incomplete {
		s.Line("\n%s", gap.Description)
	}
}
