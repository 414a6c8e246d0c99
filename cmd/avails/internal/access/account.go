package access

import (
	"errors"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/argument"
	"github.com/avails/avails/cmd/avails/internal/remote"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
)

type accountList struct {
	Accounts []struct {
		curation.Account
		Discount adcp.Decimal `json:"discount_percent"`
	} `json:"accounts"`
}

func showAccounts(s *remote.Session, list accountList) {
	var rows [][]string
	for _, a := range list.Accounts {
		rows = append(rows, []string{a.ID, a.Name, a.Status, strings.Join(a.Buyers, ", "), a.Discount.String() + "%", a.PaymentTerms})
	}
	s.Table("ID,NAME,STATUS,BUYERS,DISCOUNT,TERMS", rows)
}

// AccountCommand returns `avails account`.
func AccountCommand() *cobra.Command {
	e := new(accountEdit)
	grant := remote.Command("grant ACCOUNT BUYER", "Let a buyer act for an account, creating the account if need be",
		cobra.ExactArgs(2), e.grant)
	set := remote.Command("set ACCOUNT", "Change an account's name, brand, operator, status or payment terms", cobra.ExactArgs(1), e.apply)
	for _, command := range []*cobra.Command{grant, set} {
		command.Flags().StringVar(&e.Name, "name", "", "the account's `NAME`")
		command.Flags().StringVar(&e.Brand, "brand", "", "the advertiser's `DOMAIN`")
		command.Flags().StringVar(&e.Operator, "operator", "", "the agency's `DOMAIN`")
		command.Flags().StringVar(&e.PaymentTerms, "payment-terms", "",
			"its own `TERMS`: prepay, net_15, net_30, net_45, net_60 or net_90; or standard, for those offered to all")
	}
	set.Flags().StringVar(&e.Status, "status", "", "active, payment_required, suspended or closed")
	return remote.Group("account", "Grant accounts to buyers, and set their prices", grant, set, accountPricesCommand(),
		remote.Command("list", "List accounts", cobra.NoArgs, listAccounts),
		remote.Command("revoke ACCOUNT BUYER", "Take an account from a buyer", cobra.ExactArgs(2), e.revoke),
		remote.Command("discount ACCOUNT PERCENT", "Take a percentage off every public price; 0 removes it", cobra.ExactArgs(2), e.discount))
}

func listAccounts(s *remote.Session, _ []string) error {
	return remote.Ask(s, "admin_list_accounts", struct{}{}, showAccounts)
}

// accountEdit gathers a change from a command's flags and arguments.
type accountEdit struct{ curation.AccountEdit }

func (e *accountEdit) apply(s *remote.Session, args []string) error {
	e.ID = args[0]
	return remote.Ask(s, "admin_edit_account", e.AccountEdit, showAccounts)
}

func (e *accountEdit) grant(s *remote.Session, args []string) error {
	e.Grant = args[1]
	return e.apply(s, args)
}

func (e *accountEdit) revoke(s *remote.Session, args []string) error {
	e.Revoke = args[1]
	return e.apply(s, args)
}

func (e *accountEdit) discount(s *remote.Session, args []string) error {
	percent, err := argument.Number(strings.TrimSuffix(args[1], "%"))
	if err != nil {
		return err
	}
	e.Discount = percent
	return e.apply(s, args)
}

type accountPrices struct {
	ProductID string         `json:"product_id"`
	AccountID string         `json:"account_id,omitempty"`
	Prices    jsontext.Value `json:"pricing_options,omitzero"`
}

func accountPricesCommand() *cobra.Command {
	var remove bool
	set := func(s *remote.Session, args []string) (err error) {
		input := accountPrices{AccountID: args[0], ProductID: args[1]}
		given := len(args) == 3
		if remove == given {
			return errors.New("give either an array of pricing options or --remove")
		}
		if given {
			if input.Prices, err = argument.JSON(s.InOrStdin(), args[2]); err != nil {
				return err
			}
		}
		return remote.Ask(s, "admin_set_account_prices", input, remote.Say("Updated the prices of %s for %s.", args[1], args[0]))
	}
	command := remote.Command("prices ACCOUNT PRODUCT [JSON | @FILE]", "Give an account its own pricing_options on a product",
		cobra.RangeArgs(2, 3), set)
	command.Flags().BoolVar(&remove, "remove", false, "return the account to the public prices")
	return command
}
