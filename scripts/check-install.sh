#!/usr/bin/env bash
# Checks the committed tree as a user gets it: by `go install` from a git URL, from a
# release archive, and as a dependency of another module.
set -euo pipefail
cd "$(dirname "$0")/.."
module=$(go list -m) work=$(mktemp -d)
trap 'chmod -R u+w "$work"; rm -rf "$work"' EXIT

main_job() {
	(cd "$(mktemp -d "$work/run.XXXX")" && "$1" version && "$1" study daniels >table.txt &&
		test -s out/convergence.png && test -s out/work-precision.png)
}

echo "== release archive"
TARGETS=$(go env GOOS)/$(go env GOARCH) scripts/release.sh v0.0.0-check "$work/dist"
tar -C "$work" -xzf "$work"/dist/*.tar.gz
main_job "$work"/corridor-v0.0.0-check-*/corridor

# Git is pointed at a local clone, and a fresh module cache keeps this version out of the
# real one, which serves the dependencies.
git clone --quiet --bare . "$work/repo.git"
commit=$(git rev-parse HEAD)
export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0="url.file://$work/repo.git.insteadOf" GIT_CONFIG_VALUE_0="https://$module"
GOPROXY="file://$(go env GOMODCACHE)/cache/download,$(go env GOPROXY)"
export GOPROXY GONOPROXY=$module GONOSUMDB=$module GOMODCACHE=$work/modules GOBIN=$work/bin GIT_ALLOW_PROTOCOL=file:https

echo "== go install"
(cd "$work" && go install "$module/cmd/corridor@$commit")
main_job "$work/bin/corridor"

echo "== an outside module"
mkdir "$work/outside"
cp examples/sequential/main.go "$work/outside"
cd "$work/outside"
go mod init outside 2>/dev/null
go get "$module@$commit" . 2>/dev/null
go run . | tail -n 1
if go list -deps . | grep -E 'gonum.org/v1/plot|spf13|progressbar'; then
	echo "the solvers pulled in plotting or command-line code" >&2
	exit 1
fi
echo ok
