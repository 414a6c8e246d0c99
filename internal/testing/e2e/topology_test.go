package e2e_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
	"github.com/redis/go-redis/v9"

	"github.com/avails/avails/internal/store"
	"github.com/avails/avails/internal/testing/e2e"
	"github.com/avails/avails/internal/testing/storetest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func tempFile(t *testing.T, content []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, content, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// identity is a certificate for 127.0.0.1 that is its own authority, for servers and clients alike.
type identity struct{ cert, key string }

func newIdentity(t *testing.T) identity {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: "test"}, NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign | x509.KeyUsageDigitalSignature,
	}
	return identity{
		tempFile(t, pem.EncodeToMemory(&pem.Block{
			Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)),
		})),
		tempFile(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(key))})),
	}
}

// settings are the members of store that show the identity to a service.
func (id identity) settings(service string) string {
	return fmt.Sprintf("%[1]s_ca_file: %[2]q, %[1]s_cert_file: %[2]q, %[1]s_key_file: %[3]q", service, id.cert, id.key)
}

func portOf(address string) string { return address[strings.LastIndex(address, ":")+1:] }

func (id identity) redisFlags(address string) []string {
	return []string{
		"--tls-port", portOf(address), "--tls-cert-file", id.cert, "--tls-key-file", id.key,
		"--tls-ca-cert-file", id.cert, "--tls-replication", "yes",
	}
}

// securedRedis wants TLS and a client certificate at address. Its user has the rights that docs/operating.md names.
func securedRedis(t *testing.T, id identity, flags ...string) (server *e2e.Service, control *redis.Client, address string) {
	address = e2e.FreeAddress(t)
	common := strings.Fields("--repl-diskless-sync-delay 0 --requirepass root --masterauth root " +
		"--user avails on >hunter2 ~{avails}:* +@all -@dangerous +info")
	server = e2e.Redis(t, slices.Concat(id.redisFlags(address), common, flags)...)
	return server, redisClient(t, server, "root"), address
}

// workIsDone has a worker run a brief, and returns its task.
func workIsDone(t *testing.T, s *e2e.Server, token string) (id string) {
	t.Helper()
	storetest.Eventually(t, "a brief is accepted", func() bool {
		task := s.RPC(token, "message/send", e2e.Message("", "get_products", podcastBrief, `"configuration":{"blocking":false}`)).At("result")
		id = task.S("id")
		return task.S("status.state") == "submitted"
	})
	s.Settled(token, id, "completed")
	return id
}

func TestTLSAndPasswords(t *testing.T) {
	t.Parallel()
	id, stranger := newIdentity(t), newIdentity(t)
	_, _, address := securedRedis(t, id)
	bus := e2e.NATS(t, "--tlsverify", "--tlscert", id.cert, "--tlskey", id.key,
		"--tlscacert", id.cert, "--user", "avails", "--pass", "swordfish")
	right := strings.Join([]string{"store: {" + id.settings("redis") + ", " + id.settings("nats") + "}",
		"rediss://avails:hunter2@" + address, "tls://avails:swordfish@" + bus.Address}, "\n")
	given := strings.Split(right, "\n")
	s := e2e.Demo(t, given[0], "--redis", given[1], "--nats", given[2])
	workIsDone(t, s, e2e.Buyer)
	s.Run(e2e.Admin, "backup", "store.backup")
	omits(t, s.Output(), "hunter2", "swordfish", `"warn"`)

	for _, c := range []struct{ old, replacement, says string }{
		{"hunter2", "hunter2x", "WRONGPASS"}, {"swordfish", "swordfishx", "Authorization Violation"},
		{id.settings("redis"), stranger.settings("redis"), "unknown authority"},
		{id.settings("nats"), stranger.settings("nats"), "unknown authority"},
		{"rediss:", "redis:", "does not start with rediss"}, {"hunter2@", "hunter2%zz@", "Redis URL is malformed"},
		{"swordfish@", "swordfish%zz@", "NATS URL is malformed"},
	} {
		wrong := strings.Split(strings.Replace(right, c.old, c.replacement, 1), "\n")
		outcome := s.Try("", "serve", "--demo", "--listen", "127.0.0.1:0",
			"--config", s.File("wrong.yaml", wrong[0]), "--redis", wrong[1], "--nats", wrong[2])
		mentions(t, outcome.Stderr, c.says)
		omits(t, outcome.Stderr, "hunter2", "swordfish")
	}
}

// awaitReplica waits until a replica has all that its master has now.
func awaitReplica(t *testing.T, master *redis.Client) {
	conn := master.Conn()
	defer conn.Close()
	storetest.Eventually(t, "the replica has caught up", func() bool {
		return conn.Incr(t.Context(), "mark{avails}").Err() == nil && conn.Wait(t.Context(), 1, 500*time.Millisecond).Val() == 1
	})
}

func TestSentinelFailover(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	id, ctx := newIdentity(t), t.Context()
	master, control, address := securedRedis(t, id)
	_, replica, _ := securedRedis(t, id, "--replicaof", "127.0.0.1", portOf(address))
	awaitReplica(t, control)
	watching := e2e.FreeAddress(t)
	rules := "sentinel monitor main 127.0.0.1 " + portOf(address) +
		" 1\nsentinel auth-pass main root\nsentinel down-after-milliseconds main 3000\nrequirepass watchword\n"
	sentinel := e2e.NewProcess(t,
		append([]string{storetest.NeedRedis(t), tempFile(t, []byte(rules)), "--sentinel", "--bind", "127.0.0.1", "--port", "0"},
			id.redisFlags(watching)...)...)
	sentinel.Launch()
	sentinel.Await(func() bool { return strings.Contains(sentinel.Output(), "+slave") })

	s := e2e.Demo(t, "tasks: {lease: 1s}\nstore: {"+id.settings("redis")+"}",
		"--redis", "rediss+sentinel://:watchword@"+watching+"?master_name=main&username=avails&password=hunter2")
	task := workIsDone(t, s, e2e.Buyer)
	awaitReplica(t, control)
	master.Kill()
	workIsDone(t, s, e2e.Buyer)
	s.Settled(e2e.Buyer, task, "completed")
	mentions(t, replica.Info(ctx, "replication").Val(), "role:master")
}

// awaitNodes waits until every node's answer to a CLUSTER command has some text in it.
func awaitNodes(t *testing.T, what, command, text string, nodes ...*redis.Client) {
	storetest.Eventually(t, what, func() bool {
		return !slices.ContainsFunc(nodes, func(node *redis.Client) bool {
			answer, _ := node.Do(t.Context(), "CLUSTER", command).Text()
			return !strings.Contains(answer, text)
		})
	})
}

func awaitCluster(t *testing.T, nodes ...*redis.Client) {
	awaitNodes(t, "the cluster has formed", "INFO", "cluster_state:ok", nodes...)
}

func TestClusterFailover(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	id, ctx := newIdentity(t), t.Context()
	var servers []*e2e.Service
	var nodes []*redis.Client
	var addresses, gossip []string
	for i := range 4 {
		gossip = append(gossip, portOf(e2e.FreeAddress(t)))
		server, node, address := securedRedis(t, id, "--cluster-enabled", "yes", "--tls-cluster", "yes", "--cluster-port", gossip[i],
			"--cluster-node-timeout", "3000", "--maxmemory-policy", "allkeys-lru")
		servers, nodes, addresses = append(servers, server), append(nodes, node), append(addresses, address)
		if i < 3 {
			must(node.ClusterAddSlotsRange(ctx, i*16384/3, (i+1)*16384/3-1).Result())
		}
		// Equal epochs change as the nodes meet, and a replica that missed its master's last one gets no votes.
		must(node.Do(ctx, "CLUSTER", "SET-CONFIG-EPOCH", i+1).Result())
		must(node.Do(ctx, "CLUSTER", "MEET", "127.0.0.1", portOf(addresses[0]), gossip[0]).Result())
	}
	awaitCluster(t, nodes...)
	home, spare := int(must(nodes[0].ClusterKeySlot(ctx, "{avails}").Result()))*3/16384, nodes[3]
	must(spare.ClusterReplicate(ctx, must(nodes[home].ClusterMyID(ctx).Result())).Result())
	// The URL names only a node that does not have the store.
	url := "rediss+cluster://avails:hunter2@" + addresses[(home+1)%3]
	s := e2e.Demo(t, "tasks: {lease: 1s}\nstore: {"+id.settings("redis")+"}", "--redis", url)
	task := workIsDone(t, s, e2e.Buyer)
	mentions(t, s.Output(), "Redis may evict")
	awaitReplica(t, nodes[home])
	awaitNodes(t, "every voter knows the replica", "NODES", "slave", nodes...)
	servers[home].Kill()
	workIsDone(t, s, e2e.Buyer)
	s.Run(e2e.Admin, "backup", "store.backup")

	s.Stop()
	must(spare.FlushAll(ctx).Result())
	s.Run("", "restore", "--config", "settings.yaml", "--redis", url, "store.backup")
	s.Start()
	s.Settled(e2e.Buyer, task, "completed")
}

func TestAWriteWhoseReplyIsLostIsNotSentAgain(t *testing.T) {
	t.Parallel()
	for _, scheme := range []string{"redis", "redis+cluster"} {
		flags := map[string][]string{"redis+cluster": {"--cluster-enabled", "yes",
			"--cluster-port", portOf(e2e.FreeAddress(t)), "--cluster-announce-ip", "127.0.0.1"}}
		server, ctx := e2e.Redis(t, flags[scheme]...), t.Context()
		link, control := e2e.NewLink(t, server), redisClient(t, server, "")
		if scheme != "redis" {
			must(control.ConfigSet(ctx, "cluster-announce-port", portOf(link.Address)).Result())
			must(control.ClusterAddSlotsRange(ctx, 0, 16383).Result())
			awaitCluster(t, control)
		}
		db := storetest.Open(t, scheme+"://"+link.Address)
		count := func() error { return db.Update(ctx, func(tx *store.Tx) error { tx.Do("INCR", "count"); return nil }) }
		equal(t, "the first write", count(), nil)
		link.Set(e2e.Deaf)
		failed := make(chan bool, 1)
		go func() { failed <- count() != nil }()
		storetest.Eventually(t, "the write has arrived", func() bool { return control.Get(ctx, db.Name("count")).Val() == "2" })
		link.Set(e2e.Whole)
		equal(t, scheme+" reports it", <-failed, true)
		equal(t, scheme+" count", control.Get(ctx, db.Name("count")).Val(), "2")
	}
}

// natsOperator returns a server's settings for decentralized authentication, and the credentials of its one user.
func natsOperator(t *testing.T) (settings, credentials string) {
	operator, system := must(nkeys.CreateOperator()), must(nkeys.CreateAccount())
	account, user := must(nkeys.CreateAccount()), must(nkeys.CreateUser())
	public := func(pair nkeys.KeyPair) string { return must(pair.PublicKey()) }
	claims := jwt.NewAccountClaims(public(account))
	claims.Limits.JetStreamLimits = jwt.JetStreamLimits{MemoryStorage: -1, DiskStorage: -1, Streams: -1, Consumer: -1}
	settings = fmt.Sprintf("operator: %q\nsystem_account: %q\nresolver: MEMORY\nresolver_preload: {%[2]q: %q, %q: %q}\n",
		must(jwt.NewOperatorClaims(public(operator)).Encode(operator)),
		public(system), must(jwt.NewAccountClaims(public(system)).Encode(operator)), public(account), must(claims.Encode(operator)))
	return tempFile(t, []byte(settings)),
		tempFile(t, must(jwt.FormatUserConfig(must(jwt.NewUserClaims(public(user)).Encode(account)), must(user.Seed()))))
}

func TestAReplicatedStreamOutlivesItsLeader(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	settings, credentials := natsOperator(t)
	routes := []string{"nats://" + e2e.FreeAddress(t), "nats://" + e2e.FreeAddress(t), "nats://" + e2e.FreeAddress(t)}
	servers := map[string]*e2e.Service{}
	var urls []string
	for i, route := range routes {
		name := fmt.Sprint("n", i)
		servers[name] = e2e.NATS(t, "--config", settings, "--name", name, "--cluster_name", "test",
			"--cluster", route, "--routes", strings.Join(routes, ","))
		urls = append(urls, servers[name].URL)
	}
	url := strings.Join(urls, ",")
	s := e2e.Demo(t, fmt.Sprintf("tasks: {lease: 1s}\nstore: {nats_replicas: 3, nats_credentials_file: %q}", credentials), "--nats", url)
	workIsDone(t, s, e2e.Buyer)

	conn := must(nats.Connect(url, nats.UserCredentials(credentials)))
	defer conn.Close()
	stream := must(must(conn.JetStream()).StreamInfo("AVAILS_JOBS"))
	equal(t, "replicas", stream.Config.Replicas, 3)
	servers[stream.Cluster.Leader].Kill()
	workIsDone(t, s, e2e.Buyer)
}

func TestARiskyRedisIsNamedAtTheStart(t *testing.T) {
	t.Parallel()
	s := e2e.Demo(t, "", "--redis", e2e.Redis(t, "--appendonly", "no", "--maxmemory-policy", "volatile-lru").URL)
	s.Stop()
	mentions(t, s.Output(), "set maxmemory-policy noeviction", "set appendonly yes")
}

func TestBackupAndRestoreCommands(t *testing.T) {
	t.Parallel()
	storetest.NeedRedis(t)
	old := e2e.Demo(t, "")
	old.Stock(limited(reviewed))
	token, version := newToken(old, "acme", "buyer"), wholesale(old, e2e.Buyer).S("wholesale_feed_version")
	review := finalizeAs(old, e2e.Buyer, draftFor(t, old, e2e.Buyer, "5000")).S("task_id")
	file := filepath.Join(t.TempDir(), "store.backup")
	mentions(t, old.Try(e2e.Reviewer, "backup", file).Stderr, "PERMISSION_DENIED")
	old.Run(e2e.Admin, "backup", file)
	equal(t, "the file's mode", must(os.Stat(file)).Mode().Perm(), 0o600)
	mentions(t, old.Try("", "restore", "--demo", file).Stderr, "another avails is using")

	s := e2e.Prepare(t, "", "--demo")
	mentions(t, s.Try("", "restore", "--demo", "settings.yaml").Stderr, "not a file that")
	s.Run("", "restore", "--demo", file)
	mentions(t, s.Try("", "restore", "--demo", file).Stderr, "already has data")
	s.Start()
	read := wholesale(s, token)
	expect(t, read, "pagination.total_count", "1", "products.0.product_id", "a")
	equal(t, "an old feed version is used again", read.S("wholesale_feed_version") == version, false)
	equal(t, "signing keys", s.HTTP("", "/.well-known/jwks.json", "").Body, old.HTTP("", "/.well-known/jwks.json", "").Body)
	equal(t, "on sale while reserved", onSale(s), false)
	s.Run(e2e.Reviewer, "review", "approve", review)
	expect(t, s.Settled(e2e.Buyer, review, "completed"), "result.proposals.0.proposal_status", "committed")
}
