package inventory

import (
	"fmt"
	"strings"
	"testing"

	"github.com/avails/avails/internal/testing/check"
)

func TestAnImportEndsWithAReportOrARefusal(t *testing.T) {
	const step = `{"progress":"Reading\u001b."}` + "\n"
	for last, says := range map[string]string{
		`{"report":{"unchanged":3}}`:                             "<nil>",
		`{"adcp_error":{"code":"CONFLICT","message":"no room"}}`: "no room",
		`{"repo`: "applied whole or not at all",
		``:       "applied whole or not at all",
	} {
		var progress strings.Builder
		report, err := awaitReport(strings.NewReader(step+last), &progress)
		if !strings.Contains(fmt.Sprint(err), says) || err == nil && report.Unchanged != 3 {
			t.Errorf("%s gave %+v, %v", last, report, err)
		}
		check.Equal(t, "progress", progress.String(), "Reading .\n")
	}
}
