# Example Prometheus alert rules, for a scrape of the console's /metrics. See docs/monitoring.md.
# The limits are starting points: set them from your own normal day.
groups:
  - name: streamad
    rules:
      - alert: StreamadWorkerMissing
        expr: streamad_workers == 0 and on (instance) streamad_kafka_up
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No {{ $labels.kind }} worker is running.

      - alert: StreamadWorkerStalled
        expr: |
          streamad_consumer_lag_messages > 0
          and on (instance, kind)
          sum by (instance, kind) (increase(streamad_worker_messages_in_total[5m])) == 0
          unless on (instance) streamad_store_memory_ratio > 0.9
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: The {{ $labels.kind }} workers have messages to read, and finish none.

      - alert: StreamadLagGrowing
        expr: |
          streamad_consumer_lag_messages > 1000
          and deriv(streamad_consumer_lag_messages[15m]) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: The {{ $labels.kind }} workers are falling behind. Start more copies.

      - alert: StreamadBacklogGrowing
        expr: streamad_parked_mentions > 10000 and deriv(streamad_parked_mentions[15m]) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Mentions are parked faster than the recluster workers place them.

      # A block's rebuilds are spaced geometrically, so they should be far rarer than records.
      - alert: StreamadReclusterStorm
        expr: |
          sum by (instance) (rate(streamad_recluster_triggers_total{reason=~"threshold|growth"}[10m]))
          > on (instance) (5 + 2 * rate(streamad_record_changes_total[10m]))
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Blocks are rebuilt more often than the arriving records explain.

      - alert: StreamadDeadLetters
        expr: increase(streamad_rejected_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: Records were refused. See `streamad dead-letters`.

      - alert: StreamadStoreNearlyFull
        expr: streamad_store_memory_ratio > 0.9
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Redis is full or nearly so, and the workers then wait. Raise its maxmemory.

      - alert: StreamadStoreRepaired
        expr: increase(streamad_store_repairs_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: Redis lost writes, and was repaired from the topics. Find out why it did.

      # Every other rule reads the console's metrics, and is silent without them.
      - alert: StreamadConsoleAway
        expr: up{job="streamad"} == 0 or absent(up{job="streamad"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: The console does not answer, so no other alert can fire.

      - alert: StreamadServerAway
        expr: streamad_store_up == 0 or streamad_kafka_up == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Redis or Kafka does not answer. The workers wait, and lose nothing.
