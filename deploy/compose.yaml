# Tugcast on PostgreSQL. The steps are in docs/operations.md.
name: tugcast

services:
  tugcast:
    build:
      context: ..
      dockerfile: deploy/Dockerfile
    # Also TUGCAST_ALLOW_HOST, and the variables that the port file names, such as a mail password.
    env_file: .env
    environment:
      TUGCAST_DATABASE: postgresql://tugcast@database/tugcast
      PGPASSWORD: ${POSTGRES_PASSWORD:?Set it in deploy/.env}
      # A proxy on the host reaches the container from the gateway of the network below. Unless it
      # is trusted, every user seems to call from there, and all share one allowance of sign-ins.
      TUGCAST_TRUST_PROXY: ${TUGCAST_SUBNET:-172.29.87.0/24}
    volumes:
      # The folder, not its files: one that is replaced by renaming would not be seen.
      - ${PORT_FOLDER:-./port}:/port:ro
      - data:/data
    # Tokens need TLS, so other machines should come through a proxy: see nginx.conf.
    ports:
      - 127.0.0.1:8750:8750
    depends_on:
      database:
        condition: service_healthy
    init: true
    restart: unless-stopped
    stop_grace_period: 45s
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    security_opt:
      - no-new-privileges:true

  database:
    image: postgres:15
    environment:
      POSTGRES_USER: tugcast
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in deploy/.env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP, since the first start runs a passing server on the socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, tugcast]
      interval: 5s
      retries: 12
    restart: unless-stopped

networks:
  default:
    ipam:
      config:
        - subnet: ${TUGCAST_SUBNET:-172.29.87.0/24}

volumes:
  data:
  database:
