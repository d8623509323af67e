# Moran with PostgreSQL, Prometheus and Grafana.
# Run ./make-secrets first; see docs/operating/deploy.md.
name: moran

x-confined: &confined
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging:
    driver: local

services:
  moran:
    <<: *confined
    build: ..
    environment:
      MORAN_DATABASE: postgresql://moran@postgres/moran
      # libpq ignores a password file that others may read, as a mounted secret is.
      PGSERVICE: moran
      PGSERVICEFILE: /run/secrets/pg_service.conf
      MORAN_TLS_CERT: /run/secrets/tls.crt
      MORAN_TLS_KEY: /run/secrets/tls.key
      MORAN_TOKENS_FILE: /run/secrets/tokens
      # For Prometheus. This port is not published.
      MORAN_METRICS_LISTEN: 0.0.0.0:9464
      MORAN_PUBLIC_METRICS: "true"
    secrets: [pg_service.conf, tls.crt, tls.key, tokens]
    ports: ["127.0.0.1:50051:50051"]
    networks: [default, database]
    volumes: ["moran:/data"]
    tmpfs: [/tmp]
    stop_grace_period: 20s
    depends_on:
      postgres:
        condition: service_healthy

  postgres:
    <<: *confined
    image: docker.io/library/postgres:17
    user: postgres
    environment:
      POSTGRES_USER: moran
      POSTGRES_PASSWORD_FILE: /run/secrets/postgres_password
    secrets: [postgres_password]
    networks: [database]
    volumes: ["postgres:/var/lib/postgresql/data"]
    tmpfs: [/tmp, "/run/postgresql:mode=1777"]
    shm_size: 256mb
    healthcheck:
      # Over TCP, since the server that sets up a new cluster listens on the socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=moran]
      interval: 5s
      start_period: 1m

  prometheus:
    <<: *confined
    image: docker.io/prom/prometheus:v3.5.0
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=90d
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  grafana:
    <<: *confined
    image: docker.io/grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/grafana_password
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/provisioning/dashboards/moran.json
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_PLUGINS_PREINSTALL_DISABLED: "true"
    secrets: [grafana_password]
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./grafana/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./grafana/datasources:/etc/grafana/provisioning/datasources:ro
      - grafana:/var/lib/grafana
    tmpfs: [/tmp]

networks:
  database:
    internal: true

volumes:
  moran:
  postgres:
  prometheus:
  grafana:

secrets:
  grafana_password: {file: secrets/grafana_password}
  pg_service.conf: {file: secrets/pg_service.conf}
  postgres_password: {file: secrets/postgres_password}
  tls.crt: {file: secrets/tls.crt}
  tls.key: {file: secrets/tls.key}
  tokens: {file: secrets/tokens}
