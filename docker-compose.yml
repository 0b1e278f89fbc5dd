# docker compose up --build --scale worker=4
name: ebas

x-ebas: &ebas
  build: .
  init: true
  restart: unless-stopped
  environment:
    EBAS_DATABASE_URL: postgresql://ebas:${POSTGRES_PASSWORD:-ebas}@postgres:5432/ebas
    EBAS_BROKER_URL: redis://redis:6379/0
    EBAS_API_KEYS: "${EBAS_API_KEYS:-}"
    # The port is published on loopback alone. Set keys before you change that.
    EBAS_ALLOW_OPEN_ACCESS: "true"
    # Sibling containers call http://api:8000.
    EBAS_ALLOWED_HOSTS: "api,${EBAS_ALLOWED_HOSTS:-}"
    EBAS_ISOCHRONES_DIR: "${EBAS_ISOCHRONES_DIR:+/isochrones}"
    # An empty setting has its default.
    EBAS_ROOT_PATH: "${EBAS_ROOT_PATH:-}"
    EBAS_TIME_LIMIT_SECONDS: "${EBAS_TIME_LIMIT_SECONDS:-}"
    EBAS_LEASE_SECONDS: "${EBAS_LEASE_SECONDS:-}"
    EBAS_RETENTION_DAYS: "${EBAS_RETENTION_DAYS:-}"
    EBAS_LOG_FORMAT: "${EBAS_LOG_FORMAT:-}"
    EBAS_MAX_UPLOAD_BYTES: "${EBAS_MAX_UPLOAD_BYTES:-}"
    EBAS_MAX_UNPACKED_BYTES: "${EBAS_MAX_UNPACKED_BYTES:-}"
    EBAS_MAX_NESTING: "${EBAS_MAX_NESTING:-}"
    EBAS_MAX_POINTS: "${EBAS_MAX_POINTS:-}"
    EBAS_MAX_READ_SECONDS: "${EBAS_MAX_READ_SECONDS:-}"
    EBAS_MAX_READ_MEMORY_BYTES: "${EBAS_MAX_READ_MEMORY_BYTES:-}"
    EBAS_MAX_BATCH_BYTES: "${EBAS_MAX_BATCH_BYTES:-}"
    EBAS_MAX_BATCH_FILES: "${EBAS_MAX_BATCH_FILES:-}"
    EBAS_MAX_QUEUED: "${EBAS_MAX_QUEUED:-}"
    EBAS_MAX_STORED_BYTES: "${EBAS_MAX_STORED_BYTES:-}"
  volumes:
    - type: bind
      source: "${EBAS_ISOCHRONES_DIR:-./isochrones}"
      target: /isochrones
      read_only: true
      bind: { create_host_path: true }

services:
  api:
    <<: *ebas
    command: ["ebas", "serve", "--host", "0.0.0.0", "--port", "8000"]
    ports: ["127.0.0.1:${EBAS_PORT:-8000}:8000"]
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import httpx; httpx.get("http://127.0.0.1:8000/readyz", trust_env=False).raise_for_status()
      interval: 10s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *ebas
    # One core a container, so that --scale counts cores.
    command: ["ebas", "worker", "--concurrency", "1"]
    # Above the default time limit, so that Docker never kills a fit. A worker exits much sooner.
    stop_grace_period: 630s
    depends_on:
      api: { condition: service_healthy }
    healthcheck:
      test:
        - CMD-SHELL
        - celery --broker "$$EBAS_BROKER_URL" inspect ping --timeout 10 --destination "celery@$$(uname -n)"
      interval: 60s
      timeout: 30s
      start_period: 180s

  postgres:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: ebas
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-ebas}
      POSTGRES_DB: ebas
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, because the server that initialises a new volume answers on its socket alone.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "ebas"]
      interval: 5s
      start_period: 30s

  redis:
    image: redis:7
    restart: unless-stopped
    # Nothing on disk: the sweep refills the queue from Postgres.
    command: ["redis-server", "--save", "", "--appendonly", "no"]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s

volumes:
  postgres:
