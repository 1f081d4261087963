# Settings and secrets come from the file .env beside this one: see docs/deployment.md.
services:
  app:
    build: .
    env_file: .env
    environment:
      DATABASE_URL: postgres://labvalid:${POSTGRES_PASSWORD:?set it in .env}@database/labvalid
      LABVALID_SECRET_KEY: ${LABVALID_SECRET_KEY:?set it in .env}
      LABVALID_AUTHORITY_SECRET: ${LABVALID_AUTHORITY_SECRET:?set it in .env}
    ports:
      - ${PUBLISH:-127.0.0.1:8000}:8000
    read_only: true
    tmpfs:
      - /tmp
    cap_drop:
      - ALL
    stop_grace_period: 35s # gunicorn gives a signature in progress 30 s to finish.
    restart: unless-stopped
    depends_on:
      database:
        condition: service_healthy

  database:
    image: postgres:15
    environment:
      POSTGRES_USER: labvalid
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # By TCP: while the image first sets itself up, it already answers on its socket.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=labvalid]
      interval: 5s
      retries: 24
    restart: unless-stopped

volumes:
  database:
