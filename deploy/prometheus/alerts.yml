# The rules expect one deployment, scraped under the job name graphpsd.
groups:
  - name: graphpsd
    rules:
      - alert: GraphpsdDown
        expr: up{job="graphpsd"} == 0 or absent(up{job="graphpsd"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A replica cannot be scraped, or there is none.

      - alert: GraphpsdRestarting
        expr: changes(process_start_time_seconds{job="graphpsd"}[30m]) >= 3
        labels: {severity: warning}
        annotations:
          summary: A replica keeps restarting. If it is killed for memory, lower --memory-bytes.

      - alert: GraphpsdStoreUnreachable
        expr: graphpsd_store_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: NATS or the data directory does not answer, so requests get 503.

      - alert: GraphpsdStorageFull
        expr: increase(graphpsd_store_full_total[15m]) > 0
        labels: {severity: critical}
        annotations:
          summary: Writes fail for want of space. Free some, or raise the limit that the 507 names.

      - alert: GraphpsdDamagedData
        expr: increase(graphpsd_store_damaged_total[1h]) > 0
        labels: {severity: warning}
        annotations:
          summary: A stored object failed its checksum. The log names it; check the disk.

      # A series appears with the first 500, which increase() alone would miss.
      - alert: GraphpsdInternalErrors
        expr: >-
          sum by (instance) (
            increase(graphpsd_http_requests_total{code="500"}[15m]) > 0
            or (graphpsd_http_requests_total{code="500"} unless graphpsd_http_requests_total offset 15m)
          )
        labels: {severity: warning}
        annotations:
          summary: Requests failed through a defect. The log has the cause at level error.

      - alert: GraphpsdOverloaded
        expr: >-
          sum(rate(graphpsd_http_requests_total{code="429", method="POST"}[5m]))
          / sum(rate(graphpsd_http_requests_total{method="POST"}[5m])) > 0.1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Over a tenth of POST requests get 429. Add a replica, cores or memory.

      # Every replica reports all jobs, hence max.
      - alert: GraphpsdJobsStalled
        expr: max(graphpsd_jobs{state="queued"}) > 0 and max(graphpsd_jobs{state="running"}) == 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Jobs are queued and none runs. The log says why.
