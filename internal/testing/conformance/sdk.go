package main

import (
	"bytes"
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/avails/avails/internal/testing/spectest"
)

const (
	sdkVersion        = "14.0.0-beta.7"
	complianceVersion = "3.1.18"
	// youngHeap spares the collector: the runner compiles the schemas again for each storyboard.
	youngHeap = "--max-semi-space-size=128"
)

//go:embed controller_schema.js
var controllerSchema string

// sdk is the installed @adcp/sdk, and a copy of its schemas with the one that it lacks.
type sdk struct{ root, schemas string }

func prepareSDK(ctx context.Context, scratch string) (s sdk, err error) {
	given := os.Getenv("AVAILS_SDK_14")
	folder, err := filepath.Abs(cmp.Or(given, filepath.Join(scratch, "sdk")))
	if err != nil {
		return s, err
	}
	if given == "" {
		install := exec.CommandContext(ctx, "npm", "install", "--prefix", folder, "--no-audit",
			"--no-fund", "--ignore-scripts", "@adcp/sdk@"+sdkVersion)
		if _, err := output(install); err != nil {
			return s, err
		}
	}
	s = sdk{filepath.Join(folder, "node_modules", "@adcp", "sdk"), filepath.Join(scratch, "schemas")}
	var installed struct {
		Version string `json:"version"`
	}
	manifest, _ := os.ReadFile(filepath.Join(s.root, "package.json"))
	if json.Unmarshal(manifest, &installed) != nil || installed.Version != sdkVersion {
		return s, fmt.Errorf("%s does not have @adcp/sdk %s in node_modules; unset AVAILS_SDK_14 to have it installed", folder, sdkVersion)
	}
	if err := os.CopyFS(s.schemas, os.DirFS(filepath.Join(s.root, "dist", "lib", "schemas-data", "3.1"))); err != nil {
		return s, err
	}
	return s, s.addControllerSchema(ctx)
}

// addControllerSchema supplies the schema that the package lacks, without which its runner fails every
// step that names it. It is the official one where ../shared has that, and else the SDK's own validator.
func (s sdk) addControllerSchema(ctx context.Context) error {
	const name, official = "comply-test-controller-response.json", "3.1.19"
	var schema []byte
	var err error
	if spectest.Present() {
		schema, err = os.ReadFile(filepath.Join(spectest.Root(), "..", "shared", "spec", "adcp-"+official, "compliance", name))
		schema = bytes.ReplaceAll(schema, []byte("/schemas/"+official+"/"), []byte("/schemas/"+complianceVersion+"/"))
	} else {
		schema, err = output(exec.CommandContext(ctx, "node", "-e", controllerSchema, s.root))
	}
	folder := filepath.Join(s.schemas, "compliance")
	return errors.Join(err, os.Mkdir(folder, 0o700), os.WriteFile(filepath.Join(folder, name), schema, 0o600))
}

// call runs the SDK's command and reads the JSON that it prints, whatever its exit status.
func (s sdk) call(ctx context.Context, agent *sandbox, result any, args ...string) error {
	// Node is called directly, with no version check, so that nothing leaves the machine.
	command := exec.CommandContext(ctx, "node", append([]string{youngHeap, filepath.Join(s.root, "bin", "adcp.js")}, args...)...)
	command.Env = append(os.Environ(), "ADCP_SKIP_VERSION_CHECK=1", "NODE_EXTRA_CA_CERTS="+agent.certificate)
	// A file, because Node exits before it has written all of a long report to a pipe.
	printed, err := os.CreateTemp(filepath.Dir(agent.certificate), "report-")
	if err != nil {
		return err
	}
	defer printed.Close()
	var complaints bytes.Buffer
	command.Stdout, command.Stderr = printed, &complaints
	ended := command.Run()
	text, err := os.ReadFile(printed.Name())
	if err == nil {
		err = json.Unmarshal(text, result, jsontext.AllowInvalidUTF8(true))
	}
	if err != nil {
		return fmt.Errorf("adcp %s gave no report: %w\n%.2000s", args[0], errors.Join(ended, err), &complaints)
	}
	return nil
}
