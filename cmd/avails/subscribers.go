package main

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/avails/avails/feedwebhooks"
)

type subscriberList struct {
	Subscribers []feedwebhooks.Status `json:"subscribers"`
}

func subscribersCommand() *cobra.Command {
	list := remote("list", "List subscribers, with their state and lag", cobra.NoArgs, func(s *session, _ []string) error {
		return ask(s, "list_subscribers", struct{}{}, s.showSubscribers)
	})
	show := remote("show ACCOUNT SUBSCRIBER", "Show a subscriber's last attempts", cobra.ExactArgs(2), func(s *session, args []string) error {
		var all subscriberList
		asJSON := s.asJSON
		s.asJSON = false
		if err := ask(s, "list_subscribers", struct{}{}, func(answer subscriberList) { all = answer }); err != nil {
			return err
		}
		all.Subscribers = slices.DeleteFunc(all.Subscribers, func(one feedwebhooks.Status) bool { return one.AccountID != args[0] || one.SubscriberID != args[1] })
		if len(all.Subscribers) == 0 {
			return fmt.Errorf("account %s has no subscriber %q; `avails subscribers list` shows them", args[0], args[1])
		}
		if asJSON {
			return printJSON(s.Command, all)
		}
		for _, one := range all.Subscribers {
			s.showAttempts(one)
		}
		return nil
	})
	var input struct {
		AccountID    string `json:"account_id"`
		SubscriberID string `json:"subscriber_id"`
		Principal    string `json:"principal,omitempty"`
	}
	resume := remote("resume ACCOUNT SUBSCRIBER", "Try a suspended or failing subscriber again now", cobra.ExactArgs(2), func(s *session, args []string) error {
		input.AccountID, input.SubscriberID = args[0], args[1]
		return ask(s, "resume_subscriber", input, s.say("Resumed %s.", args[1]))
	})
	resume.Flags().StringVar(&input.Principal, "buyer", "", "whose subscriber, if two `BUYER`s on the account use that id")
	return group("subscribers", "Watch and resume the wholesale feed's subscribers", list, show, resume)
}

func (s *session) showSubscribers(list subscriberList) {
	var rows [][]string
	for _, one := range list.Subscribers {
		last := ""
		if len(one.Attempts) > 0 {
			last = when(one.Attempts[0].At) + ": " + attemptResult(one.Attempts[0])
		}
		rows = append(rows, []string{one.AccountID, one.SubscriberID, one.Principal, one.State, subscriberLag(one), last})
	}
	s.table("ACCOUNT,SUBSCRIBER,BUYER,STATE,LAG,LAST ATTEMPT", rows)
}

func (s *session) showAttempts(one feedwebhooks.Status) {
	s.line("%s, of %s, at %s\nEvents: %s\nLag: %s", one.SubscriberID, one.Principal, one.URL, strings.Join(one.EventTypes, ", "), subscriberLag(one))
	switch {
	case one.Reason != "":
		s.line("State: %s, because %s", one.State, one.Reason)
	case !one.NextAttempt.IsZero():
		s.line("State: %s, next at %s", one.State, when(one.NextAttempt))
	default:
		s.line("State: %s", one.State)
	}
	var rows [][]string
	for _, a := range one.Attempts {
		rows = append(rows, []string{when(a.At), a.EventType, a.EventID, attemptResult(a), fmt.Sprintf("%d ms", a.Millis)})
	}
	s.table("WHEN,EVENT,ID,RESULT,TOOK", rows)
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
