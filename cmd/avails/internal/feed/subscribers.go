// Package feed has the commands at both ends of the wholesale feed: the publisher's view of its subscribers, and a buyer's mirror.
// It reaches the store only through a running server.
package feed

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/remote"
	"github.com/avails/avails/cmd/avails/internal/terminal"
	"github.com/avails/avails/feedwebhooks"
)

type subscriberList struct {
	Subscribers []feedwebhooks.Status `json:"subscribers"`
}

// SubscribersCommand returns `avails subscribers`.
func SubscribersCommand() *cobra.Command {
	return remote.Group("subscribers", "Watch and resume the wholesale feed's subscribers", resumeCommand(),
		remote.Command("list", "List subscribers, with their state and lag", cobra.NoArgs, listSubscribers),
		remote.Command("show ACCOUNT SUBSCRIBER", "Show a subscriber's last attempts", cobra.ExactArgs(2), showSubscriber))
}

func listSubscribers(s *remote.Session, _ []string) error {
	return remote.Ask(s, "list_subscribers", struct{}{}, showSubscribers)
}

func showSubscriber(s *remote.Session, args []string) error {
	account, id := args[0], args[1]
	// The whole list is not to be printed, even with --json.
	quiet := *s
	quiet.AsJSON = false
	var found subscriberList
	keep := func(_ *remote.Session, all subscriberList) {
		found.Subscribers = slices.DeleteFunc(all.Subscribers, func(one feedwebhooks.Status) bool {
			return one.AccountID != account || one.SubscriberID != id
		})
	}
	if err := remote.Ask(&quiet, "list_subscribers", struct{}{}, keep); err != nil {
		return err
	}
	if len(found.Subscribers) == 0 {
		return fmt.Errorf("account %s has no subscriber %q; `avails subscribers list` shows them", account, id)
	}
	if s.AsJSON {
		return s.PrintJSON(found)
	}
	for _, one := range found.Subscribers {
		showAttempts(s, one)
	}
	return nil
}

func resumeCommand() *cobra.Command {
	var input struct {
		AccountID    string `json:"account_id"`
		SubscriberID string `json:"subscriber_id"`
		Principal    string `json:"principal,omitempty"`
	}
	resume := func(s *remote.Session, args []string) error {
		input.AccountID, input.SubscriberID = args[0], args[1]
		return remote.Ask(s, "resume_subscriber", input, remote.Say("Resumed %s.", args[1]))
	}
	command := remote.Command("resume ACCOUNT SUBSCRIBER", "Try a suspended or failing subscriber again now", cobra.ExactArgs(2), resume)
	command.Flags().StringVar(&input.Principal, "buyer", "", "whose subscriber, if two `BUYER`s on the account use that id")
	return command
}

func showSubscribers(s *remote.Session, list subscriberList) {
	var rows [][]string
	for _, one := range list.Subscribers {
		last := ""
		if len(one.Attempts) > 0 {
			last = terminal.When(one.Attempts[0].At) + ": " + attemptResult(one.Attempts[0])
		}
		rows = append(rows, []string{one.AccountID, one.SubscriberID, one.Principal, one.State, subscriberLag(one), last})
	}
	s.Table("ACCOUNT,SUBSCRIBER,BUYER,STATE,LAG,LAST ATTEMPT", rows)
}

func showAttempts(s *remote.Session, one feedwebhooks.Status) {
	s.Line("%s, of %s, at %s\nEvents: %s\nLag: %s",
		one.SubscriberID, one.Principal, one.URL, strings.Join(one.EventTypes, ", "), subscriberLag(one))
	switch {
	case one.Reason != "":
		s.Line("State: %s, because %s", one.State, one.Reason)
	case !one.NextAttempt.IsZero():
		s.Line("State: %s, next at %s", one.State, terminal.When(one.NextAttempt))
	default:
		s.Line("State: %s", one.State)
	}
	var rows [][]string
	for _, a := range one.Attempts {
		rows = append(rows, []string{terminal.When(a.At), a.EventType, a.EventID, attemptResult(a), fmt.Sprintf("%d ms", a.Millis)})
	}
	s.Table("WHEN,EVENT,ID,RESULT,TOOK", rows)
}

func attemptResult(a feedwebhooks.Attempt) string {
	return cmp.Or(a.Error, fmt.Sprintf("%d %s", a.Status, http.StatusText(a.Status)))
}

func subscriberLag(one feedwebhooks.Status) string {
	if one.Lag == 0 {
		return "none"
	}
	return fmt.Sprintf("%d (%s)", one.Lag, time.Duration(one.LagSeconds)*time.Second)
}
