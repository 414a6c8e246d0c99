# Build from the root of a clone: docker build -f deploy/Dockerfile -t avails .
FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
RUN CGO_ENABLED=0 go build -trimpath -o /out/avails ./cmd/avails
# The embedding models add 920 MB, and spare each container a download. Leave them out with --build-arg MODELS=no.
ARG MODELS=yes
RUN mkdir -p /out/cache && if [ "$MODELS" = yes ]; then /out/avails model pull --folder /out/cache/avails/models; fi

FROM alpine:3
# Redis is for a container that runs alone, with its store in /data.
RUN apk add --no-cache ca-certificates tzdata redis \
 && adduser -D -H -u 10001 avails && install -d -o avails /data
COPY --from=build /out/cache /var/cache
COPY --from=build /out/avails /usr/local/bin/avails
USER 10001
WORKDIR /data
ENV AVAILS_LISTEN=0.0.0.0:8080
ENV XDG_CACHE_HOME=/var/cache
EXPOSE 8080
HEALTHCHECK --interval=10s --start-period=60s CMD ["wget", "-qO-", "http://127.0.0.1:8080/readyz"]
ENTRYPOINT ["avails"]
CMD ["serve"]
