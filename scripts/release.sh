#!/usr/bin/env bash
# Builds static archives and their checksums: scripts/release.sh [DIR], by default dist.
# The version is the Git tag, or else the number in cli/help.go and the commit. It needs Go, tar and zip.
set -euo pipefail
mkdir -p "${1:-dist}"
dist=$(cd "${1:-dist}" && pwd)
cd "$(dirname "$0")/.."
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

# The tag leaves out the Markdown parser of urfave/cli, which takes a tenth of every start.
build() { CGO_ENABLED=0 go build -trimpath -tags urfave_cli_no_docs -buildvcs="$([ -e .git ] && echo true || echo false)" -ldflags='-s -w' -o "$1" .; }
build "$stage/reprise"
version=$("$stage/reprise" --version | cut -d' ' -f3 | tr -d '()')

mkdir -p "$stage/extras/completions" "$stage/extras/licenses"
cp -R README.md LICENSE docs "$stage/extras"
"$stage/reprise" man > "$stage/extras/reprise.1"
for shell in bash zsh fish; do
    "$stage/reprise" completion $shell > "$stage/extras/completions/reprise.$shell"
done
go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' . | sort -u | while read -r module dir; do
    find "$dir" -maxdepth 1 -type f \( -iname '*licen[sc]e*' -o -iname 'copying*' \) -exec cat {} + > "$stage/extras/licenses/${module//\//_}.txt"
done

archives=()
for os in linux darwin windows; do
    for arch in amd64 arm64; do
        name=reprise_${version}_${os}_$arch
        cp -R "$stage/extras" "$stage/$name"
        GOOS=$os GOARCH=$arch build "$stage/$name/"
        if [ $os = windows ]; then
            archives+=("$name.zip")
            (cd "$stage" && zip -qr - "$name") > "$dist/$name.zip"
        else
            archives+=("$name.tar.gz")
            tar -czf "$dist/$name.tar.gz" -C "$stage" "$name"
        fi
    done
done
cd "$dist"
if command -v sha256sum > /dev/null; then sha256sum "${archives[@]}"; else shasum -a 256 "${archives[@]}"; fi | tee SHA256SUMS
