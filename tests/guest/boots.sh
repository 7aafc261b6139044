#!/bin/bash
# What the guest does at each boot. The host names the phase on the kernel's command line.
# shellcheck disable=SC2317 source-path=SCRIPTDIR  # phases are called by name
set -uo pipefail
if ! phase=$(grep -oP ' phase=\K\w+' /proc/cmdline) || ! cd /srv/kit; then
  echo "this is for the guest alone; use ./run guest" >&2
  exit 2
fi
export DEBIAN_FRONTEND=noninteractive SYSTEMD_COLORS=0 SYSTEMD_PAGER=
old_rows=$(($(wc -l <old.csv) - 1)) new_rows=$(($(wc -l <new.csv) - 1))

source tools.sh
source service_checks.sh
source network_checks.sh
source disk_checks.sh

phase_install() {
  check 'apt installs the packages' installs
  check 'enable --now starts the daemon, on sockets of the group' enables
  check 'an import is served at once' imports 022 sky
  check 'an import under umask 077 is served at once' imports 077 far
  check 'a member of the group gets guide stars' member_is_served
  check 'a user outside the group is told why there is no answer' stranger_is_told
  check 'systemctl reload takes up a good config' reloads
  check 'systemctl reload fails on a bad config, and the old one serves' refuses 'residency: maped' maped
  check 'systemctl reload refuses a key that needs a restart' refuses 'socket_mode: 0600' 'needs a restart'
  check 'SIGHUP reloads' takes_sighup
  check 'no request fails during reloads' loses_nothing 3 systemctl reload starcat
  check 'no request from Python fails during restarts' loses_nothing 20 systemctl restart starcat
  check 'no request from C++ fails during restarts' sql_loses_nothing
  check 'a half-copied generation fails the reload, and the old one serves' survives_half_copy
  check 'two imports of one file have one generation' replicas_agree
  check "the manual's stop holds while clients reconnect" stays_stopped
  check 'a load that hangs is timed out' hung_load_times_out
  check 'a stop exits with 0, and a connection starts the daemon again' stops_and_is_activated
  check 'the daemon is restarted after kill -9' recovers KILL 30
  check 'the watchdog restarts a stopped daemon' watchdog_bites
  check 'a daemon that could not start does so once its config is mended' outlasts_bad_config
  check 'residency: locked locks memory' locks
  check 'bulk threads get idle priority' bulk_is_idle
  check 'tcp with CURVE admits a listed key' uses_curve
  check 'tcp with CURVE refuses and logs another key' refuses_key
  check 'a refused client is served once a reload lists its key' admits_key_later
  check 'a new client with that key is served' over_tcp unlisted
  check 'a revoked key loses its subscription' cuts_off_subscriber
  check '--check as root fails on a key that the daemon cannot read' check_reads_as_the_daemon
  check 'ipc serves while a tcp address is absent, and tcp once it comes' waits_for_address
  check 'the conesearch plugin answers' serves_cone_search
  check 'the indi plugin follows a mount' follows_indi
  check 'a subscriber gets guide stars on events.sock' publishes
  systemctl stop indi
  check 'the sandbox refuses the daemon nothing that it logs' sandbox_is_quiet
  check 'a move to where the sandbox hides it is undone' hidden_move_is_undone
  check "the manual's fstab line and drop-in are taken up" adds_disk
  check 'a part moved under umask 077 to a new tablespace is served' moves 077 far ssd
  check 'the drop-in opens a tablespace under /home' moves 022 far home
  check 'a part moved to the second disk is served' moves 022 far ssd
  check 'a move needs no memory for a second index' move_needs_no_memory
  check 'a block that rots on the disk is found' finds_rot
  check 'a disk mounted late is served unasked' disk_comes_back
  finish reboot
}

phase_rebooted() {
  check 'after a reboot the catalogues, tcp and plugins are served' comes_up
  starcat import sky new.csv --replace &
  until is_writing $! || ! kill -0 $!; do :; done
  kill -STOP $! || say 'FAIL the power is cut during an import'
  say CUT
}

phase_cut_during() {
  check 'after a power cut during an import, a whole catalogue is served' is_whole "$old_rows|$new_rows"
  check 'the import can be run again' starcat import sky new.csv --replace
  say CUT
}

phase_cut_after() {
  check 'after a power cut just after an import, the new catalogue is served' is_whole "$new_rows"
  check 'the power cuts leave no old generation' leaves_no_litter
  finish poweroff
}

phase_no_disk() {
  check 'with the second disk missing at boot, the other catalogues are soon served' serves_without_disk
  check 'with the second disk missing, kill -9 costs under 30 s' recovers_without_disk
  check 'with the second disk missing, nothing is written under its mount point' writing_needs_the_disk
  rm -r /etc/systemd/system/starcat.service.d
  systemctl daemon-reload
  check 'a reinstall restarts the daemon, and keeps config and data' takes_package --reinstall ./starcat_*.deb
  check 'an upgrade restarts the daemon, and keeps config and data' takes_package ./newer.deb
  check 'a purge stops the units, and keeps the data' purges
  check 'an install after a purge serves the old data' installs_again
  finish poweroff
}

finish() {
  journalctl -b -u starcat -o short-monotonic
  say END
  systemctl "$1"
}

say "# boot '$phase': checks begin $(cut -d. -f1 /proc/uptime) s after boot"
"phase_$phase" >/dev/console 2>&1
exec sleep infinity
