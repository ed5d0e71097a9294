# A coordinator and any number of workers on one machine:
#   docker compose up --detach --build --scale worker=4
#   docker compose exec coordinator orthotune submit /campaigns/gasa.toml --wait

x-service: &service
  image: ${ORTHOTUNE_IMAGE:-orthotune}
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  coordinator:
    <<: *service
    build:
      context: ../..
      dockerfile: deploy/docker/Dockerfile
      # Taken from the environment when set there.
      args: [BUILD_IMAGE, RUNTIME_IMAGE, PREBUILT]
    command:
      - serve
      - --db=/data/orthotune.db
      - --listen=0.0.0.0:7117
      - --advertise=coordinator
      - --join-file=/join/worker.join
    environment:
      # For the commands run in this container with `exec`.
      ORTHOTUNE_JOIN: /data/orthotune.db.operator
    volumes:
      - data:/data
      - join:/join
      - /cache
      - ${CAMPAIGNS:-../../examples}:/campaigns:ro
    healthcheck:
      test: [CMD, orthotune, workers]
      interval: 5s
      start_period: 60s

  # Workers see the join file, but neither the database nor the operator's credential.
  worker:
    <<: *service
    command:
      - worker
      - --join=/join/worker.join
      - --jobs=${WORKER_JOBS:-1}
      - --allow-commands
    volumes:
      - join:/join:ro
      - /cache
    depends_on:
      coordinator:
        condition: service_healthy

volumes:
  data:
  join:

networks:
  # Remove `internal` if a target must reach the outside, such as a licence server.
  default:
    internal: true
