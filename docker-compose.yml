name: search-diversifier

x-confined: &confined
  restart: unless-stopped
  read_only: true
  tmpfs: ["/tmp:mode=1777"]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # Longer than the longest time budget, so that work in flight can finish.
  stop_grace_period: 75s

services:
  diversifier:
    <<: *confined
    build: .
    environment:
      DIVERSIFIER_WORKERS: ${DIVERSIFIER_WORKERS:-1}
      # Passed on only if it is set.
      DIVERSIFIER_API_KEY:
    deploy:
      replicas: ${REPLICAS:-2}

  nginx:
    <<: *confined
    image: nginx:1.28.0-alpine
    user: nginx
    entrypoint: [nginx, -p, /tmp, -e, stderr, -c, /etc/nginx/nginx.conf]
    volumes: ["./deploy/nginx.conf:/etc/nginx/nginx.conf:ro"]
    ports: ["${LISTEN:-127.0.0.1:8000}:8080"]
    depends_on:
      diversifier:
        condition: service_healthy
        # nginx looks up the replicas' addresses when it starts.
        restart: true
