# Choose a password once, then start:
#   echo "POSTGRES_PASSWORD=$(openssl rand -hex 24)" > .env
#   docker compose up --detach --build

x-quakecast: &quakecast
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  depends_on:
    database:
      condition: service_healthy
  # Every setting in .env reaches the service, and so does the variable that a webhook's secret_env names.
  env_file: .env
  environment:
    QUAKECAST_HOST: 0.0.0.0
    QUAKECAST_PORT: "8000"
    QUAKECAST_DATABASE_URL: postgresql://quakecast@database/quakecast
    # Beside the URL, so that no character of it needs escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    QUAKECAST_CONFIG: ${QUAKECAST_CONFIG:-}
    QUAKECAST_PRESET: ${QUAKECAST_PRESET:-}
    QUAKECAST_FDSN_URL: ${QUAKECAST_FDSN_URL:-}
    QUAKECAST_PUBLIC_URL: ${QUAKECAST_PUBLIC_URL:-}
    FORWARDED_ALLOW_IPS: ${FORWARDED_ALLOW_IPS:-127.0.0.1,172.16.0.0/12,192.168.0.0/16}
  volumes:
    - data:/data
    - cache:/cache
    # For QUAKECAST_CONFIG=/config/japan.toml, or a file of your own.
    - ${QUAKECAST_CONFIG_FOLDER:-./examples}:/config:ro

services:
  database:
    image: postgres:16
    restart: unless-stopped
    environment:
      POSTGRES_USER: quakecast
      POSTGRES_DB: quakecast
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: ["CMD", "pg_isready", "--host=127.0.0.1", "--username=quakecast"]
      interval: 5s
      retries: 12

  api:
    <<: *quakecast
    command: ["serve", "--no-scheduler", "--workers", "2"]
    ports:
      - ${QUAKECAST_LISTEN:-127.0.0.1:8000}:8000

  scheduler:
    <<: *quakecast
    command: ["scheduler"]
    healthcheck:
      disable: true # it has no port; the API's metrics show its work

volumes:
  cache:
  data:
  database:
