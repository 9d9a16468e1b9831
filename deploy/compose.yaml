# A Firn server with its web page, and workers: docker compose up -d --scale worker=4
# The variables can be set in a file .env here; docs/deploy.md lists them.

x-firn: &firn
  build:
    context: ..
    dockerfile: deploy/Dockerfile
    args:
      BASE_IMAGE: ${FIRN_BASE_IMAGE:-debian:12-slim}
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: [no-new-privileges]
  stop_grace_period: 30s
  # Docker would keep every line for ever, and there is one for each run.
  logging:
    driver: json-file
    options: {max-size: 10m, max-file: "3"}

services:
  server:
    <<: *firn
    image: ${FIRN_IMAGE:-firn}:server
    command: [start-server, --tls-name, "${FIRN_HOST:-localhost}"]
    ports:
      - "${FIRN_BIND:-0.0.0.0}:${FIRN_PORT:-7420}:7420"
      - "${FIRN_BIND:-0.0.0.0}:${FIRN_WEB_PORT:-7421}:7421"
    volumes:
      - firn-store:/var/lib/firn
      - firn-worker-access:/var/lib/firn-worker
    healthcheck:
      test: firn-admin workers
      interval: 15s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *firn
    image: ${FIRN_IMAGE:-firn}:worker
    command: [start-worker, --server, "server:7420"]
    depends_on: [server]
    volumes:
      - firn-worker-access:/var/lib/firn-worker:ro
    # A worker sizes itself by these limits.
    cpus: ${FIRN_WORKER_CPUS:-1}
    mem_limit: ${FIRN_WORKER_MEMORY:-2g}
    deploy:
      replicas: ${FIRN_WORKERS:-2}
    healthcheck:
      # Is there an established connection to port 7420?
      test: grep -qs ':1CFC 01 ' /proc/net/tcp /proc/net/tcp6
      interval: 15s
      timeout: 10s
      start_period: 30s

volumes:
  firn-store:
  firn-worker-access:
