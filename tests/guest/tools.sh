# shellcheck shell=bash
# What the checks are written in. For the guest alone.

config=/etc/starcat/starcat.yaml

say() { echo "$*" >/dev/ttyS1; }

# check TITLE COMMAND...: the first command that fails ends it. A failure shows its last lines.
check() {
  local status
  echo "=== $1"
  (set -e; "${@:2}") >/run/check.out 2>&1 </dev/null
  status=$?
  cat /run/check.out
  if ((status == 0)); then say "PASS $1"; else say "FAIL $1"; fi
  ((status == 0)) || tail -n 4 /run/check.out | cut -c -300 | sed 's/^/#   /' >/dev/ttyS1
}

is() { [[ $1 == "$2" ]] || { echo "got '$1', not '$2'" && return 1; }; }
fails() { if "$@"; then echo "it succeeded: $*" && return 1; fi; }
has() { local text; text=$(cat); echo "$text"; grep -qE -- "$1" <<<"$text"; }
unit() { systemctl show --value -p "$1" starcat.service; }
rows() { starcat rect "$1" 0 360 -90 90 --count "${@:2}"; }
serves() { is "$(rows "$1" "${@:3}")" "$2"; }
as() { setpriv --reuid "$1" --regid "$1" --init-groups "${@:2}"; }
replaced() { [[ $(unit MainPID) != "$1" && $(unit ActiveState) == active ]]; }
plugin_is() { starcat status | has "^$1 +$2"; }

# within SECONDS COMMAND...
within() {
  local end=$((SECONDS + $1))
  until "${@:2}" >/run/within.out 2>&1; do
    ((SECONDS < end)) || { cat /run/within.out; echo "not within $1 s: ${*:2}"; return 1; }
    sleep 1
  done
}

# The packaged config, less the keys that standard input replaces.
configure() {
  local own keys
  own=$(cat)
  keys=$(grep -oE '^[a-z_]+' <<<"$own" | paste -sd'|') || true
  { grep -vE "^(${keys:-#}):|^tablespaces:|^  default:" /srv/kit/packaged.yaml
    echo 'tablespaces: {default: /var/lib/starcat, ssd: /mnt/ssd/starcat, home: /home/stars}'
    echo "$own"; } >$config
}

# from_manual FIRST_LINE: a block of the installed manual, so that what is tried is what it says.
from_manual() {
  sed -n "\\|^$1|,/^\`\`\`/p" /usr/share/doc/starcat/docs/operations.md | grep -v '^```'
}

# of_catalog NAME JQ_PATH
of_catalog() { starcat status "$1" --format json | jq -er ".catalogs[0]$2"; }

# with_config SED_SCRIPT: restarts with the config changed, until the check ends.
with_config() {
  cp "$config" /run/kept.yaml
  trap 'cp /run/kept.yaml $config; systemctl restart starcat' EXIT
  sed -i "$1" "$config"
  systemctl restart starcat
}
