# From the repository's root: docker build -f deploy/Dockerfile -t graphpsd .
ARG BUILD_IMAGE=docker.io/library/golang:1.26
ARG RUNTIME_IMAGE=scratch

FROM --platform=$BUILDPLATFORM $BUILD_IMAGE AS build
ARG TARGETARCH
ARG VERSION=dev
WORKDIR /src
COPY . .
RUN --mount=type=cache,target=/go/pkg/mod --mount=type=cache,target=/root/.cache/go-build \
    CGO_ENABLED=0 GOARCH=$TARGETARCH go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /graphpsd ./cmd/server \
    && CGO_ENABLED=0 GOARCH=$TARGETARCH scripts/notices >/THIRD_PARTY_NOTICES.txt \
    && mkdir /data

FROM $RUNTIME_IMAGE
# The roots verify NATS servers that have a public certificate.
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /graphpsd /THIRD_PARTY_NOTICES.txt /
COPY --from=build --chown=65532:65532 /data /data
USER 65532:65532
ENV GRAPHPSD_LISTEN=:8080 GRAPHPSD_DATA_DIR=/data
EXPOSE 8080
ENTRYPOINT ["/graphpsd"]
