# The config of starcatd. After a change:
#   starcatd --config /etc/starcat/starcat.yaml --check && systemctl reload starcat
# Relative paths start from this file's folder. starcatd(8) lists every key.

# Requests and events. Members of the group `starcat` may connect.
listen: [ipc:///run/starcat/starcat.sock]
publish: ipc:///run/starcat/events.sock

# To serve other machines, add tcp://*:8420 to `listen`, and keys from `starcat keygen`:
# curve:
#   key_file: server.key_secret
#   client_key_files: [dome.key]

# Named directories. `default` holds the manifests, and any part not placed elsewhere.
tablespaces:
  default: /var/lib/starcat
  # ssd: /mnt/ssd/starcat

# Every imported catalogue is served. List one here only to place it, or to hold it differently.
# catalogs:
#   twomass: {placement: {index: ssd, core: ssd}, residency: ram}

instruments: [instruments/oag.yaml]

# Where the telescope stands: degrees north, degrees east, and metres. Add `pressure`, in hPa, to
# refract guide fields.
# site: {latitude: 31.964, longitude: -111.600, height: 2120}

# plugins:
#   - {name: indi, host: localhost, port: 7624, mount: Telescope Simulator,
#      catalog: tycho2, instrument: oag}
#   - {name: conesearch, listen: "127.0.0.1:8421"}
