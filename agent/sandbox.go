package agent

import (
	"context"
	"fmt"

	"github.com/avails/avails/curation"
	"github.com/avails/avails/deploy/demo"
)

// stockSandbox adds the products that conformance storyboards expect a seller to have already.
func (a *Agent) stockSandbox(ctx context.Context) error {
	files := []curation.File{{Name: "sandbox.json", Data: demo.SandboxProducts()}}
	report, err := a.skills.Curation.Import(ctx, files, curation.ImportOptions{})
	if err == nil && !report.Applied {
		err = fmt.Errorf("load the sandbox's products: %v", report.Problems)
	}
	return err
}
