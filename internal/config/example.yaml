## Avails' settings. A line that starts with "# " and holds a key shows the
## default, or an example where there is none. Flags and AVAILS_… variables win
## over this file. Durations are written 90s, 15m or 48h.

publisher:
  name: {{printf "%q" .Name}}
  domain: {{printf "%q" .Domain}}
  # currency: USD                    # for briefs that name none, and for review amounts
  # time_zone: UTC                   # where a day of a flight starts and ends
  # public_prices: false             # true shows prices to callers without a token
  # exchange_rates: {EUR: 0.92}      # what one unit of the currency above buys
  # blocked_brands: [casino.example] # subdomains too
  # blocked_categories: [gambling]
  # brand_categories: {casino.example: [gambling]} # wins over a brand's own brand.json
  # categories: [pet_insurance]      # advertiser categories of your own, beside AdCP's
  # payment_terms: [prepay, net_30]  # what a buyer may choose; `avails account` can give an account others

## The first admin token, hashed. `avails token revoke` ends it like any other.
admin_token_sha256: {{printf "%q" .TokenSHA256}}

# listen: 127.0.0.1:8080
# public_url: https://sales.publisher.example # what the agent card advertises
# trusted_proxies: [10.0.0.0/8]      # whose X-Forwarded-For names an anonymous caller
# data: avails-data                  # for the private Redis and the embedded NATS
# redis: redis://localhost:6379      # in place of the private one
# nats: nats://localhost:4222        # in place of the embedded one
# role: all                          # or api, or worker
# log_level: info

## What a spreadsheet's rows lack goes under product_defaults: see docs/products.md.

# curation:
#   draft_lifetime: 24h
#   vocabulary: {padel: [tennis, racket sports]}
#   live_sources:
#     - {name: ad server, url: "http://bridge.internal/quote", token: secret, timeout: 3s}
#   model: {url: "http://models.internal/v1", name: small, api_key: secret, timeout: 20s} # see docs/planner.md
#   embeddings:                      # what matches briefs by meaning: see docs/models.md
#     folder: /var/cache/avails/models # where `avails model pull` puts the models; by default in the user's cache folder
#     url: http://models.internal/v1 # an OpenAI-compatible endpoint, in place of those models
#     name: embedder
#     api_key: secret
#     disabled: false

## What waits for a reviewer. With no rule, only products marked seller.review do.
review:
  amount: 100000                     # a finalize or an order of this much or more
  custom_briefs: true                # a brief that asks for a custom package
  # brief_amount: 1000000            # a brief with a budget of this much or more
  # products: [homepage_takeover]
  # accounts: [acc_new]
  # discount_percent: 20             # a price this far below the rate card, or further
  # deadline: 72h                    # then the task is rejected and its inventory freed
  # expected_wait: 1h                # a shorter time_budget starts no review
  # webhook: https://chat.example/hook # told of each new item, in Slack's format

# holds:
#   duration: 48h

# orders:
#   webhook: https://adops.publisher.example/orders

# feed:
#   separate_pricing_version: false
#   log_length: 10000                # changes kept for subscribers that are behind
#   retry_first: 1s                  # doubles with each failure
#   suspend_after: 72h

# tasks:
#   sync_window: 5s                  # a blocking call then gets "submitted"
#   answer_deadline: 24h             # for a buyer to answer a question
#   retention: 24h                   # of a finished task
#   anonymous_retention: 15m
#   replay_window: 24h               # of an idempotency_key
#   lease: 10s                       # before another worker takes a dead one's job
#   concurrency: 512                 # jobs at once in one process

# limits:
#   request_bytes: 1048576
#   json_depth: 64
#   brief_bytes: 16384
#   refine_entries: 100
#   page_size: 100
#   subscribers_per_account: 16
#   accounts_per_buyer: 2000
#   open_holds: 20
#   buyer_share: 0.5                 # of a product's next 90 days, which one buyer may have without a reviewer
#   kept_bytes: 49152                # of a request that is stored, beside its brief and its long lists
#   stored_bytes: 4294967296         # what one buyer may keep in Redis
#   import_bytes: 268435456
#   concurrent_requests: 512
#   streams: 2048
#   token_rate: 500                  # rates are per second on each replica; 0 is no limit
#   anonymous_rate: 10
#   read_key_rate: 300
#   write_key_rate: 60

# store:
#   namespace: avails                # keeps deployments on one Redis or NATS apart
#   memory_bytes: 2147483648         # the private Redis's ceiling; by default, half of the machine's memory
#   nats_replicas: 1
#   redis_ca_file: ca.pem
#   redis_cert_file: client.pem
#   redis_key_file: client.key
#   nats_ca_file: ca.pem
#   nats_cert_file: client.pem
#   nats_key_file: client.key
#   nats_credentials_file: avails.creds

# outbound:
#   allow_networks: [10.20.0.0/16]   # private addresses that buyers' URLs may name, over HTTP too
#   timeout: 10s

# compat:
#   ignore_brief_in_wholesale: false # true drops the brief instead of refusing the call
#   keep_required_fields: false      # true adds to `fields` what a product needs to pass AdCP's schema
