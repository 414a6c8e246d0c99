// Package review has a reviewer's commands: the queue, decisions and the audit trail. Whether a decision holds is the server's to say.
package review

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/avails/avails/cmd/avails/internal/argument"
	"github.com/avails/avails/cmd/avails/internal/remote"
	"github.com/avails/avails/cmd/avails/internal/terminal"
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

// Command returns `avails review`.
func Command() *cobra.Command {
	return remote.Group("review", "Decide what waits for a person", auditCommand(),
		remote.Command("list", "List what waits for a decision", cobra.NoArgs, list),
		remote.Command("show ID", "Show one item against the rate card and the capacity", cobra.ExactArgs(1), show),
		decisionCommand(tasks.Approve, "Approve an item"),
		decisionCommand(tasks.Reject, "Reject an item, with a reason"),
		decisionCommand(tasks.Ask, "Ask the buyer a question"))
}

func list(s *remote.Session, _ []string) error {
	type queue struct {
		Reviews []reviewItem `json:"reviews"`
	}
	return remote.Ask(s, "list_reviews", struct{}{}, func(s *remote.Session, answer queue) {
		var rows [][]string
		for _, r := range answer.Reviews {
			rows = append(rows, []string{r.TaskID, r.Buyer, r.Phase, terminal.When(r.Deadline), r.Title})
		}
		s.Table("ID,BUYER,PHASE,DEADLINE,WHAT", rows)
	})
}

func show(s *remote.Session, args []string) error {
	return remote.Ask(s, "get_review", reviewInput{TaskID: args[0]}, showReview)
}

func auditCommand() *cobra.Command {
	var limit int
	type trail struct {
		Decisions []tasks.AuditEntry `json:"decisions"`
	}
	audit := func(s *remote.Session, args []string) error {
		input := reviewInput{TaskID: cmp.Or(args...), Limit: limit}
		return remote.Ask(s, "list_decisions", input, func(s *remote.Session, answer trail) { showAudit(s, answer.Decisions) })
	}
	command := remote.Command("audit [ID]", "Print the audit trail, the newest first", cobra.MaximumNArgs(1), audit)
	command.Flags().IntVar(&limit, "limit", 100, "the most entries to print")
	return command
}

// agreedPrices reads the values of --price.
func agreedPrices(pairs []string) (prices []curation.AgreedPrice, err error) {
	for _, pair := range pairs {
		id, amount, _ := strings.Cut(pair, "=")
		price, err := argument.Number(amount)
		if err != nil {
			return nil, fmt.Errorf("--price takes PRODUCT=AMOUNT: %w", err)
		}
		prices = append(prices, curation.AgreedPrice{ProductID: id, Price: *price})
	}
	return prices, nil
}

func decisionCommand(verdict, short string) *cobra.Command {
	input := reviewInput{Decision: verdict}
	var prices []string
	var hours int
	command := remote.Command(verdict+" ID [NOTE]", short, cobra.RangeArgs(1, 2), func(s *remote.Session, args []string) (err error) {
		input.Note = cmp.Or(append(args[1:], input.Note)...)
		input.HoldHours = adcp.Int(hours)
		if input.Prices, err = agreedPrices(prices); err != nil {
			return err
		}
		reply, err := s.Call(s.Context(), args[0], "review", input)
		if err != nil {
			return err
		}
		if verdict == tasks.Reject && reply.Status == "rejected" {
			// That error is the buyer's: the command did what was asked.
			reply.Error = nil
		}
		return remote.Present(s, reply, remote.Say("%s is now %s. %s", args[0], reply.Status, reply.Message))
	})
	command.Flags().StringVar(&input.Note, "note", "", "the same as NOTE; the buyer sees it")
	if verdict == tasks.Approve {
		command.Flags().StringArrayVar(&prices, "price", nil, "approve at another price, as `PRODUCT=AMOUNT`")
		command.Flags().IntVar(&hours, "hold-hours", 0, "how long the hold lasts")
	}
	return command
}

func showReview(s *remote.Session, r reviewItem) {
	s.Line("%s\n\nPhase     %s\nBuyer     %s %s\nBrand     %s\nWhy       %s\nDeadline  %s\nBrief     %s",
		terminal.OneLine(r.Title), r.Phase, r.Buyer, r.Account,
		strings.Join(r.Case.Brands, ", "), strings.Join(r.Reasons, "; "), terminal.When(r.Deadline), terminal.OneLine(r.Case.Brief))
	if len(r.Case.Products) > 0 {
		s.Line("Products  %s", strings.Join(r.Case.Products, "; "))
	}
	if r.Case.Unreserved {
		s.Line("Reserved  nothing, since this would keep too much from other buyers; an approval checks that there is still room")
	}
	for _, plan := range r.Case.Plans {
		s.Line("\n%s: %s %s, %s to %s", plan.Name, plan.Currency, plan.Budget, plan.StartDate, plan.EndDate)
		var rows [][]string
		for _, l := range plan.Lines {
			free := "no limit"
			if l.Free != nil {
				free = strconv.FormatInt(*l.Free, 10)
			}
			rows = append(rows, []string{
				l.ProductID, l.Percent.String() + "%", l.Budget.String(), l.Price.String() + " " + l.Model, l.RateCard.String(),
				l.StartDate, l.EndDate, strconv.FormatInt(l.PerDay, 10), free,
			})
		}
		s.Table("PRODUCT,SHARE,BUDGET,PRICE,RATE CARD,FROM,UNTIL,A DAY,LEFT A DAY", rows)
	}
	if len(r.Audit) > 0 {
		s.Line("")
		showAudit(s, r.Audit)
	}
}

func showAudit(s *remote.Session, entries []tasks.AuditEntry) {
	var rows [][]string
	for _, e := range entries {
		why := strings.TrimSpace(e.Note + " " + string(e.Terms))
		rows = append(rows, []string{terminal.When(e.At), cmp.Or(e.By, "avails"), e.Action, e.TaskID, e.Title, why})
	}
	s.Table("WHEN,WHO,DID,TASK,WHAT,WHY", rows)
}
