// Package orders has the commands for ad operations: reading booked orders, and loading their delivery.
// It reaches the store only through a running server.
package orders

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/avails/avails/cmd/avails/internal/argument"
	"github.com/avails/avails/cmd/avails/internal/remote"
	"github.com/avails/avails/cmd/avails/internal/terminal"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/client"
)

// Command returns `avails orders`.
func Command() *cobra.Command {
	return remote.Group("orders", "Hand orders to ad operations, and load their delivery", listCommand(), exportCommand(), reportCommand(),
		remote.Command("show ID", "Show an order with its packages, history and feedback", cobra.ExactArgs(1), show))
}

// filter holds --status and --since.
type filter struct{ status, since string }

func (f *filter) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&f.status, "status", "", "only pending_start, active, paused, completed or canceled orders")
	flags.StringVar(&f.since, "since", "", "only orders booked or changed from this `DAY` or time on")
}

func (f *filter) route() string {
	return "/admin/orders?" + url.Values{"status": {f.status}, "since": {f.since}}.Encode()
}

// readAnswer shows the JSON that a route answered with, and closes it.
func readAnswer[T any](s *remote.Session, body io.ReadCloser, show func(*remote.Session, T)) (answer T, err error) {
	defer body.Close()
	text, err := io.ReadAll(body)
	if err != nil {
		return answer, err
	}
	if err := json.Unmarshal(text, &answer); err != nil {
		return answer, err
	}
	return answer, remote.Present(s, client.Reply{Payload: text}, show)
}

func showRoute[T any](s *remote.Session, route string, show func(*remote.Session, T)) error {
	body, err := s.Do(s.Context(), http.MethodGet, route, "", nil)
	if err != nil {
		return err
	}
	_, err = readAnswer(s, body, show)
	return err
}

func listCommand() *cobra.Command {
	var only filter
	command := remote.Command("list", "List orders, the latest changed first", cobra.NoArgs, func(s *remote.Session, _ []string) error {
		return showRoute(s, only.route(), showOrders)
	})
	only.addFlags(command.Flags())
	return command
}

func showOrders(s *remote.Session, orders []curation.Order) {
	var rows [][]string
	for _, o := range orders {
		budget := o.Currency + " " + o.Budget.String()
		rows = append(rows, []string{o.ID, o.Status, o.Advertiser, o.Buyer, budget, terminal.When(o.Start), terminal.When(o.End)})
	}
	s.Table("ORDER,STATUS,ADVERTISER,BUYER,BUDGET,START,END", rows)
}

func show(s *remote.Session, args []string) error {
	return showRoute(s, "/admin/orders/"+url.PathEscape(args[0]), showOrder)
}

func showOrder(s *remote.Session, o curation.Order) {
	s.Line("%s is %s: %s %s for %s, bought by %s on %s\n", o.ID, o.Status, o.Currency, o.Budget, o.Advertiser, o.Buyer, o.Account)
	if o.Fee.IsPositive() {
		s.Line("It also owes a cancellation fee of %s %s.\n", o.Currency, o.Fee)
	}
	var rows [][]string
	for _, p := range o.Packages {
		rows = append(rows, []string{
			p.ID, p.Status, p.ProductID, p.Price.String() + " " + p.Model, p.Budget.String(), p.Spend.String(),
			strconv.FormatInt(p.Delivered, 10), terminal.When(p.Start), terminal.When(p.End), string(p.Instructions),
		})
	}
	s.Table("PACKAGE,STATUS,PRODUCT,PRICE,BUDGET,SPEND,DELIVERED,START,END,INSTRUCTIONS", rows)
	s.Line("")
	for _, entry := range o.History {
		s.Line("%s  revision %d  %s", terminal.When(entry.At), entry.Revision, entry.Summary)
	}
	for _, f := range o.Feedback {
		s.Line("%s  the buyer scores %s of %s at %s",
			terminal.When(f.Period.End), cmp.Or(f.Metric, "overall_performance"), cmp.Or(f.PackageID, "the order"), f.Index)
	}
}

func exportCommand() *cobra.Command {
	var format, output string
	var only filter
	export := func(s *remote.Session, _ []string) error {
		if s.AsJSON {
			return s.Download(only.route(), output)
		}
		return s.Download(only.route()+"&format="+url.QueryEscape(argument.Format(format, output, "csv")), output)
	}
	command := remote.Command("export", "Write a row for each package, for the ad server", cobra.NoArgs, export)
	only.addFlags(command.Flags())
	command.Flags().StringVar(&format, "format", "", "csv, tsv or xlsx (default: the output's extension, else csv)")
	command.Flags().StringVarP(&output, "output", "o", "", "`FILE` to write, in place of standard output")
	return command
}

func reportCommand() *cobra.Command {
	var sheets argument.Sheets
	load := func(s *remote.Session, paths []string) error {
		options, err := sheets.Options()
		if err != nil {
			return err
		}
		body, err := s.Upload(s.Context(), "/admin/delivery", paths, options)
		if err != nil {
			return err
		}
		report, err := readAnswer(s, body, showReport)
		if err == nil && len(report.Problems) > 0 {
			return fmt.Errorf("nothing was changed, because of these problems:\n  %s", strings.Join(report.Problems, "\n  "))
		}
		return err
	}
	command := remote.Command("report FILE…", "Load an ad server's daily delivery from CSV, TSV or XLSX", cobra.MinimumNArgs(1), load)
	sheets.AddFlags(command.Flags())
	return command
}

func showReport(s *remote.Session, r curation.DeliveryReport) {
	if len(r.UnusedColumns) > 0 {
		s.Line("Columns not used: %s", strings.Join(r.UnusedColumns, ", "))
	}
	verb := "Loaded"
	if !r.Applied {
		verb = "Nothing stored; read"
	}
	s.Line("%s %d package days of %d orders. Rows that name no order: %d.", verb, r.Days, r.Orders, r.Skipped)
}
