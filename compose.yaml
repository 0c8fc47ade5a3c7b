# A gateway, a worker and Postgres. Copy .env.example to .env first.
# Not run by this project's tests.
x-claimgate: &claimgate
  build: .
  init: true
  restart: unless-stopped
  # Longer than CLAIMGATE_SHUTDOWN_MS, so that open streams can finish.
  stop_grace_period: 30s
  env_file: .env
  environment: &environment
    DATABASE_URL: postgres://claimgate:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@postgres/claimgate
  depends_on:
    postgres:
      condition: service_healthy

services:
  gateway:
    <<: *claimgate
    environment:
      <<: *environment
      # Jobs are left to the worker.
      CLAIMGATE_WORKERS: "0"
    ports:
      - 127.0.0.1:8787:8787
    healthcheck:
      test:
        [
          CMD,
          node,
          -e,
          "fetch('http://127.0.0.1:8787/ready').then((r) => process.exit(r.ok ? 0 : 1))",
        ]
      interval: 10s

  worker:
    <<: *claimgate
    command: [worker]

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: claimgate
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, claimgate]
      interval: 2s
      retries: 30

volumes:
  postgres:
