package e2e_test

import (
	"testing"

	"github.com/avails/avails/internal/testing/e2e"
)

func TestMain(m *testing.M) { e2e.Main(m) }
