#!/usr/bin/env bash
# Builds the image with buildah, runs it on loopback, and lets Prometheus scrape it.
# It pulls no image: the builder is made from the local Go installation.
# Needs root, Go, curl, and Debian's buildah and prometheus.
set -euo pipefail
cd "$(dirname "$0")/.."

promtool check config deploy/prometheus/prometheus.yml
promtool test rules deploy/prometheus/alerts_test.yml

work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null || true; wait; rm -rf "$work"' EXIT
export BUILDAH_ISOLATION=chroot TMPDIR=$work
buildah=(buildah --storage-driver vfs --root "$work/root" --runroot "$work/run")

await() {
	for _ in $(seq 120); do
		"$@" >/dev/null 2>&1 && return
		sleep 0.5
	done
	echo "gave up waiting for: $*" >&2
	tail "$work"/*.log >&2
	return 1
}

# address_in prints the address that a log's line announces. Both servers take a free port.
address_in() {
	await grep "$2" "$1" && grep -m1 "$2" "$1" | grep -o '127\.0\.0\.1:[0-9]*'
}

# The builder holds Go, the tools of scripts/notices and the root certificates, and takes modules from the local cache.
builder=$("${buildah[@]}" from scratch)
files=$("${buildah[@]}" mount "$builder")
mkdir -p "$files/usr/local" "$files/tmp"
cp -rL "$(go env GOROOT)" "$files/usr/local/go"
{ ldd /bin/{sh,mkdir,bash,dirname,find,sort,cut,awk,cat} /usr/bin/env | grep -o '/[^ :]*'; echo /etc/ssl/certs/ca-certificates.crt; } |
	sort -u | xargs cp -L --parents -t "$files"
"${buildah[@]}" config --env PATH=/usr/local/go/bin:/bin --env GOROOT=/usr/local/go --env HOME=/root --env GOPATH=/go \
	--env GOPROXY=file:///modules "$builder"
"${buildah[@]}" commit --quiet --rm "$builder" localhost/builder
go list -deps ./cmd/server >/dev/null # downloads what is missing
"${buildah[@]}" build --pull-never --file deploy/Dockerfile --tag localhost/graphpsd \
	--build-arg BUILD_IMAGE=localhost/builder --build-arg VERSION=checked --volume "$(go env GOMODCACHE)/cache/download:/modules:ro" .

container=$("${buildah[@]}" from --pull-never localhost/graphpsd)
"${buildah[@]}" run "$container" /graphpsd --listen 127.0.0.1:0 2>"$work/service.log" &
service=$(address_in "$work/service.log" '"listening"')
curl -fsS "$service/v1/samplers" --json '{"graph": {"generate": {"kind": "sensor", "num_nodes": 100}}, "k": 20}' | grep -o '"nodes":[^]]*]'
owner=$(stat -c %u "$("${buildah[@]}" mount "$container")/data/FORMAT")
echo "the service runs as user $owner"
[ "$owner" != 0 ]
CGO_ENABLED=0 scripts/notices | cmp - "$("${buildah[@]}" mount "$container")/THIRD_PARTY_NOTICES.txt"
curl -fsS "$service/metrics" | promtool check metrics

cp deploy/prometheus/alerts.yml "$work"
sed -e "s/targets: .*/targets: [\"$service\"]/" -e 's/15s/1s/' deploy/prometheus/prometheus.yml >"$work/prometheus.yml"
prometheus --config.file "$work/prometheus.yml" --storage.tsdb.path "$work/tsdb" --web.listen-address 127.0.0.1:0 2>"$work/prometheus.log" &
prometheus=$(address_in "$work/prometheus.log" '"Listening on"')
holds() { promtool query instant "http://$prometheus" "$1" | grep '=>'; }
await holds 'graphpsd_eigendecompositions_total == 1 and on (instance) graphpsd_build_info{version="checked"}'
await holds 'up{job="graphpsd"} == 1 unless on () ALERTS'
echo "Prometheus scrapes the image, and no alert is raised"
kill %1
await holds 'ALERTS{alertname="GraphpsdDown", instance!=""}'
echo "GraphpsdDown is raised once the service has stopped"
