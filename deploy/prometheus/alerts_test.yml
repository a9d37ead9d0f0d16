# promtool test rules deploy/prometheus/alerts_test.yml
rule_files: [alerts.yml]

tests:
  - name: one replica is down for longer than a restart
    interval: 1m
    input_series:
      - {series: 'up{job="graphpsd", instance="a"}', values: 1 0 1 0x5}
      - {series: 'up{job="graphpsd", instance="b"}', values: 1x8}
    alert_rule_test:
      - {alertname: GraphpsdDown, eval_time: 2m}
      - alertname: GraphpsdDown
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, job: graphpsd, instance: a}
            exp_annotations: {summary: "A replica cannot be scraped, or there is none."}

  - name: there is no replica
    interval: 1m
    input_series:
      - {series: 'up{job="other"}', values: 1x5}
    alert_rule_test:
      - alertname: GraphpsdDown
        eval_time: 3m
        exp_alerts:
          - exp_labels: {severity: critical, job: graphpsd}
            exp_annotations: {summary: "A replica cannot be scraped, or there is none."}

  - name: the third restart in half an hour
    interval: 1m
    input_series:
      - {series: 'process_start_time_seconds{job="graphpsd", instance="a"}', values: 1x4 2x4 3x4 4x4}
    alert_rule_test:
      - {alertname: GraphpsdRestarting, eval_time: 12m}
      - alertname: GraphpsdRestarting
        eval_time: 17m
        exp_alerts:
          - exp_labels: {severity: warning, job: graphpsd, instance: a}
            exp_annotations: {summary: "A replica keeps restarting. If it is killed for memory, lower --memory-bytes."}

  - name: an outage longer than an election
    interval: 1m
    input_series:
      - {series: 'graphpsd_store_up{instance="a"}', values: 1 0 1 0x5}
    alert_rule_test:
      - {alertname: GraphpsdStoreUnreachable, eval_time: 2m}
      - alertname: GraphpsdStoreUnreachable
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "NATS or the data directory does not answer, so requests get 503."}

  - name: one write finds no space
    interval: 1m
    input_series:
      - {series: 'graphpsd_store_full_total{instance="a"}', values: 0x4 1x30}
    alert_rule_test:
      - {alertname: GraphpsdStorageFull, eval_time: 3m}
      - alertname: GraphpsdStorageFull
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: "Writes fail for want of space. Free some, or raise the limit that the 507 names."}
      - {alertname: GraphpsdStorageFull, eval_time: 25m}

  - name: one damaged object
    interval: 1m
    input_series:
      - {series: 'graphpsd_store_damaged_total{instance="a"}', values: 0x4 1x70}
    alert_rule_test:
      - {alertname: GraphpsdDamagedData, eval_time: 3m}
      - alertname: GraphpsdDamagedData
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "A stored object failed its checksum. The log names it; check the disk."}
      - {alertname: GraphpsdDamagedData, eval_time: 70m}

  - name: the first 500, and a later one
    interval: 1m
    input_series:
      - {series: 'graphpsd_http_requests_total{instance="a", code="200"}', values: 0+9x50}
      - {series: 'graphpsd_http_requests_total{instance="a", code="500"}', values: _x5 1x30 2x10}
    alert_rule_test:
      - {alertname: GraphpsdInternalErrors, eval_time: 3m}
      - alertname: GraphpsdInternalErrors
        eval_time: 6m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "Requests failed through a defect. The log has the cause at level error."}
      - {alertname: GraphpsdInternalErrors, eval_time: 30m}
      - alertname: GraphpsdInternalErrors
        eval_time: 38m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: "Requests failed through a defect. The log has the cause at level error."}

  - name: lasting refusals, which polls do not dilute
    interval: 1m
    input_series:
      - {series: 'graphpsd_http_requests_total{method="GET", code="200"}', values: 0+1000x60}
      - {series: 'graphpsd_http_requests_total{method="POST", code="200"}', values: 0+20x60}
      - {series: 'graphpsd_http_requests_total{method="POST", code="429"}', values: 0+1x29 30+10x30}
    alert_rule_test:
      - {alertname: GraphpsdOverloaded, eval_time: 29m}
      - {alertname: GraphpsdOverloaded, eval_time: 40m}
      - alertname: GraphpsdOverloaded
        eval_time: 55m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Over a tenth of POST requests get 429. Add a replica, cores or memory."}

  - name: a queue is fine while a job runs
    interval: 1m
    input_series:
      - {series: 'graphpsd_jobs{state="queued"}', values: 5x40}
      - {series: 'graphpsd_jobs{state="running"}', values: 1x19 0x20}
    alert_rule_test:
      - {alertname: GraphpsdJobsStalled, eval_time: 19m}
      - alertname: GraphpsdJobsStalled
        eval_time: 35m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "Jobs are queued and none runs. The log says why."}
