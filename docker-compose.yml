# SimShield's three roles, on PostgreSQL, Temporal and Redis.
#
# With no .env, `docker compose up` is a sandbox, with the keys demo-pos-key and
# demo-ops-key. docs/deployment.md says how to go live, and what is untried.
name: simshield

x-check: &check
  interval: 3s
  timeout: 5s
  retries: 40

x-program: &program
  build: .
  restart: unless-stopped
  read_only: true
  tmpfs: ["/tmp:mode=1777,size=256m"]
  cap_drop: [ALL]
  stop_grace_period: 30s

x-role: &role
  <<: *program
  env_file:
    - path: .env
      required: false
  # A path such as config/policy.yaml then means the same here and on the host.
  working_dir: /
  volumes: ["./config:/config:ro"]
  # These lines win over .env, so each takes its value from there first. Only the two
  # listeners do not, as the ports and the health check below depend on them.
  environment:
    - SIMSHIELD_ADDR=0.0.0.0:8080
    - SIMSHIELD_METRICS_ADDR=0.0.0.0:9090
    - SIMSHIELD_PUBLIC_URL=${SIMSHIELD_PUBLIC_URL:-http://localhost:8080}
    - SIMSHIELD_SANDBOX_URL=${SIMSHIELD_SANDBOX_URL:-http://sandbox:8090}
    - SIMSHIELD_LOG_FORMAT=${SIMSHIELD_LOG_FORMAT:-json}
    # Each of these five lines sets NAME_FILE if you have, and otherwise NAME.
    # Live mode refuses the defaults of the first three.
    - SIMSHIELD_API_KEYS${SIMSHIELD_API_KEYS_FILE:+_FILE}=${SIMSHIELD_API_KEYS_FILE:-${SIMSHIELD_API_KEYS:-demo-shop:demo-pos-key}}
    - SIMSHIELD_OPS_KEYS${SIMSHIELD_OPS_KEYS_FILE:+_FILE}=${SIMSHIELD_OPS_KEYS_FILE:-${SIMSHIELD_OPS_KEYS:-demo-staff:demo-ops-key}}
    - SIMSHIELD_MASTER_KEY${SIMSHIELD_MASTER_KEY_FILE:+_FILE}=${SIMSHIELD_MASTER_KEY_FILE:-${SIMSHIELD_MASTER_KEY:-ZGVtby1tYXN0ZXIta2V5LWZvci1zYW5kYm94LW9ubHk=}}
    # A ledger belongs to one mode, so going live takes LEDGER_DATABASE=live.
    - DATABASE_URL${DATABASE_URL_FILE:+_FILE}=${DATABASE_URL_FILE:-${DATABASE_URL:-postgres://postgres:${POSTGRES_PASSWORD:-demo-postgres}@postgres:5432/${LEDGER_DATABASE:-sandbox}?sslmode=disable}}
    - REDIS_URL${REDIS_URL_FILE:+_FILE}=${REDIS_URL_FILE:-${REDIS_URL:-redis://redis:6379}}
    - TEMPORAL_ADDRESS=${TEMPORAL_ADDRESS:-temporal:7233}
    - TEMPORAL_NAMESPACE=${TEMPORAL_NAMESPACE:-default}
    - TEMPORAL_UI_URL=${TEMPORAL_UI_URL:-http://localhost:8233}
    - TEMPORAL_UI_UPSTREAM=${TEMPORAL_UI_UPSTREAM:-http://temporal-ui:8080}
  depends_on:
    temporal-namespace: {condition: service_completed_successfully}
    redis: {condition: service_healthy}
    sandbox: {condition: service_healthy}
  healthcheck:
    <<: *check
    test: [CMD, /simshield, probe, "http://127.0.0.1:9090/api/health"]

services:
  api:
    <<: *role
    command: [api]
    ports: ["127.0.0.1:8080:8080"]

  worker:
    <<: *role
    command: [worker]

  bot:
    <<: *role
    command: [bot]

  # In live mode no role calls it.
  sandbox:
    <<: *program
    command: [sandbox]
    environment:
      SIMSHIELD_SANDBOX_ADDR: 0.0.0.0:8090
      SIMSHIELD_SANDBOX_LATENCY: ${SIMSHIELD_SANDBOX_LATENCY:-0}
    healthcheck:
      <<: *check
      test: [CMD, /simshield, probe, "http://127.0.0.1:8090/health"]

  postgres:
    image: postgres:16.15-bookworm
    restart: unless-stopped
    command: [postgres, -N, "300"]
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-demo-postgres}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      <<: *check
      # Over TCP, as the image's first, temporary server listens only on its socket.
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, postgres]

  # It holds only the cache and the quota, so it keeps nothing on disk.
  redis:
    image: redis:7.4.11-alpine
    restart: unless-stopped
    command: [redis-server, --save, "", --maxmemory, 128mb, --maxmemory-policy, allkeys-lru]
    healthcheck:
      <<: *check
      test: [CMD, redis-cli, ping]

  temporal-schema:
    image: temporalio/admin-tools:1.32.1
    command: [sh, /deploy/databases.sh]
    environment:
      SQL_PLUGIN: postgres12
      SQL_HOST: postgres
      SQL_PORT: "5432"
      SQL_USER: postgres
      SQL_PASSWORD: ${POSTGRES_PASSWORD:-demo-postgres}
    volumes: ["./deploy:/deploy:ro"]
    depends_on:
      postgres: {condition: service_healthy}

  temporal:
    image: temporalio/server:1.32.1
    restart: unless-stopped
    environment:
      DB: postgres12
      DB_PORT: "5432"
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: postgres
      POSTGRES_PWD: ${POSTGRES_PASSWORD:-demo-postgres}
      BIND_ON_IP: 0.0.0.0
      # This cannot be changed later. Take 512 for more than a few hundred payments a second.
      NUM_HISTORY_SHARDS: "4"
      DYNAMIC_CONFIG_FILE_PATH: /deploy/temporal.yaml
    volumes: ["./deploy:/deploy:ro"]
    ports: ["127.0.0.1:7233:7233"]
    depends_on:
      temporal-schema: {condition: service_completed_successfully}
    healthcheck:
      <<: *check
      test: [CMD, nc, -z, 127.0.0.1, "7233"]

  temporal-namespace:
    image: temporalio/admin-tools:1.32.1
    command: [sh, /deploy/namespace.sh]
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    volumes: ["./deploy:/deploy:ro"]
    depends_on:
      temporal: {condition: service_healthy}

  # It asks for no password, so it stays on loopback.
  temporal-ui:
    image: temporalio/ui:2.53.3
    restart: unless-stopped
    environment:
      TEMPORAL_ADDRESS: ${TEMPORAL_ADDRESS:-temporal:7233}
      TEMPORAL_CSRF_COOKIE_INSECURE: "true"
      TEMPORAL_DISABLE_NEWS_FETCH: "true"
    ports: ["127.0.0.1:8233:8080"]
    depends_on:
      temporal: {condition: service_healthy}
    healthcheck:
      <<: *check
      test: [CMD, nc, -z, 127.0.0.1, "8080"]

volumes:
  postgres:
