# docs/service.md has the commands that start it.
services:
  labserver:
    build: .
    init: true
    restart: unless-stopped
    # Long enough to end an acquisition, and to ramp the biases down.
    stop_grace_period: 10m
    environment:
      LABSERVER_DATABASE_URL: postgresql://labserver@database/labserver
      PGPASSWORD: ${POSTGRES_PASSWORD:?set it to a password of your own}
    ports:
      - ${LABSERVER_PUBLISH:-127.0.0.1:8000}:8000
    volumes:
      - lab:/lab
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    depends_on:
      database:
        condition: service_healthy

  database:
    image: postgres:15
    user: postgres
    restart: unless-stopped
    environment:
      POSTGRES_USER: labserver
      POSTGRES_DB: labserver
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it to a password of your own}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      # Over TCP: while it first sets itself up, the server answers on its socket alone.
      test: [CMD, pg_isready, --host=127.0.0.1, --username=labserver]
      interval: 5s
      timeout: 5s
      retries: 12

volumes:
  lab:
  database:
