package main

import (
	"cmp"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/spf13/cobra"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/client"
)

func ordersCommand() *cobra.Command {
	return group("orders", "Hand orders to ad operations, and load their delivery", ordersList(), ordersShow(), ordersExport(), ordersReport())
}

// orderFilterFlags adds --status and --since, and returns a function that gives them as a query.
func orderFilterFlags(command *cobra.Command) func() string {
	status := command.Flags().String("status", "", "only pending_start, active, paused, completed or canceled orders")
	since := command.Flags().String("since", "", "only orders booked or changed from this `DAY` or time on")
	return func() string { return url.Values{"status": {*status}, "since": {*since}}.Encode() }
}

// readAnswer shows the JSON that a route answered with, and closes it.
func readAnswer[T any](s *session, body io.ReadCloser, show func(T)) (answer T, err error) {
	defer body.Close()
	text, err := io.ReadAll(body)
	if err == nil {
		err = json.Unmarshal(text, &answer)
	}
	if err != nil {
		return answer, err
	}
	return answer, present(s, client.Reply{Payload: text}, show)
}

func showRoute[T any](s *session, route string, show func(T)) error {
	body, err := s.Do(s.Context(), http.MethodGet, route, "", nil)
	if err == nil {
		_, err = readAnswer(s, body, show)
	}
	return err
}

func ordersList() *cobra.Command {
	var query func() string
	command := remote("list", "List orders, the latest changed first", cobra.NoArgs, func(s *session, _ []string) error {
		return showRoute(s, "/admin/orders?"+query(), func(orders []curation.Order) {
			var rows [][]string
			for _, o := range orders {
				rows = append(rows, []string{o.ID, o.Status, o.Advertiser, o.Buyer, o.Currency + " " + o.Budget.String(), when(o.Start), when(o.End)})
			}
			s.table("ORDER,STATUS,ADVERTISER,BUYER,BUDGET,START,END", rows)
		})
	})
	query = orderFilterFlags(command)
	return command
}

func ordersShow() *cobra.Command {
	return remote("show ID", "Show an order with its packages, history and feedback", cobra.ExactArgs(1), func(s *session, args []string) error {
		return showRoute(s, "/admin/orders/"+url.PathEscape(args[0]), func(o curation.Order) {
			s.line("%s is %s: %s %s for %s, bought by %s on %s\n", o.ID, o.Status, o.Currency, o.Budget, o.Advertiser, o.Buyer, o.Account)
			var rows [][]string
			for _, p := range o.Packages {
				rows = append(rows, []string{
					p.ID, p.Status, p.ProductID, p.Price.String() + " " + p.Model, p.Budget.String(), p.Spend.String(),
					strconv.FormatInt(p.Delivered, 10), when(p.Start), when(p.End), string(p.Instructions),
				})
			}
			s.table("PACKAGE,STATUS,PRODUCT,PRICE,BUDGET,SPEND,DELIVERED,START,END,INSTRUCTIONS", rows)
			s.line("")
			for _, entry := range o.History {
				s.line("%s  revision %d  %s", when(entry.At), entry.Revision, entry.Summary)
			}
			for _, f := range o.Feedback {
				s.line("%s  the buyer scores %s of %s at %s", when(f.Period.End), cmp.Or(f.Metric, "overall_performance"), cmp.Or(f.PackageID, "the order"), f.Index)
			}
		})
	})
}

func ordersExport() *cobra.Command {
	var format, output string
	var query func() string
	command := remote("export", "Write a row for each package, for the ad server", cobra.NoArgs, func(s *session, _ []string) error {
		if s.asJSON {
			return s.download("/admin/orders?"+query(), output)
		}
		format = cmp.Or(format, strings.ToLower(strings.TrimPrefix(filepath.Ext(output), ".")), "csv")
		return s.download("/admin/orders?"+query()+"&format="+url.QueryEscape(format), output)
	})
	query = orderFilterFlags(command)
	command.Flags().StringVar(&format, "format", "", "csv, tsv or xlsx (default: the output's extension, else csv)")
	command.Flags().StringVarP(&output, "output", "o", "", "`FILE` to write, in place of standard output")
	return command
}

func ordersReport() *cobra.Command {
	var options curation.ImportOptions
	var columns []string
	command := remote("report FILE…", "Load an ad server's daily delivery from CSV, TSV or XLSX", cobra.MinimumNArgs(1), func(s *session, paths []string) (err error) {
		if options.Columns, err = columnMapping(columns); err != nil {
			return err
		}
		body, err := s.Upload(s.Context(), "/admin/delivery", paths, options)
		if err != nil {
			return err
		}
		report, err := readAnswer(s, body, func(r curation.DeliveryReport) {
			if len(r.UnusedColumns) > 0 {
				s.line("Columns not used: %s", strings.Join(r.UnusedColumns, ", "))
			}
			verb := "Loaded"
			if !r.Applied {
				verb = "Nothing stored; read"
			}
			s.line("%s %d package days of %d orders. Rows that name no order: %d.", verb, r.Days, r.Orders, r.Skipped)
		})
		if err == nil && len(report.Problems) > 0 {
			return fmt.Errorf("nothing was changed, because of these problems:\n  %s", strings.Join(report.Problems, "\n  "))
		}
		return err
	})
	addTableFlags(command, &options, &columns)
	return command
}
