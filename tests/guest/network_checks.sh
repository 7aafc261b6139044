# shellcheck shell=bash disable=SC2154  # boots.sh and tools.sh set the variables
# tcp, keys and plugins.

uses_curve() {
  starcat keygen /etc/starcat/server
  chown starcat /etc/starcat/server.key_secret
  as member starcat keygen /home/member/dome
  as member starcat keygen /home/member/unlisted
  cp /home/member/dome.key /etc/starcat
  configure <<YAML
listen: [ipc:///run/starcat/starcat.sock, "tcp://*:8420"]
curve:
  key_file: server.key_secret
  client_key_files: [dome.key]
plugins:
  - {name: indi, mount: Telescope Simulator, catalog: sky, radius: 30arcmin}
  - {name: conesearch, listen: "127.0.0.1:8421"}
YAML
  systemctl restart starcat
  over_tcp dome
}

over_tcp() {
  as member starcat status --connect tcp://127.0.0.1:8420 --server-key /etc/starcat/server.key \
    --client-key "/home/member/$1.key_secret" "${@:2}"
}

refuses_key() {
  fails over_tcp unlisted --timeout 4
  journalctl -u starcat -p warning -n 20 | has 'refused a client at 127.0.0.1'
}

admits_key_later() {
  cp /home/member/unlisted.key /etc/starcat
  python3 - <<PYTHON
import contextlib, subprocess, starcat
sky = starcat.Client("tcp://127.0.0.1:8420", timeout=5, server_key="/etc/starcat/server.key",
                     client_key="/home/member/unlisted.key_secret")
with contextlib.suppress(starcat.Timeout):
    sky.status()
subprocess.run("sed -i s/dome.key]/dome.key,unlisted.key]/ $config && systemctl reload starcat",
               shell=True, check=True)
sky.status()
PYTHON
}

check_reads_as_the_daemon() {
  chown root /etc/starcat/server.key_secret
  fails starcatd --config "$config" --check 2>&1 | has 'as the user starcat.*server.key_secret'
  chown starcat /etc/starcat/server.key_secret
  starcatd --config "$config" --check
}

# The address is one kept for documentation, and nothing is sent to it.
waits_for_address() {
  with_config 's|"tcp://\*:8420"|"tcp://192.0.2.1:8420"|'
  starcat status | has 'cannot listen on tcp://192.0.2.1:8420'
  ip address add 192.0.2.1/32 dev lo
  within 20 eval 'ss -ltn | has 192.0.2.1:8420'
  fails eval 'starcat status | has "cannot listen"'
}

subscribers() { ss -Htn state established 'sport = :8422' | wc -l; }

cuts_off_subscriber() {
  with_config 's|^publish:.*|publish: tcp://127.0.0.1:8422|'
  systemd-run --unit=revoked starcat watch --connect tcp://127.0.0.1:8420 \
    --server-key /etc/starcat/server.key --client-key /home/member/unlisted.key_secret
  within 30 eval 'subscribers | has ^1$'
  sed -i s/,unlisted.key// "$config"
  systemctl reload starcat
  within 20 eval 'subscribers | has ^0$'
  systemctl stop revoked
}

serves_cone_search() { curl -sS 'http://127.0.0.1:8421/sky?RA=83.82&DEC=-5.39&SR=0.2' | has '<TR>'; }

follows_indi() {
  local mount='Telescope Simulator'
  systemd-run --unit=indi --uid=member indiserver indi_simulator_telescope
  within 40 indi_setprop "$mount.CONNECTION.CONNECT=On"
  within 40 plugin_is indi ok
}

publishes() {
  local mount='Telescope Simulator'
  as member timeout 90 starcat watch --format json >/run/events &
  within 30 test -s /run/events
  indi_setprop "$mount.ON_COORD_SET.SYNC=On"
  indi_setprop "$mount.EQUATORIAL_EOD_COORD.RA;DEC=5.6;-5.4"
  within 40 grep -q '"id"' /run/events
}

sandbox_is_quiet() {
  journalctl -b -u starcat -o cat >/run/journal
  fails grep -E 'not permitted|not supported|/SYS|/SEGV|refuses idle|no processor time' /run/journal
}
