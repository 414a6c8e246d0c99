package main

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/adcp"
	"github.com/avails/avails/tasks"
)

type reviewItem struct {
	TaskID   string             `json:"task_id"`
	Buyer    string             `json:"buyer"`
	Account  string             `json:"account_id"`
	Phase    string             `json:"phase"`
	Title    string             `json:"title"`
	Reasons  []string           `json:"reasons"`
	Deadline time.Time          `json:"deadline"`
	Case     curation.Case      `json:"case"`
	Audit    []tasks.AuditEntry `json:"audit"`
}

type reviewInput struct {
	TaskID   string `json:"task_id,omitempty"`
	Decision string `json:"decision,omitempty"`
	Note     string `json:"note,omitempty"`
	Limit    int    `json:"limit,omitzero"`
	curation.Terms
}

func reviewCommand() *cobra.Command {
	list := remote("list", "List what waits for a decision", cobra.NoArgs, func(s *session, _ []string) error {
		return ask(s, "list_reviews", struct{}{}, func(answer struct {
			Reviews []reviewItem `json:"reviews"`
		}) {
			var rows [][]string
			for _, r := range answer.Reviews {
				rows = append(rows, []string{r.TaskID, r.Buyer, r.Phase, when(r.Deadline), r.Title})
			}
			s.table("ID,BUYER,PHASE,DEADLINE,WHAT", rows)
		})
	})
	show := remote("show ID", "Show one item against the rate card and the capacity", cobra.ExactArgs(1), func(s *session, args []string) error {
		return ask(s, "get_review", reviewInput{TaskID: args[0]}, s.showReview)
	})
	var limit int
	audit := remote("audit [ID]", "Print the audit trail, the newest first", cobra.MaximumNArgs(1), func(s *session, args []string) error {
		return ask(s, "list_decisions", reviewInput{TaskID: cmp.Or(args...), Limit: limit}, func(answer struct {
			Decisions []tasks.AuditEntry `json:"decisions"`
		}) {
			s.showAudit(answer.Decisions)
		})
	})
	audit.Flags().IntVar(&limit, "limit", 100, "the most entries to print")
	return group("review", "Decide what waits for a person", list, show, audit,
		decisionCommand(tasks.Approve, "Approve an item"),
		decisionCommand(tasks.Reject, "Reject an item, with a reason"),
		decisionCommand(tasks.Ask, "Ask the buyer a question"))
}

func decisionCommand(verdict, short string) *cobra.Command {
	input := reviewInput{Decision: verdict}
	var prices []string
	var hours int
	command := remote(verdict+" ID [NOTE]", short, cobra.RangeArgs(1, 2), func(s *session, args []string) error {
		input.Note, input.HoldHours = cmp.Or(append(args[1:], input.Note)...), adcp.Int(hours)
		for _, pair := range prices {
			id, amount, _ := strings.Cut(pair, "=")
			price, err := number(amount)
			if err != nil {
				return fmt.Errorf("--price takes PRODUCT=AMOUNT: %w", err)
			}
			input.Prices = append(input.Prices, curation.AgreedPrice{ProductID: id, Price: *price})
		}
		reply, err := s.Call(s.Context(), args[0], "review", input)
		if err != nil {
			return err
		}
		if verdict == tasks.Reject && reply.Status == "rejected" {
			// That error is the buyer's: the command did what was asked.
			reply.Error = nil
		}
		return present(s, reply, s.say("%s is now %s. %s", args[0], reply.Status, reply.Message))
	})
	command.Flags().StringVar(&input.Note, "note", "", "the same as NOTE; the buyer sees it")
	if verdict == tasks.Approve {
		command.Flags().StringArrayVar(&prices, "price", nil, "approve at another price, as `PRODUCT=AMOUNT`")
		command.Flags().IntVar(&hours, "hold-hours", 0, "how long the hold lasts")
	}
	return command
}

func (s *session) showReview(r reviewItem) {
	s.line("%s\n\nPhase     %s\nBuyer     %s %s\nBrand     %s\nWhy       %s\nDeadline  %s\nBrief     %s", printable(r.Title, false), r.Phase, r.Buyer, r.Account,
		strings.Join(r.Case.Brands, ", "), strings.Join(r.Reasons, "; "), when(r.Deadline), printable(r.Case.Brief, false))
	if len(r.Case.Products) > 0 {
		s.line("Products  %s", strings.Join(r.Case.Products, "; "))
	}
	for _, plan := range r.Case.Plans {
		s.line("\n%s: %s %s, %s to %s", plan.Name, plan.Currency, plan.Budget, plan.StartDate, plan.EndDate)
		var rows [][]string
		for _, l := range plan.Lines {
			free := "no limit"
			if l.Free != nil {
				free = strconv.FormatInt(*l.Free, 10)
			}
			rows = append(rows, []string{
				l.ProductID, l.Percent.String() + "%", l.Budget.String(), l.Price.String() + " " + l.Model, l.RateCard.String(), strconv.FormatInt(l.PerDay, 10), free,
			})
		}
		s.table("PRODUCT,SHARE,BUDGET,PRICE,RATE CARD,A DAY,LEFT A DAY", rows)
	}
	if len(r.Audit) > 0 {
		s.line("")
		s.showAudit(r.Audit)
	}
}

func (s *session) showAudit(entries []tasks.AuditEntry) {
	var rows [][]string
	for _, e := range entries {
		rows = append(rows, []string{when(e.At), cmp.Or(e.By, "avails"), e.Action, e.TaskID, e.Title, strings.TrimSpace(e.Note + " " + string(e.Terms))})
	}
	s.table("WHEN,WHO,DID,TASK,WHAT,WHY", rows)
}
