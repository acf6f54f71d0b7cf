# POSTGRES_PASSWORD=... docker compose -f docker/compose.yaml up --build --scale worker=4
name: sdipt

x-sdipt: &sdipt
  build:
    context: ..
    dockerfile: docker/Dockerfile
  init: true
  volumes:
    - keys:/keys

services:
  postgres:
    image: postgres:17
    environment:
      POSTGRES_USER: sdipt
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?choose a password}
    ports:
      - "127.0.0.1:5432:5432"
    volumes:
      - results:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, sdipt]
      interval: 2s
      retries: 30
    restart: unless-stopped

  scheduler:
    <<: *sdipt
    command: [sdipt, scheduler, --key, /keys/cluster.key, --host, 0.0.0.0, --port, "8786",
              --dashboard-address, "0.0.0.0:8787"]
    ports:
      - "127.0.0.1:8787:8787"
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8787/health')"]
      interval: 2s
      retries: 30
    restart: unless-stopped

  worker:
    <<: *sdipt
    command: [sdipt, worker, "tls://scheduler:8786", --key, /keys/cluster.key, --workers, "1",
              --dashboard-address, "127.0.0.1:8790"]
    depends_on:
      scheduler:
        condition: service_healthy
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://127.0.0.1:8790/health')"]
      interval: 30s
      start_period: 30s
    restart: unless-stopped

  driver:
    <<: *sdipt
    command: [sdipt, run, cluster=remote, "cluster.address=tls://scheduler:8786", cluster.tls.key=/keys/cluster.key,
              "storage.url=postgresql://sdipt@postgres:5432/sdipt"]
    environment:
      PGPASSWORD: ${POSTGRES_PASSWORD:?choose a password}
      SDIPT_DB: postgresql://sdipt@postgres:5432/sdipt
    depends_on:
      postgres:
        condition: service_healthy
      scheduler:
        condition: service_healthy
      worker:
        condition: service_started

volumes:
  keys:
  results:
