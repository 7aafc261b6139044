listen: [ipc://starcat.sock, "tcp://*:8420", "tcp://[::1]:8421"]
publish: tcp://localhost:8422
socket_mode: 0660
insecure: no
curve: {key_file: a.key_secret, client_key_files: [b.key], client_keys: ["0000000000000000000000000000000000000000"]}
tablespaces: {default: store, ssd: /mnt/ssd}
residency: mapped
catalogs:
  one: &fast {placement: {index: ssd, core: ssd, columns: default, ids: ssd}, residency: locked}
  two: {<<: *fast, residency: ram}
instruments: [oag.yaml]
plugins:
  - {name: mine, path: mine.so, site: {height: 12}, hosts: [a, b]}
workers: {interactive: 2, bulk: 3, bulk_priority: normal}
limits: {message_bytes: 5000, queued_requests: 1, queued_bytes: 5000, unread_bytes: 5000,
         request_seconds: 0.5, reply_rows: 1, reply_cells: 1000, sorted_rows: 1, targets: 7,
         vertices: 3, conditions: 1}
log_level: debug
