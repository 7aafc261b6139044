#!/bin/bash
# Follows docs/operations.md in a guest that has a real systemd and no network device, and cuts its
# power. It installs the packages in dist/, and prints a PASS or FAIL line for each check.
#   tests/guest/host.sh [FOLDER]     FOLDER keeps the consoles' logs, and a base system for next time
set -euo pipefail
(($# <= 1)) || { echo "usage: $0 [FOLDER]" >&2; exit 2; }
((EUID == 0)) || exec sudo "$0" "$@"
umask 022

here=$(realpath "$(dirname "$0")")
dist=$here/../../dist
keep=${1:-}
work=$(realpath -m "${keep:-$(mktemp -d "${TMPDIR:-/var/tmp}/starcat-guest.XXXXXX")}")
root=$work/base
qemu='' passed=0 failed=0
trap 'cut_power; [[ -n $keep ]] || rm -rf --one-file-system "$work"' EXIT

die() { echo "$*" >&2; exit 2; }

# What the packages depend on, less themselves: the guest cannot fetch it.
dependencies() {
  local deb
  for deb in "$dist"/{starcat,python3-starcat}_*.deb; do dpkg-deb --field "$deb" Depends; done |
    tr , '\n' | sed -E 's/^ *//; s/[ :].*//' | grep -v starcat | sort -u | paste -sd,
}

# It is of the host's release, for which the packages were built, and from the host's sources.
build_base() {
  local packages=systemd-sysv,udev,dbus,sudo,adduser,procps,iproute2,e2fsprogs,curl,jq,indi-bin
  packages+=,tiny-initramfs,linux-image-cloud-amd64,$(dependencies)
  [[ $(cat "$work/base.packages" 2>/dev/null) != "$packages" ]] || return 0
  rm -rf --one-file-system "$root" "$work/base.packages"
  # shellcheck disable=SC2016  # these are apt's variables
  apt-get indextargets --format 'deb $(REPO_URI) $(RELEASE) $(COMPONENT)' 'Identifier: Packages' \
    'Origin: Debian' | sort -u >"$work/sources.list"
  [[ -s $work/sources.list ]] || die "the host has no Debian package lists; run apt-get update"
  mmdebstrap --variant=apt --include="$packages" --dpkgopt=force-unsafe-io \
    "$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)" "$root" "$work/sources.list" \
    >"$work/mmdebstrap.log" 2>&1 || die "mmdebstrap failed: $(tail -n 5 "$work/mmdebstrap.log")"
  echo "$packages" >"$work/base.packages"
}

# sky ROWS: stars around Orion, as CSV.
sky() {
  awk -v rows="$1" 'BEGIN { srand(1); print "id,ra,dec,mag"
    for (i = 1; i <= rows; i++)
      printf "%d,%.6f,%.6f,%.2f\n", i, 74 + 20 * rand(), -15 + 20 * rand(), 6 + 6 * rand() }'
}

pack_kit() {
  local kit=$root/srv/kit
  rm -rf "$kit" "$work/newer"
  mkdir -p "$kit"
  cp "$dist"/{starcat,python3-starcat}_*.deb "$here"/*.sh "$kit"
  sky 20000 >"$kit/old.csv"
  sky 150000 >"$kit/new.csv"
  sky 3000000 >"$kit/big.csv"
  dpkg-deb --raw-extract "$dist"/starcat_*.deb "$work/newer"
  sed -i '/^Version:/s/$/+1/' "$work/newer/DEBIAN/control"
  dpkg-deb -Znone --build "$work/newer" "$kit/newer.deb" >/dev/null
}

build_disks() {
  rm -f "$work"/{root,ssd}.img
  mkdir -p "$root/mnt/ssd"
  echo dome >"$root/etc/hostname"
  echo '127.0.0.1 localhost dome' >"$root/etc/hosts"
  echo '/dev/nvme0n1 / ext4 defaults 0 0' >"$root/etc/fstab"
  : >"$root/etc/resolv.conf"
  : >"$root/etc/apt/sources.list"
  rm -f "$root"/etc/apt/sources.list.d/*
  # Type=simple, or it would hold up the target that it waits for.
  cat >"$root/etc/systemd/system/checks.service" <<UNIT
[Service]
ExecStart=/srv/kit/boots.sh
StandardOutput=journal+console
UNIT
  ln -sf /dev/null "$root/etc/systemd/system/serial-getty@ttyS0.service"
  ln -sf ../checks.service "$root/etc/systemd/system/multi-user.target.wants/"
  mke2fs -q -t ext4 -d "$root" "$work/root.img" 3G >/dev/null
  mke2fs -q -t ext4 -L ssd "$work/ssd.img" 256M >/dev/null
}

# The cloud kernel has NVMe and ext4 built in, so it needs no initrd. The first serial port is the
# console. The second carries results, and CUT when the guest wants its power cut. The CPU is
# emulated, because KVM inside a virtual machine may start and then hang.
boot() {
  local phase=$1 line ended=false kernel=("$root"/boot/vmlinuz-*) ssd=()
  [[ $phase == no_disk ]] || ssd=(-drive "file=$work/ssd.img,format=raw,if=virtio")
  rm -f "$work/results" && mkfifo "$work/results"
  qemu-system-x86_64 -accel tcg -cpu Nehalem -smp 1 -m 1536 -nodefaults -nic none \
    -display none -no-reboot -kernel "${kernel[0]}" \
    -append "root=/dev/nvme0n1 rootwait rw console=ttyS0 quiet panic=-1 mitigations=off phase=$phase" \
    -drive "file=$work/root.img,format=raw,if=none,id=root" -device nvme,drive=root,serial=root \
    "${ssd[@]}" -serial "file:$work/$phase.log" -serial stdio \
    </dev/null >"$work/results" 2>"$work/qemu.log" &
  qemu=$!
  while IFS= read -r -t 900 line; do
    line=${line%$'\r'}
    case $line in
      CUT) ended=true && break ;;
      END) ended=true && continue ;;
      PASS*) passed=$((passed + 1)) ;;
      FAIL*) failed=$((failed + 1)) ;;
    esac
    echo "$line"
  done <"$work/results"
  cut_power
  $ended || { echo "FAIL the boot '$phase' runs to its end" && failed=$((failed + 1)); }
}

cut_power() {
  [[ -z $qemu ]] || { kill -9 "$qemu" && wait "$qemu"; } 2>/dev/null || true
  qemu=
}

compgen -G "$dist/starcat_*_amd64.deb" >/dev/null || die "dist/ has no starcat package for amd64"
mkdir -p "$work"
build_base
pack_kit
build_disks
echo "# the guest was built in $SECONDS s"
for phase in install rebooted cut_during cut_after no_disk; do boot $phase; done
echo "# $SECONDS s in all"
echo "$passed passed, $failed failed"
((failed == 0))
