#!/usr/bin/env bash
# Builds an archive for each system, with checksums, into DIR (default dist).
# Usage: scripts/release.sh VERSION [DIR]
set -euo pipefail
version=${1:?usage: scripts/release.sh VERSION [DIR]}
mkdir -p "${2:-dist}"
out=$(cd "${2:-dist}" && pwd)
cd "$(dirname "$0")/.."
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

for target in ${TARGETS:-linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64}; do
	os=${target%/*} arch=${target#*/}
	name=corridor-$version-$os-$arch
	mkdir -p "$stage/$name/scripts"
	CGO_ENABLED=0 GOOS=$os GOARCH=$arch go build -trimpath -o "$stage/$name/" \
		-ldflags "-s -w -X $(go list -m)/internal/version.release=$version" ./cmd/corridor
	cp -R README.md docs "$stage/$name/"
	cp scripts/sweep.sbatch "$stage/$name/scripts/"
	tar -C "$stage" -czf "$out/$name.tar.gz" "$name"
	echo "$out/$name.tar.gz"
done
cd "$out"
if command -v sha256sum >/dev/null; then sum=(sha256sum); else sum=(shasum -a 256); fi
"${sum[@]}" corridor-"$version"-*.tar.gz >"corridor-$version.sha256"
