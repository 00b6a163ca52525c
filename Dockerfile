# The slim build: it has no embedded Temporal, and needs TEMPORAL_ADDRESS.
FROM golang:1.26.8-bookworm AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
ARG VERSION=dev
RUN CGO_ENABLED=0 go build -tags slim,nomsgpack -trimpath -ldflags "-s -w -X main.version=${VERSION}" -o /simshield ./cmd/simshield && mkdir /empty

# The program carries its own time zones and pages, so it needs only certificates and a temporary folder.
FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build --chown=65532:65532 /empty /tmp
COPY --from=build /simshield /simshield
USER 65532:65532
EXPOSE 8080
ENTRYPOINT ["/simshield"]
CMD ["api"]
