package model_test

import (
	"strings"
	"testing"

	"github.com/avails/avails/cmd/avails/internal/model"
	"github.com/avails/avails/curation"
	"github.com/avails/avails/internal/testing/check"
)

func TestProgressIsALineForEachFiftyMegabytes(t *testing.T) {
	var out strings.Builder
	show := model.ShowProgress(&out)
	for _, megabytes := range []int64{0, 20, 55, 70, 80} {
		show(curation.PullProgress{File: "weights", Done: megabytes * 1e6, Total: 80e6})
	}
	check.Equal(t, "lines", out.String(), "weights: 0% of 80.0 MB\nweights: 68% of 80.0 MB\nweights: 100% of 80.0 MB\n")
}
