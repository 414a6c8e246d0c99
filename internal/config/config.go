// Package config reads the operator's settings. It checks them and acts on none, and knows nothing of flags or
// variables.
package config

import (
	"time"

	"github.com/shopspring/decimal"
)

// Config is every setting. example.yaml explains each one.
type Config struct {
	Listen    string `yaml:"listen"`
	PublicURL string `yaml:"public_url"`
	Data      string `yaml:"data"`
	Redis     string `yaml:"redis"`
	NATS      string `yaml:"nats"`
	Role      string `yaml:"role"`
	LogLevel  string `yaml:"log_level"`
	// AdminTokenSHA256 lets the first operator in, before any token is stored.
	AdminTokenSHA256 string   `yaml:"admin_token_sha256"`
	TrustedProxies   []string `yaml:"trusted_proxies"`

	Publisher       Publisher       `yaml:"publisher"`
	ProductDefaults ProductDefaults `yaml:"product_defaults"`
	Curation        Curation        `yaml:"curation"`
	Review          Review          `yaml:"review"`
	Holds           Holds           `yaml:"holds"`
	Orders          Orders          `yaml:"orders"`
	Feed            Feed            `yaml:"feed"`
	Tasks           Tasks           `yaml:"tasks"`
	Limits          Limits          `yaml:"limits"`
	Store           Store           `yaml:"store"`
	Outbound        Outbound        `yaml:"outbound"`
	Compat          Compat          `yaml:"compat"`

	// Only flags turn these on, so that no file can.
	Demo    bool `yaml:"-"`
	Sandbox bool `yaml:"-"`
}

// Publisher is who sells, and to whom it will not.
type Publisher struct {
	Name         string `yaml:"name"`
	Domain       string `yaml:"domain"`
	Currency     string `yaml:"currency"`
	TimeZone     Zone   `yaml:"time_zone"`
	PublicPrices bool   `yaml:"public_prices"`
	// ExchangeRates gives the units of each currency that one of Currency buys.
	ExchangeRates     map[string]decimal.Decimal `yaml:"exchange_rates"`
	BlockedBrands     []string                   `yaml:"blocked_brands"`
	BlockedCategories []string                   `yaml:"blocked_categories"`
	BrandCategories   map[string][]string        `yaml:"brand_categories"`
	// Categories are advertiser categories of the publisher's own, beside AdCP's.
	Categories []string `yaml:"categories"`
	// PaymentTerms are those that a buyer may choose for an account.
	PaymentTerms []string `yaml:"payment_terms"`
}

// Curation tunes the answers to briefs.
type Curation struct {
	Vocabulary    map[string][]string `yaml:"vocabulary"`
	DraftLifetime time.Duration       `yaml:"draft_lifetime"`
	LiveSources   []LiveSource        `yaml:"live_sources"`
	Model         Model               `yaml:"model"`
	Embeddings    Embeddings          `yaml:"embeddings"`
}

// Embeddings says which models match briefs by meaning. Disabled wins over URL, and URL over Folder.
type Embeddings struct {
	// Folder is in the user's cache folder when empty.
	Folder string `yaml:"folder"`
	// URL is an OpenAI-compatible endpoint.
	URL      string `yaml:"url"`
	Name     string `yaml:"name"`
	APIKey   string `yaml:"api_key"`
	Disabled bool   `yaml:"disabled"`
	// Pull is the flag --pull-model.
	Pull bool `yaml:"-"`
}

// LiveSource is an endpoint that knows current prices and forecasts.
type LiveSource struct {
	Name    string        `yaml:"name"`
	URL     string        `yaml:"url"`
	Token   string        `yaml:"token"`
	Timeout time.Duration `yaml:"timeout"`
}

// Model is a language model behind an OpenAI-compatible endpoint.
type Model struct {
	URL     string        `yaml:"url"`
	Name    string        `yaml:"name"`
	APIKey  string        `yaml:"api_key"`
	Timeout time.Duration `yaml:"timeout"`
}

// Review says what waits for a person. Amounts are in the publisher's currency.
type Review struct {
	Amount          *decimal.Decimal `yaml:"amount"`
	Products        []string         `yaml:"products"`
	Accounts        []string         `yaml:"accounts"`
	DiscountPercent *decimal.Decimal `yaml:"discount_percent"`
	CustomBriefs    bool             `yaml:"custom_briefs"`
	BriefAmount     *decimal.Decimal `yaml:"brief_amount"`
	Deadline        time.Duration    `yaml:"deadline"`
	ExpectedWait    time.Duration    `yaml:"expected_wait"`
	Webhook         string           `yaml:"webhook"`
}

// Holds says how long a finalized proposal keeps its inventory.
type Holds struct {
	Duration time.Duration `yaml:"duration"`
}

// Orders says where ad operations hear of bookings.
type Orders struct {
	Webhook string `yaml:"webhook"`
}

// Feed tunes the wholesale feed and its webhooks.
type Feed struct {
	SeparatePricingVersion bool          `yaml:"separate_pricing_version"`
	LogLength              int           `yaml:"log_length"`
	RetryFirst             time.Duration `yaml:"retry_first"`
	SuspendAfter           time.Duration `yaml:"suspend_after"`
}

// Tasks holds the times of tasks and of the workers.
type Tasks struct {
	SyncWindow         time.Duration `yaml:"sync_window"`
	AnswerDeadline     time.Duration `yaml:"answer_deadline"`
	Retention          time.Duration `yaml:"retention"`
	AnonymousRetention time.Duration `yaml:"anonymous_retention"`
	ReplayWindow       time.Duration `yaml:"replay_window"`
	Lease              time.Duration `yaml:"lease"`
	Concurrency        int           `yaml:"concurrency"`
}

// RetentionOf returns how long a principal's tasks are kept once they end. A caller without a token has no principal.
func (t Tasks) RetentionOf(principal string) time.Duration {
	if principal == "" {
		return t.AnonymousRetention
	}
	return t.Retention
}

// Limits bound what one caller can cost. A rate is per second on each replica,
// and 0 turns it off.
type Limits struct {
	RequestBytes          int     `yaml:"request_bytes"`
	JSONDepth             int     `yaml:"json_depth"`
	BriefBytes            int     `yaml:"brief_bytes"`
	RefineEntries         int     `yaml:"refine_entries"`
	PageSize              int     `yaml:"page_size"`
	SubscribersPerAccount int     `yaml:"subscribers_per_account"`
	AccountsPerBuyer      int     `yaml:"accounts_per_buyer"`
	OpenHolds             int     `yaml:"open_holds"`
	BuyerShare            float64 `yaml:"buyer_share"`
	KeptBytes             int     `yaml:"kept_bytes"`
	StoredBytes           int64   `yaml:"stored_bytes"`
	ImportBytes           int     `yaml:"import_bytes"`
	ConcurrentRequests    int     `yaml:"concurrent_requests"`
	Streams               int     `yaml:"streams"`
	TokenRate             float64 `yaml:"token_rate"`
	AnonymousRate         float64 `yaml:"anonymous_rate"`
	ReadKeyRate           float64 `yaml:"read_key_rate"`
	WriteKeyRate          float64 `yaml:"write_key_rate"`
}

// Store holds what the Redis and NATS URLs cannot.
type Store struct {
	Namespace           string `yaml:"namespace"`
	RedisCAFile         string `yaml:"redis_ca_file"`
	RedisCertFile       string `yaml:"redis_cert_file"`
	RedisKeyFile        string `yaml:"redis_key_file"`
	NATSCAFile          string `yaml:"nats_ca_file"`
	NATSCertFile        string `yaml:"nats_cert_file"`
	NATSKeyFile         string `yaml:"nats_key_file"`
	NATSCredentialsFile string `yaml:"nats_credentials_file"`
	NATSReplicas        int    `yaml:"nats_replicas"`
	// MemoryBytes is the ceiling of the private Redis, where 0 is half of the machine's memory.
	// For a Redis that was given, it stands in for a maxmemory that Redis does not tell.
	MemoryBytes int64 `yaml:"memory_bytes"`
}

// Outbound governs calls to URLs that callers supply.
type Outbound struct {
	AllowNetworks []string      `yaml:"allow_networks"`
	Timeout       time.Duration `yaml:"timeout"`
}

// Compat bends AdCP's rules for clients that break them.
type Compat struct {
	IgnoreBriefInWholesale bool `yaml:"ignore_brief_in_wholesale"`
	KeepRequiredFields     bool `yaml:"keep_required_fields"`
}

// The roles that a process can have.
const (
	RoleAll    = "all"
	RoleAPI    = "api"
	RoleWorker = "worker"
)

// Default returns the settings that hold where the operator gives none.
func Default() Config {
	return Config{
		Listen: "127.0.0.1:8080", Role: RoleAll, LogLevel: "info",
		Publisher: Publisher{Name: "Avails", Currency: "USD", TimeZone: Zone{time.UTC}, PaymentTerms: []string{"prepay", "net_30"}},
		Curation:  Curation{DraftLifetime: 24 * time.Hour, Model: Model{Timeout: 20 * time.Second}},
		Review:    Review{Deadline: 72 * time.Hour, ExpectedWait: time.Hour},
		Holds:     Holds{Duration: 48 * time.Hour},
		Feed:      Feed{LogLength: 10_000, RetryFirst: time.Second, SuspendAfter: 72 * time.Hour},
		Tasks: Tasks{
			SyncWindow: 5 * time.Second, AnswerDeadline: 24 * time.Hour, Retention: 24 * time.Hour,
			AnonymousRetention: 15 * time.Minute, ReplayWindow: 24 * time.Hour, Lease: 10 * time.Second, Concurrency: 512,
		},
		Limits: Limits{
			RequestBytes: 1 << 20, JSONDepth: 64, BriefBytes: 16 << 10, RefineEntries: 100, PageSize: 100,
			SubscribersPerAccount: 16, AccountsPerBuyer: 2000, OpenHolds: 20, BuyerShare: 0.5, ImportBytes: 256 << 20,
			KeptBytes: 48 << 10, StoredBytes: 4 << 30, ConcurrentRequests: 512, Streams: 2048,
			TokenRate: 500, AnonymousRate: 10, ReadKeyRate: 300, WriteKeyRate: 60,
		},
		Store:    Store{Namespace: "avails", NATSReplicas: 1},
		Outbound: Outbound{Timeout: 10 * time.Second},
	}
}
