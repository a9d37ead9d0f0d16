# Two replicas on one NATS server, with Prometheus: docker compose -f deploy/compose.yaml up --build
name: graphpsd

x-replica: &replica
  build:
    context: ..
    dockerfile: deploy/Dockerfile
  environment:
    GRAPHPSD_NATS_URL: nats://nats:4222
    # There is no token, so the ports are published on loopback, and other host names are refused.
    GRAPHPSD_ALLOWED_HOSTS: replica-1,replica-2
  depends_on: [nats]
  mem_limit: 4g # the service takes its budget from this
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  stop_grace_period: 40s
  restart: unless-stopped

services:
  replica-1:
    <<: *replica
    ports: ["127.0.0.1:8080:8080"]

  replica-2:
    <<: *replica
    ports: ["127.0.0.1:8081:8080"]

  nats:
    image: nats:2.15.3-alpine
    entrypoint: [sh, -ec]
    command: # data in NATS's default account, $G, move to the account of nats.conf
      - |
        cd /data
        if [ -d 'jetstream/$$G' ]; then
          if [ -e jetstream/graphpsd ]; then
            echo 'This volume has data in two accounts. See "Upgrading" in docs/deploy.md.'
            exit 1
          fi
          mv 'jetstream/$$G' jetstream/graphpsd
        fi
        exec nats-server --config /etc/nats/nats.conf
    volumes:
      - ./nats.conf:/etc/nats/nats.conf:ro
      - nats:/data
    restart: unless-stopped

  prometheus:
    image: prom/prometheus:v3.5.0
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./prometheus:/etc/prometheus:ro
      - prometheus:/prometheus
    restart: unless-stopped

volumes:
  nats:
  prometheus:
