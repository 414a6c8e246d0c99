version: "2"
run:
  tests: true
  timeout: 15m
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - lll
    - misspell
    - nilerr
    - unconvert
    - usestdlibvars
  settings:
    lll:
      line-length: 140
    # The layers of docs/architecture.md. A package is named once, with an anchor, and referred to after that.
    depguard:
      rules:
        internal-knows-no-product:
          files: ["${base-path}/internal/**", "!**/internal/testing/**", "!$test"]
          deny:
            - &cmd {pkg: github.com/avails/avails/cmd}
            - &agent {pkg: github.com/avails/avails/agent}
            - &tasks {pkg: github.com/avails/avails/tasks}
            - &curation {pkg: github.com/avails/avails/curation}
            - &feedwebhooks {pkg: github.com/avails/avails/feedwebhooks}
        tasks-know-no-advertising:
          files: ["${base-path}/tasks/**"]
          deny: [*cmd, *agent, *curation, *feedwebhooks]
        curation-knows-no-transport:
          files: ["${base-path}/curation/**"]
          deny: [*cmd, *agent, *tasks, *feedwebhooks]
        feedwebhooks-know-only-curation:
          files: ["${base-path}/feedwebhooks/**"]
          deny: [*cmd, *agent, *tasks]
        harnesses-are-for-tests:
          files: ["!$test", "!**/internal/testing/**", "!**/feedtest/**"]
          deny:
            - pkg: github.com/avails/avails/internal/testing
            - pkg: github.com/avails/avails/curation/internal/testing
            - pkg: github.com/avails/avails/feedwebhooks/internal/feedtest

        curation-1-products:
          files: ["${base-path}/curation/internal/{product,table,ratecard,creative,prose,frozen}/**", "!$test"]
          deny:
            - &store {pkg: github.com/avails/avails/internal/store}
            - &brief {pkg: github.com/avails/avails/curation/internal/brief}
            - &ask {pkg: github.com/avails/avails/curation/internal/ask}
            - &knowledge {pkg: github.com/avails/avails/curation/internal/knowledge}
            - &meaning {pkg: github.com/avails/avails/curation/internal/meaning}
            - &rank {pkg: github.com/avails/avails/curation/internal/rank}
            - &plan {pkg: github.com/avails/avails/curation/internal/plan}
            - &curate {pkg: github.com/avails/avails/curation/internal/curate}
            - &filter {pkg: github.com/avails/avails/curation/internal/filter}
            - &upstream {pkg: github.com/avails/avails/curation/internal/upstream}
            - &vectors {pkg: github.com/avails/avails/curation/internal/vectors}
            - &inventory {pkg: github.com/avails/avails/curation/internal/inventory}
            - &accounts {pkg: github.com/avails/avails/curation/internal/accounts}
            - &ledger {pkg: github.com/avails/avails/curation/internal/ledger}
            - &stock {pkg: github.com/avails/avails/curation/internal/stock}
            - &showcase {pkg: github.com/avails/avails/curation/internal/showcase}
            - &work {pkg: github.com/avails/avails/curation/internal/work}
            - &review {pkg: github.com/avails/avails/curation/internal/review}
            - &proposals {pkg: github.com/avails/avails/curation/internal/proposals}
            - &sale {pkg: github.com/avails/avails/curation/internal/sale}
            - &discovery {pkg: github.com/avails/avails/curation/internal/discovery}
            - &deals {pkg: github.com/avails/avails/curation/internal/deals}
            - &orders {pkg: github.com/avails/avails/curation/internal/orders}
            - &delivery {pkg: github.com/avails/avails/curation/internal/delivery}
            - &sandbox {pkg: github.com/avails/avails/curation/internal/sandbox}
            - &upgrade {pkg: github.com/avails/avails/curation/internal/upgrade}
        curation-2-reading:
          files: ["${base-path}/curation/internal/{brief,ask,knowledge,meaning,rank,plan,curate}/**", "!$test"]
          deny: [*store, *filter, *upstream, *vectors, *inventory, *accounts, *ledger, *stock, *showcase,
                 *work, *review, *proposals, *sale, *discovery, *deals, *orders, *delivery, *sandbox, *upgrade]
        curation-3-inventory:
          files: ["${base-path}/curation/internal/{filter,upstream,vectors,inventory}/**", "!$test"]
          deny: [*accounts, *ledger, *stock, *showcase, *work, *review, *proposals, *sale, *discovery, *deals,
                 *orders, *delivery, *sandbox, *upgrade]
        curation-4-accounts:
          files: ["${base-path}/curation/internal/accounts/**", "!$test"]
          deny: [*ledger, *stock, *showcase, *work, *review, *proposals, *sale, *discovery, *deals, *orders,
                 *delivery, *sandbox, *upgrade]
        curation-5-ledger:
          files: ["${base-path}/curation/internal/ledger/**", "!$test"]
          deny: [*stock, *showcase, *work, *review, *proposals, *sale, *discovery, *deals, *orders, *delivery,
                 *sandbox, *upgrade]
        curation-6-records:
          files: ["${base-path}/curation/internal/{stock,showcase,work,review,proposals}/**", "!$test"]
          deny: [*sale, *discovery, *deals, *orders, *delivery, *sandbox, *upgrade]
        curation-7-discovery:
          files: ["${base-path}/curation/internal/{sale,discovery}/**", "!$test"]
          deny: [*deals, *orders, *delivery, *sandbox, *upgrade]
        curation-8-deals:
          files: ["${base-path}/curation/internal/deals/**", "!$test"]
          deny: [*orders, *delivery, *sandbox, *upgrade]
        curation-9-orders:
          files: ["${base-path}/curation/internal/{orders,delivery}/**", "!$test"]
          deny: [*sandbox, *upgrade]

        agent-1-call-path:
          files: ["${base-path}/agent/internal/{auth,door,bulk,access,idempotency,call,push,runner}/**"]
          deny:
            - &skills {pkg: github.com/avails/avails/agent/internal/skills}
            - &a2a {pkg: github.com/avails/avails/agent/internal/a2a}
            - &mcp {pkg: github.com/avails/avails/agent/internal/mcp}
            - &ucp {pkg: github.com/avails/avails/agent/internal/ucp}
            - &admin {pkg: github.com/avails/avails/agent/internal/admin}
            - &console {pkg: github.com/avails/avails/agent/internal/console}
            - &controller {pkg: github.com/avails/avails/agent/internal/sandbox}
        agent-2-skills:
          files: ["${base-path}/agent/internal/skills/**"]
          deny: [*a2a, *mcp, *ucp, *admin, *console, *controller]
        agent-3-doors:
          files: ["${base-path}/agent/internal/{a2a,mcp,ucp,admin,console}/**"]
          deny: [*controller]
  exclusions:
    presets:
      - std-error-handling
    rules:
      # The JSON library has this option, and the linter's list of options is older.
      - linters: [staticcheck]
        text: 'SA5008: .*unknown `embed` tag option'
formatters:
  enable:
    - gofmt
