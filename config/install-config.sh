#!/bin/sh
# Installs the example config as $2, unless an operator's own is there already.
set -eu
target="${DESTDIR:-}$2"
[ -e "$target" ] || install -D -m 644 "$1" "$target"
