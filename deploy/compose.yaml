# One API process, two workers, Redis and NATS. See docs/operating.md.

x-avails: &avails
  image: avails
  environment:
    AVAILS_CONFIG: /run/secrets/settings
    AVAILS_PUBLIC_URL: ${AVAILS_PUBLIC_URL:-http://localhost:8080}
    AVAILS_REDIS: redis://redis:6379
    AVAILS_NATS: nats://nats:4222
  secrets: [settings]
  depends_on:
    redis: {condition: service_healthy}
    nats: {condition: service_healthy}
  read_only: true
  restart: unless-stopped
  stop_grace_period: 30s

services:
  api:
    <<: *avails
    command: [serve, --role, api]
    # For a TLS proxy on this host.
    ports: ["127.0.0.1:8080:8080"]

  worker:
    <<: *avails
    command: [serve, --role, worker]
    deploy: {replicas: 2}

  # Neither service has a password, so publish neither's port.
  redis:
    image: redis:7-alpine
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory, 2gb, --maxmemory-policy, noeviction]
    volumes: ["redis:/data"]
    healthcheck:
      test: [CMD-SHELL, "redis-cli ping | grep -q PONG"]
      interval: 2s
      start_period: 5m
    restart: unless-stopped

  # Redis has every job, so NATS needs no volume.
  nats:
    image: nats:2-alpine
    command: [nats-server, --jetstream, --http_port, "8222"]
    healthcheck:
      test: [CMD, wget, -qO-, "http://127.0.0.1:8222/healthz"]
      interval: 2s
      start_period: 30s
    restart: unless-stopped

secrets:
  settings: {file: avails.yaml}

volumes:
  redis:
