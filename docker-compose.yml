# Run deploy/make-env.sh once, then `docker compose up --detach`. See docs/operations.md.

x-common: &common
  restart: unless-stopped
  logging:
    driver: json-file
    options: { max-size: 10m, max-file: '3' }

x-fringewatch: &fringewatch
  <<: *common
  build: .
  # The shell expands the list of site files.
  entrypoint: [sh, -c, 'exec fringewatch run /sites/*.yaml "$$@"', fringewatch]
  environment:
    FRINGEWATCH_MQTT: mqtt://fringewatch:${MQTT_PASSWORD:?run deploy/make-env.sh}@mosquitto:1883
    FRINGEWATCH_REDIS: redis://:${REDIS_PASSWORD:?run deploy/make-env.sh}@redis:6379
    FRINGEWATCH_INFLUX: http://fringewatch:${INFLUX_WRITER_PASSWORD:?run deploy/make-env.sh}@influxdb:8086/fringewatch
    # Compose restarts a container that ends, but not one that is unhealthy.
    FRINGEWATCH_WATCHDOG: 'true'
    FRINGEWATCH_PUBLIC_URL: ${PUBLIC_URL:-http://127.0.0.1:8080/}
    FRINGEWATCH_USERS: ${USERS:-}
    # Every other service has its own name as its host name.
    FRINGEWATCH_ALLOW_HOSTS: solver,${ALLOW_HOSTS:-localhost}
  volumes:
    - &sites ${SITES:-./deploy/sites}:/sites:ro
  init: true
  cap_drop: [ALL]
  security_opt: ['no-new-privileges:true']
  stop_grace_period: 15s
  depends_on:
    mosquitto: { condition: service_healthy }
    redis: { condition: service_healthy }
    influxdb: { condition: service_healthy }

services:
  acquisition:
    <<: *fringewatch
    hostname: acquisition
    command: [--only, acquisition]
    volumes:
      - *sites
      - spool:/data
  windowing:
    <<: *fringewatch
    hostname: windowing
    command: [--only, windowing]
  solver:
    <<: *fringewatch
    command: [--only, solver]
    deploy:
      replicas: ${SOLVERS:-2}
  monitor:
    <<: *fringewatch
    hostname: monitor
    command: [--only, monitor]
  notifier:
    <<: *fringewatch
    hostname: notifier
    command: [--only, notifier]
  recorder:
    <<: *fringewatch
    hostname: recorder
    command: [--only, recorder]
  web:
    <<: *fringewatch
    hostname: web
    command: [--only, web]
    volumes:
      - *sites
      - page:/data
    ports: ['127.0.0.1:8080:8080']

  mosquitto:
    <<: *common
    image: eclipse-mosquitto:2.0.22
    user: mosquitto
    environment:
      MQTT_PASSWORD: ${MQTT_PASSWORD:?run deploy/make-env.sh}
    # Accounts that were added for devices stay in the file.
    entrypoint:
      - sh
      - -ec
      - |
        umask 077
        touch /mosquitto/data/passwords
        mosquitto_passwd -b /mosquitto/data/passwords fringewatch "$$MQTT_PASSWORD"
        exec mosquitto -c /mosquitto/config/mosquitto.conf
    volumes:
      - ./deploy/mosquitto/mosquitto.conf:/mosquitto/config/mosquitto.conf:ro
      - mosquitto:/mosquitto/data
    ports: ['${MQTT_ADDRESS:-127.0.0.1}:1883:1883']
    healthcheck:
      test: mosquitto_sub -u fringewatch -P "$$MQTT_PASSWORD" -t healthcheck -E -W 4
      interval: 10s
      timeout: 5s

  redis:
    <<: *common
    image: redis:7.4.6-alpine
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?run deploy/make-env.sh}
    command: [redis-server, /etc/redis.conf, --bind, 0.0.0.0, --requirepass, '${REDIS_PASSWORD}']
    volumes:
      - ./deploy/redis/redis.conf:/etc/redis.conf:ro
      - redis:/data
    healthcheck:
      test: redis-cli ping | grep -q PONG
      interval: 10s
      timeout: 5s
      start_period: 1m

  influxdb:
    <<: *common
    image: influxdb:1.11.8
    # These take effect at the first start only.
    environment:
      INFLUXDB_DB: fringewatch
      INFLUXDB_HTTP_AUTH_ENABLED: 'true'
      INFLUXDB_ADMIN_USER: admin
      INFLUXDB_ADMIN_PASSWORD: ${INFLUX_ADMIN_PASSWORD:?run deploy/make-env.sh}
      INFLUXDB_WRITE_USER: fringewatch
      INFLUXDB_WRITE_USER_PASSWORD: ${INFLUX_WRITER_PASSWORD:?run deploy/make-env.sh}
      INFLUXDB_READ_USER: grafana
      INFLUXDB_READ_USER_PASSWORD: ${INFLUX_READER_PASSWORD:?run deploy/make-env.sh}
      RETENTION: ${RETENTION:-400d}
    volumes:
      - ./deploy/influxdb/influxdb.conf:/etc/influxdb/influxdb.conf:ro
      - ./deploy/influxdb/retention.sh:/docker-entrypoint-initdb.d/retention.sh:ro
      - ./deploy/influxdb/backup.sh:/backup.sh:ro
      - influxdb:/var/lib/influxdb
    ports: ['127.0.0.1:8086:8086']
    healthcheck:
      # By its own name, because during its first setup it answers on loopback alone.
      test: curl --fail --silent http://influxdb:8086/ping
      interval: 10s
      timeout: 5s
      start_period: 5m

  grafana:
    <<: *common
    image: grafana/grafana:12.3.3
    environment:
      GF_SECURITY_ADMIN_PASSWORD: ${GRAFANA_PASSWORD:?run deploy/make-env.sh}
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/multipath.json
      GF_PLUGINS_PREINSTALL_DISABLED: 'true'
      GF_ANALYTICS_REPORTING_ENABLED: 'false'
      GF_ANALYTICS_CHECK_FOR_UPDATES: 'false'
      GF_ANALYTICS_CHECK_FOR_PLUGIN_UPDATES: 'false'
      # Grafana won't start with a contact point that has no address, hence the defaults that lead nowhere.
      FRINGEWATCH_ALERT_BY: ${ALERT_BY:-webhook}
      FRINGEWATCH_ALERT_WEBHOOK: ${ALERT_WEBHOOK:-http://set-alert-webhook.invalid/}
      FRINGEWATCH_ALERT_EMAIL: ${ALERT_EMAIL:-nobody@set-alert-email.invalid}
      GF_SMTP_ENABLED: 'true'
      # These come from .env, if they are there.
      GF_SMTP_HOST:
      GF_SMTP_USER:
      GF_SMTP_PASSWORD:
      GF_SMTP_FROM_ADDRESS:
      FRINGEWATCH_INFLUX_SERVER: http://influxdb:8086
      FRINGEWATCH_INFLUX_DATABASE: fringewatch
      FRINGEWATCH_INFLUX_READER: grafana
      FRINGEWATCH_INFLUX_READER_PASSWORD: ${INFLUX_READER_PASSWORD:?run deploy/make-env.sh}
    volumes:
      - ./deploy/grafana/provisioning/datasources:/etc/grafana/provisioning/datasources:ro
      - ./deploy/grafana/provisioning/dashboards:/etc/grafana/provisioning/dashboards:ro
      - ./deploy/grafana/provisioning/alerting:/etc/grafana/provisioning/alerting:ro
      - ./deploy/grafana/dashboards:/etc/grafana/dashboards:ro
      - grafana:/var/lib/grafana
    ports: ['127.0.0.1:3000:3000']
    depends_on:
      influxdb: { condition: service_healthy }
    healthcheck:
      test: wget -q -O /dev/null http://127.0.0.1:3000/api/health
      interval: 10s
      timeout: 5s
      start_period: 2m

volumes:
  spool:
  page:
  mosquitto:
  redis:
  influxdb:
  grafana:
