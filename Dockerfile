# A small image with the OpenBLAS build of the command:
#
#   docker build -t sqrtreg .
#   docker run --rm -v "$PWD:/data" -u "$(id -u):$(id -g)" sqrtreg fit data.csv --out model.json
#
# The tests of both builds, and the comparison of their speed on this machine:
#
#   docker build --target test --progress plain .

# Both must be the same release of Debian, whose OpenBLAS the binary links.
ARG GO_IMAGE=golang:1.26-bookworm
ARG RUNTIME_IMAGE=debian:bookworm-slim

FROM ${GO_IMAGE} AS source
RUN apt-get update \
 && apt-get install -y --no-install-recommends gcc libc6-dev libopenblas-dev liblapacke-dev \
 && rm -rf /var/lib/apt/lists/*
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .

FROM source AS test
RUN go test ./... && go test -tags openblas ./...
RUN go run ./bench -tables backends

FROM source AS build
RUN go build -tags openblas -trimpath -ldflags=-s -o /out/sqrtreg ./cmd/sqrtreg

FROM ${RUNTIME_IMAGE}
RUN apt-get update \
 && apt-get install -y --no-install-recommends libopenblas0-pthread liblapacke \
 && rm -rf /var/lib/apt/lists/* \
 && useradd --uid 10001 --no-create-home sqrtreg \
 && install -d -o sqrtreg -g sqrtreg /data
COPY --from=build /out/sqrtreg /usr/local/bin/
USER 10001
WORKDIR /data
ENTRYPOINT ["sqrtreg"]
CMD ["--help"]
