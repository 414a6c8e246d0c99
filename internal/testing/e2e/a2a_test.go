package e2e_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/a2aproject/a2a-go/v2/a2a"
	"github.com/a2aproject/a2a-go/v2/a2aclient"
	"github.com/a2aproject/a2a-go/v2/a2aclient/agentcard"
	"github.com/a2aproject/a2a-go/v2/a2acompat/a2av0"

	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/spectest"
)

const profileURI = "https://adcontextprotocol.org/extensions/adcp/v3"

type withToken string

func (token withToken) RoundTrip(r *http.Request) (*http.Response, error) {
	r = r.Clone(r.Context())
	r.Header.Set("Authorization", "Bearer "+string(token))
	return http.DefaultTransport.RoundTrip(r)
}

// sdkClient is a2a-go's own client, made from the card, in one version of the wire.
func sdkClient(t *testing.T, s *e2e.Server, token string, version a2a.ProtocolVersion) *a2aclient.Client {
	t.Helper()
	card, err := agentcard.DefaultResolver.Resolve(t.Context(), s.URL)
	if err != nil {
		t.Fatal(err)
	}
	httpClient := &http.Client{Transport: withToken(token)}
	transport := a2aclient.WithJSONRPCTransport(httpClient)
	if version == a2av0.Version {
		transport = a2aclient.WithCompatTransport(version, a2a.TransportProtocolJSONRPC,
			a2av0.NewJSONRPCTransportFactory(a2av0.JSONRPCTransportConfig{Client: httpClient}))
	}
	client, err := a2aclient.NewFromCard(t.Context(), card, a2aclient.WithDefaultsDisabled(), transport)
	if err != nil {
		t.Fatal(err)
	}
	return client
}

func saying(text string, on a2a.TaskID) *a2a.SendMessageRequest {
	message := a2a.NewMessage(a2a.MessageRoleUser, a2a.NewTextPart(text))
	message.TaskID = on
	return &a2a.SendMessageRequest{Message: message}
}

func sdkSend(t *testing.T, client *a2aclient.Client, request *a2a.SendMessageRequest) *a2a.Task {
	t.Helper()
	result, err := client.SendMessage(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	return result.(*a2a.Task)
}

func artifactOf(t *testing.T, artifact *a2a.Artifact) e2e.Doc {
	t.Helper()
	text, err := json.Marshal(artifact.Parts[0].Data())
	if err != nil {
		t.Fatal(err)
	}
	return e2e.Parse(string(text))
}

func TestA2AClientOfEachVersion(t *testing.T) {
	t.Parallel()
	servers, _, _ := replicas(t, "", "api", "api", "worker")
	for _, version := range []a2a.ProtocolVersion{a2a.Version, a2av0.Version} {
		t.Run(string(version), func(t *testing.T) {
			ctx := t.Context()
			here, there := sdkClient(t, servers[0], e2e.Buyer, version), sdkClient(t, servers[1], e2e.Buyer, version)
			stranger := sdkClient(t, servers[1], e2e.Buyer2, version)

			done := sdkSend(t, here, saying("podcast ads for hikers", ""))
			equal(t, "state", done.Status.State, a2a.TaskStateCompleted)
			servers[0].Validate("get_products", artifactOf(t, done.Artifacts[0]))
			fetched, err := there.GetTask(ctx, &a2a.GetTaskRequest{ID: done.ID})
			if err != nil {
				t.Fatal(err)
			}
			equal(t, "result on another replica", artifactOf(t, fetched.Artifacts[0]).Raw(), artifactOf(t, done.Artifacts[0]).Raw())
			if _, err := there.CancelTask(ctx, &a2a.CancelTaskRequest{ID: done.ID}); !errors.Is(err, a2a.ErrTaskNotCancelable) {
				t.Errorf("canceling a completed task: %v", err)
			}
			if _, err := stranger.GetTask(ctx, &a2a.GetTaskRequest{ID: done.ID}); !errors.Is(err, a2a.ErrTaskNotFound) {
				t.Errorf("another buyer's get: %v", err)
			}

			var states []a2a.TaskState
			var products int
			for event, err := range here.SendStreamingMessage(ctx, saying("CTV for car buyers", "")) {
				switch e := event.(type) {
				case nil:
					t.Fatal(err)
				case *a2a.Task:
					states = append(states, e.Status.State)
				case *a2a.TaskStatusUpdateEvent:
					states = append(states, e.Status.State)
				case *a2a.TaskArtifactUpdateEvent:
					products = len(artifactOf(t, e.Artifact).List("products"))
				}
			}
			equal(t, "streamed states", slices.Compact(states),
				[]a2a.TaskState{a2a.TaskStateSubmitted, a2a.TaskStateWorking, a2a.TaskStateCompleted})
			equal(t, "streamed any product", products > 0, true)

			vague := sdkSend(t, here, saying("hi", ""))
			equal(t, "state", vague.Status.State, a2a.TaskStateInputRequired)
			mentions(t, vague.Status.Message.Parts[0].Text(), "?")
			var last a2a.Event
			for event, err := range there.SubscribeToTask(ctx, &a2a.SubscribeToTaskRequest{ID: vague.ID}) {
				if err != nil {
					t.Fatal(err)
				}
				if last == nil {
					answered := sdkSend(t, here, saying("podcasts about software", vague.ID))
					equal(t, "the answered task", answered.ID, vague.ID)
					mentions(t, artifactOf(t, answered.Artifacts[0]).S("products.0.channels"), "podcast")
				}
				last = event
			}
			equal(t, "last state", last.(*a2a.TaskStatusUpdateEvent).Status.State, a2a.TaskStateCompleted)

			open := sdkSend(t, here, saying("hello", ""))
			hook := e2e.NewHook(t, nil)
			config, err := there.CreateTaskPushConfig(ctx, &a2a.PushConfig{TaskID: open.ID, ID: "one", URL: hook.URL, Token: "t0ken"})
			if err != nil || config.ID != "one" {
				t.Fatal(config, err)
			}
			spare, _ := there.CreateTaskPushConfig(ctx, &a2a.PushConfig{TaskID: open.ID, URL: hook.URL + "/spare"})
			if err := here.DeleteTaskPushConfig(ctx, &a2a.DeleteTaskPushConfigRequest{TaskID: open.ID, ID: spare.ID}); err != nil {
				t.Error(err)
			}
			configs, err := here.ListTaskPushConfigs(ctx, &a2a.ListTaskPushConfigRequest{TaskID: open.ID})
			got, _ := here.GetTaskPushConfig(ctx, &a2a.GetTaskPushConfigRequest{TaskID: open.ID, ID: "one"})
			if err != nil || len(configs) != 1 || got.URL != hook.URL {
				t.Errorf("configs %v, got %v: %v", configs, got, err)
			}
			canceled, err := there.CancelTask(ctx, &a2a.CancelTaskRequest{ID: open.ID})
			if err != nil || canceled.Status.State != a2a.TaskStateCanceled {
				t.Fatal(canceled, err)
			}
			push := hook.Next()
			equal(t, "token", push.Header.Get("X-A2A-Notification-Token"), "t0ken")
			if version == a2a.Version {
				expect(t, push.Doc, "task.id", string(open.ID), "task.status.state", "TASK_STATE_CANCELED")
			} else {
				expect(t, push.Doc, "kind", "task", "id", string(open.ID), "status.state", "canceled")
			}
			// The SDK's 0.3 client cannot list.
			if version == a2a.Version {
				checkListing(ctx, t, there, stranger, open.ID)
			} else {
				expect(t, servers[0].RPC(e2e.Buyer, "tasks/list", `{"page_size":1}`).Doc, "result.tasks.0.id", string(open.ID), "result.tasks.1", "")
			}
		})
	}
}

func checkListing(ctx context.Context, t *testing.T, owner, stranger *a2aclient.Client, latest a2a.TaskID) {
	t.Helper()
	var ids []a2a.TaskID
	for request := (&a2a.ListTasksRequest{PageSize: 3}); ; {
		page, err := owner.ListTasks(ctx, request)
		if err != nil {
			t.Fatal(err)
		}
		for _, task := range page.Tasks {
			ids = append(ids, task.ID)
		}
		if request.PageToken = page.NextPageToken; request.PageToken == "" {
			equal(t, "tasks walked", len(ids), page.TotalSize)
			break
		}
	}
	equal(t, "the task updated last", ids[0], latest)
	theirs, err := stranger.ListTasks(ctx, &a2a.ListTasksRequest{})
	if err != nil || len(theirs.Tasks) != 0 {
		t.Errorf("another buyer lists %v: %v", theirs, err)
	}
}

func TestRepliesEqualTheSDKsOwnEncoding(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	for _, input := range []string{
		`{"buying_mode":"wholesale"}`, `{"brief":"podcast <ads> & \"more\""}`, `{"brief":"hi"}`,
		`{"brief":"a bespoke hiking package"}`, `{"brief":7}`,
	} {
		ours := s.RPC(e2e.Buyer, "SendMessage", e2e.Message("", "get_products", input)).S("result.task")
		var task a2a.Task
		if err := json.Unmarshal([]byte(ours), &task); err != nil {
			t.Fatal(err)
		}
		// The SDK drops a timestamp's trailing zeros; we keep them, as A2A shows them.
		stamp := e2e.Parse(ours).S("status.timestamp")
		ours = strings.Replace(ours, stamp, must(time.Parse(time.RFC3339, stamp)).Format(time.RFC3339Nano), 1)
		theirs, _ := json.Marshal(&task)
		equal(t, input, e2e.Parse(ours).Canonical(), e2e.Parse(string(theirs)).Canonical())
	}
}

func TestOfficialAdCPClients(t *testing.T) {
	t.Parallel()
	for _, major := range []string{"6", "14"} {
		t.Run(major, func(t *testing.T) {
			t.Parallel()
			program := filepath.Join(spectest.SDK(t, major), "node_modules/@adcp/sdk/bin/adcp.js")
			s := e2e.Demo(t, "")
			command := exec.CommandContext(t.Context(), "node", program, s.URL, "get_products",
				`{"buying_mode":"brief","brief":"host-read podcast ads","adcp_version":"3.1"}`,
				"--protocol", "a2a", "--auth", e2e.Buyer, "--json", "--allow-http")
			command.Env = append(os.Environ(), "ADCP_SKIP_VERSION_CHECK=1", "HOME="+t.TempDir())
			output, err := command.Output()
			if err != nil {
				t.Fatalf("%v: %s", err, output)
			}
			mentions(t, e2e.Parse(string(output)).S("data.products.0.channels"), "podcast")
		})
	}
}

func TestProfileVectors(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile(spectest.Path(t, "spec/vectors/a2a-profile-extension-v3.json"))
	if err != nil {
		t.Fatal(err)
	}
	s, vectors := e2e.Demo(t, ""), e2e.Parse(string(text)).List("invocation_vectors")
	card := s.HTTP("", "/.well-known/agent-card.json", "", "Host", "evil.example", "X-Forwarded-Host", "evil.example")
	expect(t, card.Doc, "capabilities.extensions.0.uri", profileURI, "capabilities.extensions.0.params", "",
		"url", s.URL+"/a2a", "supportedInterfaces.0.url", s.URL+"/a2a")
	equal(t, "any vectors", len(vectors) > 0, true)
	for _, vector := range vectors {
		message, extensions := vector.S("message"), vector.S("headers.A2A-Extensions")
		if id := vector.S("message.taskId"); id != "" {
			message = strings.Replace(message, id, s.Call(e2e.Buyer, "get_products", `{"brief":"hi"}`).S("task_id"), 1)
		}
		reply := s.RPC(e2e.Buyer, "SendMessage", `{"message":`+message+`}`, "A2A-Version", "1.0", "A2A-Extensions", extensions)
		// The profile is optional here, so a call without it is plain A2A.
		equal(t, vector.S("id")+" accepted", reply.At("result.task").Exists(), vector.At("valid").Bool() || extensions == "")
		equal(t, vector.S("id")+" activated", reply.Header.Get("A2A-Extensions") == profileURI, extensions != "")
	}
	slow := e2e.Message("", "get_products", `{"brief":"a bespoke hiking package"}`, `"configuration":{"returnImmediately":true}`)
	receipt := s.RPC(e2e.Buyer, "SendMessage", slow, "A2A-Extensions", profileURI).At("result.task")
	expect(t, receipt, "status.state", "TASK_STATE_COMPLETED", "artifacts.0.parts.0.data.status", "submitted", "artifacts.0.metadata", "")
	expect(t, s.RPC(e2e.Buyer, "GetTask", `{"id":"`+receipt.S("id")+`"}`).Doc,
		"result.artifacts.0.parts.0.data.task_id", receipt.S("artifacts.0.parts.0.data.task_id"))
}

func TestSomeoneElsesTaskIsLikeNone(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "")
	id := s.Call(e2e.Buyer, "get_products", `{"brief":"hi",`+demoAccount+`}`).S("task_id")
	hook := e2e.NewHook(t, nil)
	attempts := func(token, id string) (replies []string) {
		for _, method := range []string{"tasks/get", "tasks/cancel", "tasks/resubscribe", "GetTask", "CancelTask", "SubscribeToTask",
			"tasks/pushNotificationConfig/get", "tasks/pushNotificationConfig/list",
			"tasks/pushNotificationConfig/delete", "ListTaskPushNotificationConfigs"} {
			replies = append(replies, s.RPC(token, method, `{"id":"`+id+`","taskId":"`+id+`","pushNotificationConfigId":"x"}`).Body)
		}
		return append(replies,
			s.RPC(token, "CreateTaskPushNotificationConfig", `{"taskId":"`+id+`","url":"`+hook.URL+`"}`).Body,
			s.RPC(token, "message/send", e2e.Message(id, "get_products", `{"brief":"podcasts"}`)).Body,
			s.Call(token, "get_task_status", `{"task_id":"`+id+`"}`).Raw(),
			s.Call(token, "continue_task", `{"task_id":"`+id+`","input":"podcasts"}`).Raw())
	}
	for _, token := range []string{e2e.Buyer2, "", e2e.Reviewer} {
		equal(t, "replies to "+token, attempts(token, id), attempts(token, "task_none"))
	}
	expect(t, s.Call(e2e.Buyer, "tasks/get", `{"task_id":"`+id+`"}`), "status", "input-required", "task_type", "get_products")

	s.Run(e2e.Admin, "account", "revoke", "acc_demo", e2e.Buyer)
	equal(t, "replies once the account is taken away", attempts(e2e.Buyer, id), attempts(e2e.Buyer, "task_none"))
	expect(t, s.Call(e2e.Buyer, "list_tasks", `{}`), "tasks", "[]")

	anonymous := s.Call("", "get_products", `{"brief":"podcasts"}`).S("task_id")
	expect(t, s.RPC("", "tasks/get", `{"id":"`+anonymous+`"}`).Doc, "result.status.state", "completed")
	expect(t, s.Call("", "list_tasks", `{}`), "adcp_error.code", "AUTH_MISSING")
}
