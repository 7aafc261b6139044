# shellcheck shell=bash disable=SC2154  # boots.sh and tools.sh set the variables
# The packages and the units.

installs() {
  apt-get install -y ./starcat_*.deb ./python3-starcat_*.deb
  cp "$config" packaged.yaml
}

enables() {
  systemctl enable --now starcat
  is "$(unit ActiveState) $(unit StatusText)" 'active serving 0 catalogues'
  is "$(stat -c '%U:%G %a' /run/starcat/{starcat,events}.sock | uniq)" 'starcat:starcat 660'
}

# imports UMASK NAME
imports() { (umask "$1" && starcat import "$2" old.csv); serves "$2" "$old_rows"; }

member_is_served() {
  useradd -m member && adduser member starcat
  sudo -u member starcat guide sky 83.82 -5.39 --radius 20arcmin --mag 6:11
}

stranger_is_told() {
  useradd -m stranger
  fails as stranger starcat status --timeout 2 2>&1 | has 'permission denied'
}

reloads() {
  local pid; pid=$(unit MainPID)
  configure <<<'instruments: [instruments/oag.yaml, instruments/guide-scope.yaml]'
  systemctl reload starcat
  starcat status | has 'instruments:.*guide-scope'
  is "$(unit MainPID) $(unit ActiveState)" "$pid active"
}

# refuses CONFIG REASON
refuses() {
  configure <<<"$1"
  fails systemctl reload starcat
  serves sky "$old_rows"
  is "$(unit ActiveState)" active
  starcat status | has "$2"
  journalctl -u starcat -p warning -n 20 | has "$2"
  configure </dev/null
  systemctl reload starcat
}

takes_sighup() {
  configure <<<'instruments: [instruments/four-probe.yaml]'
  kill -HUP "$(unit MainPID)"
  within 20 eval 'starcat status | has instruments:.*four-probe'
  is "$(unit ActiveState)" active
}

# asking COMMAND...: runs it while a client asks without pause, and prints what went wrong, if anything.
asking() {
  rm -f /run/ask.*
  python3 - <<'PYTHON' >/run/ask.out &
import os, starcat
with starcat.Client(timeout=20) as sky:
    sky.status()
    open("/run/ask.begun", "w").close()
    while not os.path.exists("/run/ask.end"):
        try:
            sky.cone("sky", 83.82, -5.39, 0.2)
        except starcat.Error as error:
            print(error.code, error)
PYTHON
  within 120 test -e /run/ask.begun
  "$@"
  touch /run/ask.end
  wait $!
  cat /run/ask.out
}

repeat() { for _ in $(seq "$1"); do "${@:2}"; sleep 1; done; }
loses_nothing() { asking repeat "$@"; fails test -s /run/ask.out; }

# One statement is one C++ client, and its thousands of requests outlast several restarts.
sql_loses_nothing() {
  local restarts=0 query='WITH RECURSIVE n(i) AS (VALUES(1) UNION ALL SELECT i + 1 FROM n LIMIT 20000)
    SELECT count(fSkyGetNearestObjIDEq(80 + i * 1e-4, -5, 60)) FROM n'
  starcat sql "$query" --format csv --timeout 20 >/run/sql.out &
  while sleep 1 && kill -0 $! 2>/dev/null; do
    systemctl restart starcat
    restarts=$((restarts + 1))
  done
  wait $!
  has '^20000$' </run/sql.out
  ((restarts > 1))
}

stays_stopped() {
  systemd-run --unit=watcher starcat watch
  within 30 eval 'ss -x | has events.sock'
  from_manual 'sudo systemctl stop' >/run/manual
  head -n 1 /run/manual | sh -e
  fails starcat status --timeout 5
  is "$(unit ActiveState)" inactive
  tail -n +2 /run/manual | sh -e
  serves sky "$old_rows"
  systemctl stop watcher
}

hung_load_times_out() {
  local drop_in=/run/systemd/system/starcat.service.d
  mkdir -p $drop_in
  printf '[Service]\nTimeoutStartSec=5\nRestart=no\n' >$drop_in/short.conf
  mkfifo /etc/starcat/hung.yaml
  configure <<<'instruments: [hung.yaml]'
  systemctl daemon-reload
  timeout 90 systemctl restart starcat || true
  local result; result=$(unit Result)
  rm -r $drop_in /etc/starcat/hung.yaml
  configure </dev/null
  systemctl daemon-reload
  systemctl restart starcat
  is "$result" timeout
}

stops_and_is_activated() {
  systemctl stop starcat
  is "$(unit Result) $(unit ExecMainStatus) $(unit ActiveState)" 'success 0 inactive'
  serves sky "$old_rows" --timeout 60
}

# recovers SIGNAL SECONDS
recovers() {
  local pid; pid=$(unit MainPID)
  kill "-$1" "$pid"
  within "$2" replaced "$pid"
  serves sky "$old_rows"
}

watchdog_bites() { recovers STOP 75; journalctl -u starcat -n 30 | has 'Watchdog timeout'; }

outlasts_bad_config() {
  configure <<<'residency: maped'
  fails systemctl restart starcat
  fails starcat status --timeout 12
  configure </dev/null
  within 30 serves sky "$old_rows"
  systemctl is-active starcat.socket
}

locks() {
  configure <<<'residency: locked'
  systemctl reload starcat
  has 'VmLck:\s+[1-9]' <"/proc/$(unit MainPID)/status"
  serves sky "$old_rows"
}

bulk_is_idle() { ps -Lo cls=,comm= -p "$(unit MainPID)" | has 'IDL +bulk'; }

# takes_package APT_ARGUMENT...
takes_package() {
  local pid sum; pid=$(unit MainPID) sum=$(cksum "$config")
  apt-get install -y "$@"
  within 30 replaced "$pid"
  is "$(cksum "$config")" "$sum"
  serves sky "$new_rows"
}

purges() {
  apt-get purge -y starcat
  fails pgrep starcatd
  fails systemctl is-active starcat.socket
  fails test -e "$config"
  is "$(find /etc/systemd/system -type l -name 'starcat.*')" ''
  ls -lA /var/lib/starcat/sky.manifest /etc/starcat /run/starcat
}

installs_again() { apt-get install -y ./newer.deb; serves sky "$new_rows" --timeout 60; }
