package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
)

type accountList struct {
	Accounts []struct {
		curation.Account
		Discount adcp.Decimal `json:"discount_percent"`
	} `json:"accounts"`
}

func (s *session) showAccounts(list accountList) {
	var rows [][]string
	for _, a := range list.Accounts {
		rows = append(rows, []string{a.ID, a.Name, a.Status, strings.Join(a.Buyers, ", "), a.Discount.String() + "%"})
	}
	s.table("ID,NAME,STATUS,BUYERS,DISCOUNT", rows)
}

func accountCommand() *cobra.Command {
	var edit curation.AccountEdit
	apply := func(s *session, args []string) error {
		edit.ID = args[0]
		return ask(s, "admin_edit_account", edit, s.showAccounts)
	}
	grant := remote("grant ACCOUNT BUYER", "Let a buyer act for an account, creating the account if need be", cobra.ExactArgs(2), func(s *session, args []string) error {
		edit.Grant = args[1]
		return apply(s, args)
	})
	set := remote("set ACCOUNT", "Change an account's name, brand, operator or status", cobra.ExactArgs(1), apply)
	for _, command := range []*cobra.Command{grant, set} {
		command.Flags().StringVar(&edit.Name, "name", "", "the account's `NAME`")
		command.Flags().StringVar(&edit.Brand, "brand", "", "the advertiser's `DOMAIN`")
		command.Flags().StringVar(&edit.Operator, "operator", "", "the agency's `DOMAIN`")
	}
	set.Flags().StringVar(&edit.Status, "status", "", "active, payment_required, suspended or closed")
	revoke := remote("revoke ACCOUNT BUYER", "Take an account from a buyer", cobra.ExactArgs(2), func(s *session, args []string) error {
		edit.Revoke = args[1]
		return apply(s, args)
	})
	discount := remote("discount ACCOUNT PERCENT", "Take a percentage off every public price; 0 removes it", cobra.ExactArgs(2), func(s *session, args []string) (err error) {
		if edit.Discount, err = number(strings.TrimSuffix(args[1], "%")); err != nil {
			return err
		}
		return apply(s, args)
	})
	list := remote("list", "List accounts", cobra.NoArgs, func(s *session, _ []string) error {
		return ask(s, "admin_list_accounts", struct{}{}, s.showAccounts)
	})
	return group("account", "Grant accounts to buyers, and set their prices", list, grant, revoke, set, discount, accountPricesCommand())
}

func accountPricesCommand() *cobra.Command {
	var remove bool
	command := remote("prices ACCOUNT PRODUCT [JSON | @FILE]", "Give an account its own pricing_options on a product", cobra.RangeArgs(2, 3), func(s *session, args []string) (err error) {
		input := productInput{AccountID: args[0], ProductID: args[1]}
		if remove == (len(args) == 3) {
			return errors.New("give either an array of pricing options or --remove")
		}
		if !remove {
			if input.Prices, err = jsonArgument(s, args[2]); err != nil {
				return err
			}
		}
		return ask(s, "admin_set_account_prices", input, s.say("Updated the prices of %s for %s.", args[1], args[0]))
	})
	command.Flags().BoolVar(&remove, "remove", false, "return the account to the public prices")
	return command
}

func number(text string) (*adcp.Decimal, error) {
	var n adcp.Decimal
	if text == "null" || n.UnmarshalJSON([]byte(text)) != nil {
		return nil, fmt.Errorf("%q is not a number such as 12.5", text)
	}
	return &n, nil
}
