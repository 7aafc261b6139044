# shellcheck shell=bash disable=SC2154  # boots.sh and tools.sh set the variables
# Disks that are added, missing or failing, and power cuts.

replicas_agree() {
  starcat import sky old.csv --store /srv/replica
  starcat status --store /srv/replica --format json | has "\"$(of_catalog sky .generation)\""
}

survives_half_copy() {
  starcat import copied old.csv
  starcat import copied new.csv --store /srv/source
  cp /srv/source/copied.* /var/lib/starcat
  local core=(/srv/source/copied.*.core)
  truncate -s 100K "/var/lib/starcat/${core[0]##*/}"
  fails systemctl reload starcat
  serves copied "$old_rows"
  cp "${core[0]}" /var/lib/starcat
  systemctl reload starcat
  serves copied "$new_rows"
  starcat drop copied
}

hidden_move_is_undone() {
  fails starcat move far index home 2>&1 | has undone
  systemctl restart starcat
  serves far "$old_rows"
}

adds_disk() {
  mkdir -p /etc/systemd/system/starcat.service.d
  from_manual '# /etc/fstab' >>/etc/fstab
  from_manual '# sudo systemctl edit' >/etc/systemd/system/starcat.service.d/override.conf
  systemctl daemon-reload
  mount /mnt/ssd
  systemctl restart starcat
  is "$(unit ProtectHome)" read-only
}

# moves UMASK CATALOG TABLESPACE
moves() { (umask "$1" && starcat move "$2" index "$3"); serves "$2" "$old_rows"; }

kilobytes() { awk -v key="$1:" '$1 == key { print $2 }' "/proc/$(unit MainPID)/status"; }

move_needs_no_memory() {
  local part before index
  starcat import big big.csv
  index=$(($(of_catalog big '.parts[0].bytes') / 1024))
  for part in index core; do
    echo 5 >"/proc/$(unit MainPID)/clear_refs"
    before=$(kilobytes VmHWM)
    starcat move big $part ssd
    say "# moving $part, with an index of $index kB, took $(($(kilobytes VmHWM) - before)) kB more"
    (($(kilobytes VmHWM) - before < index / 2))
  done
}

# The disk itself is written to, so that neither the file's times nor the page cache know of it.
finds_rot() {
  local core sector
  with_config '1i recheck_hours: 0.001'
  core=$(of_catalog big '.parts[1].path')
  within 120 of_catalog big .check_age_s
  cat "$core" >/dev/null
  sector=$(filefrag -b512 -v "$core" | awk '$1 == "0:" { print $4 + 1000 }')
  dd if=/dev/urandom of=/dev/vda bs=512 seek="$sector" count=1 oflag=direct
  within 120 eval 'of_catalog big .check_problem | has "fails its checksum"'
  fails rows big
  serves far "$old_rows"
  starcat drop big
}

disk_comes_back() {
  systemctl stop starcat
  umount /mnt/ssd
  systemctl start starcat
  fails rows far
  mount /mnt/ssd
  within 20 serves far "$old_rows"
}

comes_up() {
  is "$(systemctl is-system-running --wait)" running
  is "$(unit ActiveState) $(unit NRestarts)" 'active 0'
  serves sky "$old_rows"
  within 90 serves far "$old_rows"
  over_tcp dome
  serves_cone_search
}

is_whole() { starcat verify sky; rows sky --timeout 60 | has "^($1)$"; }

leaves_no_litter() {
  ls -l /var/lib/starcat/sky.*
  is "$(find /var/lib/starcat -name 'sky.*.core*' | wc -l)" 1
}

# A part has no name until it is whole, but has its final mode; the files for sorting have another.
is_writing() {
  find "/proc/$1/fd" -lname '/var/lib/starcat/#*' -exec stat -Lc %a:%s {} + | grep -q '^644:[1-9]'
}

serves_without_disk() {
  serves sky "$new_rows" --timeout 200
  starcat status | has 'far.*/mnt/ssd'
  within 30 systemctl is-active multi-user.target
  local ready=$(($(unit ActiveEnterTimestampMonotonic) / 1000000))
  say "# the daemon was ready $ready s after boot"
  ((ready < 75))  # systemd's own wait for a disk is 90 s
}

recovers_without_disk() {
  local began=$SECONDS
  kill -KILL "$(unit MainPID)"
  serves sky "$new_rows" --timeout 200
  say "# the first answer came $((SECONDS - began)) s after the kill"
  ((SECONDS - began < 30))
}

writing_needs_the_disk() {
  with_config '1i catalogs: {stray: {placement: {index: ssd, core: ssd}}}'
  fails starcat import stray old.csv 2>&1 | has 'not mounted'
  fails starcat move sky ids ssd 2>&1 | has 'not mounted'
  is "$(ls -A /mnt/ssd)" ''
}
