package e2e_test

import (
	"errors"
	"io"
	"net/http"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/spectest"
	"github.com/avails/avails/internal/testing/storetest"
)

// container is what a deploy file runs: a command, its variables, the paths that are probed, and where its settings are mounted.
type container struct {
	args, env, probes []string
	settings          string
}

func deployFile(name string) string {
	return string(must(os.ReadFile(filepath.Join(spectest.Root(), "deploy", name))))
}

func within(text, pattern string) string {
	return regexp.MustCompile(`(?m)` + pattern).FindStringSubmatch(text)[1]
}

// inImage adds what the Dockerfile gives a container of Avails.
func inImage(image string, c container) container {
	if dockerfile := deployFile("Dockerfile"); image == "avails" {
		c.args = slices.Concat([]string{within(dockerfile, `^ENTRYPOINT \["(.*)"\]`)}, c.args)
		c.env = append([]string{within(dockerfile, `^ENV (.*)`)}, c.env...)
		c.probes = append(c.probes, within(dockerfile, `^HEALTHCHECK .*:8080(.*)"\]`))
	}
	return c
}

func composeContainers(t *testing.T) (containers []container) {
	var file struct {
		Services map[string]struct {
			Image            string
			Command, Secrets []string
			Environment      map[string]string
		}
	}
	text := regexp.MustCompile(`\$\{\w+:-(.*)\}`).ReplaceAllString(deployFile("compose.yaml"), "$1")
	equal(t, "reading compose.yaml", yaml.Unmarshal([]byte(text), &file), nil)
	for _, service := range file.Services {
		c := container{args: service.Command, settings: "/run/secrets/" + strings.Join(service.Secrets, "")}
		for name, value := range service.Environment {
			c.env = append(c.env, name+"="+value)
		}
		containers = append(containers, inImage(service.Image, c))
	}
	return containers
}

func kubernetesContainers(t *testing.T) (containers []container) {
	type probe struct {
		Get struct{ Path string } `yaml:"httpGet"`
	}
	type spec struct {
		Image  string
		Args   []string
		Env    []struct{ Name, Value string }
		Mounts []struct {
			Path string `yaml:"mountPath"`
		} `yaml:"volumeMounts"`
		Startup   probe `yaml:"startupProbe"`
		Liveness  probe `yaml:"livenessProbe"`
		Readiness probe `yaml:"readinessProbe"`
	}
	objects := yaml.NewDecoder(strings.NewReader(deployFile("kubernetes/avails.yaml") + "---\n" + deployFile("kubernetes/storage.yaml")))
	for {
		var object struct {
			Spec struct {
				Template struct{ Spec struct{ Containers []spec } }
			}
		}
		if err := objects.Decode(&object); errors.Is(err, io.EOF) {
			return containers
		} else if err != nil {
			t.Fatal(err)
		}
		for _, s := range object.Spec.Template.Spec.Containers {
			c := container{args: s.Args, probes: []string{s.Startup.Get.Path, s.Liveness.Get.Path, s.Readiness.Get.Path}}
			for _, variable := range s.Env {
				c.env = append(c.env, variable.Name+"="+variable.Value)
			}
			for _, mount := range s.Mounts {
				c.settings = path.Join(mount.Path, "avails.yaml")
			}
			containers = append(containers, inImage(s.Image, c))
		}
	}
}

func unitContainers(*testing.T) []container {
	return []container{{args: strings.Fields(within(deployFile("avails.service"), `^ExecStart=(.*)`)), settings: "/etc/avails/avails.yaml"}}
}

// No container engine is needed: each file's commands run here, with only their addresses and paths replaced.
func TestDeployFilesRunWhatTheySay(t *testing.T) {
	t.Parallel()
	storetest.NeedRedis(t)
	for name, read := range map[string]func(*testing.T) []container{
		"Compose": composeContainers, "Kubernetes": kubernetesContainers, "systemd": unitContainers,
	} {
		t.Run(name, func(t *testing.T) { runContainers(t, read(t)) })
	}
}

func runContainers(t *testing.T, containers []container) {
	local := []string{"/usr/local/bin/avails", "avails", "/var/lib/avails", "state"}
	var agents []container
	for _, c := range containers {
		switch c.args[0] {
		case "redis-server":
			// The test's own Redis must not supply what the file lacks.
			local = append(local, "redis://redis:6379", e2e.Redis(t, append([]string{"--appendonly", "no"}, c.args[1:]...)...).URL)
		case "nats-server":
			flags := strings.Replace(strings.Join(c.args[1:], " "), "8222", portOf(e2e.FreeAddress(t)), 1)
			mentions(t, flags, "--jetstream")
			local = append(local, "nats://nats:4222", e2e.NATS(t, strings.Fields(flags)...).URL)
		default:
			agents = append(agents, c)
		}
	}
	settings := filepath.Join(t.TempDir(), "avails.yaml")
	admin := e2e.Parse(e2e.Prepare(t, "").Run("", "init", "--config", settings, "--json")).S("token")
	var apis []*e2e.Server
	for _, c := range agents {
		s := e2e.Prepare(t, "")
		address := strings.TrimPrefix(s.URL, "http://")
		replace := strings.NewReplacer(append([]string{c.settings, settings, "0.0.0.0:8080", address}, local...)...).Replace
		s.Args, s.Env = strings.Fields(replace(strings.Join(c.args, " "))), strings.Fields(replace(strings.Join(c.env, " ")))
		if c.env == nil {
			s.Env = []string{"AVAILS_LISTEN=" + address}
		}
		equal(t, "the program", s.Args[0], "avails")
		s.Args[0] = e2e.Binary(t)
		s.Start()
		for _, probe := range c.probes {
			equal(t, probe, s.HTTP("", probe, "").Status, http.StatusOK)
		}
		if omits(t, s.Output(), "Redis may", "Redis does not"); s.HTTP("", "/.well-known/agent-card.json", "").Status == http.StatusOK {
			apis = append(apis, s)
		}
	}
	equal(t, "API processes", len(apis), 1)
	apis[0].Run(admin, "import", apis[0].File("card.csv", "id,name,channel,cpm\na,Podcast ads,podcast,5\n"))
	workIsDone(t, apis[0], admin)
}

func TestVersion(t *testing.T) {
	t.Parallel()
	mentions(t, e2e.Prepare(t, "").Run("", "--version"), "avails version v")
}
