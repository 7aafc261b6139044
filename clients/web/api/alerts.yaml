# Example alerts for Prometheus. List this file under `rule_files`, and scrape starcat-web.
groups:
  - name: starcat
    rules:
      - alert: StarcatDaemonDown
        expr: starcat_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The daemon behind {{ $labels.instance }} does not answer.

      - alert: StarcatCatalogDisabled
        expr: starcat_catalog_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Catalogue {{ $labels.catalog }} is disabled; `starcat status` says why.

      # A mount that is switched off by day is lost too. Mute this for those hours.
      - alert: StarcatMountLost
        expr: sum without (state) (starcat_mount_state{state=~"disconnected|unknown"}) == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: Plugin {{ $labels.plugin }} has lost its mount.

      # This covers a mount that has not been seen since the daemon started.
      - alert: StarcatPluginNotWorking
        expr: >-
          starcat_plugin_state{state="ok"} == 0
          unless ignoring (state) starcat_mount_state{state=~"disconnected|unknown"} == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: Plugin {{ $labels.plugin }} is waiting or has failed; `starcat status` says why.

      - alert: StarcatReloadRefused
        expr: starcat_reload_refused == 1 or starcat_catalog_reload_refused == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A reload was refused, and the old state is still being served.
