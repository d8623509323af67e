# Every replica exports the same series of jobs, markets and groups, so those are joined
# with `max`.
groups:
  - name: moran-calls
    rules:
      - alert: MoranDown
        expr: up{job="moran"} == 0 or absent(up{job="moran"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: A server does not answer scrapes. Read its last log events.

      - alert: MoranDatabaseDown
        expr: moran_serving{job="moran"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: The database is away or its disk is full. The not_serving log event says which.

      # A caller's own mistakes do not count, nor do watches, which may well end by a deadline.
      - alert: MoranCallsFailing
        expr: |
          sum by (instance) (rate(grpc_server_handled_total{job="moran", grpc_type!="server_stream",
            grpc_code=~"Unknown|Internal|Unavailable|ResourceExhausted|DeadlineExceeded"}[5m]))
          / sum by (instance) (rate(grpc_server_handled_total{job="moran", grpc_type!="server_stream"}[5m]))
          > 0.05
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value | humanizePercentage }} of calls fail. See the call_refused log events."

      # A method's series begin with its first call. If that one fails, `increase` sees no rise.
      - alert: MoranInternalError
        expr: |
          increase(grpc_server_handled_total{job="moran", grpc_code="Internal"}[15m]) > 0
          or (
            grpc_server_handled_total{job="moran", grpc_code="Internal"} > 0
            unless grpc_server_handled_total{job="moran"} offset 15m
          )
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.grpc_method }} met a bug. See the internal_error log event."

      # Batches, whole days and uploads are left out: they take as long as they are large.
      - alert: MoranForecastsSlow
        expr: |
          histogram_quantile(0.99, sum by (instance, le) (
            rate(grpc_server_handling_seconds_bucket{job="moran", grpc_method=~"Forecast.*",
              grpc_method!="ForecastDay"}[5m])
          )) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Over 1% of forecasts take more than a second. Check CPU and cache misses.

  - name: moran-jobs
    rules:
      # A long queue is usual before an auction. It is stuck when nothing leaves it for longer
      # than a fit's default budget of 10 minutes.
      - alert: MoranFitQueueStuck
        expr: |
          max(moran_queue_oldest_seconds{job="moran", kind="fit"}) > 15 * 60
          unless max(increase(moran_queue_wait_seconds_count{job="moran", kind="fit"}[15m])) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Fits are waiting and none has begun for 15 minutes. Is a worker running?

      - alert: MoranBacktestQueueStuck
        expr: |
          max(moran_queue_oldest_seconds{job="moran", kind="backtest"}) > 2 * 3600
          unless max(increase(moran_queue_wait_seconds_count{job="moran", kind="backtest"}[2h])) > 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: Backtests are waiting and none has begun for 2 hours. Is a worker running?

      - alert: MoranFitFailed
        expr: |
          max(increase(moran_job_duration_seconds_count{job="moran", kind="fit", outcome="failed"}[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: A fit failed in the last hour. `moran jobs list` shows which.

  - name: moran-markets
    rules:
      - alert: MoranCurvesStale
        expr: max by (market) (moran_market_missed_trading_days{job="moran"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.market }} lacks its last trading day's curves. Check its feed."

      - alert: MoranFitStale
        expr: max by (market) (moran_market_posterior_age_seconds{job="moran"}) > 30 * 86400
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.market }} has not been fitted for 30 days."

      - alert: MoranDayLooksWrong
        expr: max by (market) (moran_market_suspect_days{job="moran"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: >-
            Recent data of {{ $labels.market }} looks wrong.
            `moran history check {{ $labels.market }}` says why.

      # Too low: three binomial standard errors below 90%. Too high: no miss in a full window.
      - alert: MoranCoverDrifting
        expr: |
          max by (market) (
            (
              moran_market_price_cover_ratio{job="moran"}
              < 0.9 - 3 * sqrt(0.9 * 0.1 / (moran_market_scored_days{job="moran"} >= 20))
            ) or (
              moran_market_price_cover_ratio{job="moran"} == 1
              and moran_market_scored_days{job="moran"} >= 60
            )
          )
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: >-
            The 90% price interval of {{ $labels.market }} covers {{ $value | humanizePercentage }}
            of recent days. Refit it and run a backtest.

  - name: moran-groups
    rules:
      - alert: MoranGroupCurvesStale
        expr: max by (group) (moran_group_missed_trading_days{job="moran"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.group }} lacks its last trading day's curves. Check its feed."

      # A feed may send a day's periods one at a time.
      - alert: MoranGroupPeriodsLate
        expr: max by (group) (moran_group_late_periods{job="moran"}) > 0
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: >-
            {{ $labels.group }} lacks {{ $value }} of its last day's periods.
            `moran groups {{ $labels.group }}` shows which.

      - alert: MoranGroupDayLooksWrong
        expr: max by (group) (moran_group_suspect_days{job="moran"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: >-
            Recent data of {{ $labels.group }} looks wrong.
            `moran history check groups/{{ $labels.group }}` says why.

      - alert: MoranGroupFitStale
        expr: max by (group) (moran_group_posterior_age_seconds{job="moran"}) > 30 * 86400
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.group }} has not been fitted for 30 days."

      # As for a market. The periods of a day miss together, so a day counts as one trial.
      - alert: MoranGroupCoverDrifting
        expr: |
          max by (group) (
            (
              moran_group_price_cover_ratio{job="moran"}
              < 0.9 - 3 * sqrt(0.9 * 0.1 / (moran_group_scored_days{job="moran"} >= 20))
            ) or (
              moran_group_price_cover_ratio{job="moran"} == 1
              and moran_group_scored_days{job="moran"} >= 60
            )
          )
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: >-
            The 90% price intervals of {{ $labels.group }} cover {{ $value | humanizePercentage }}
            of recent periods. Refit it and run a backtest.

      - alert: MoranGroupMeanCoverDrifting
        expr: |
          max by (group) (
            (
              moran_group_mean_price_cover_ratio{job="moran"}
              < 0.9 - 3 * sqrt(0.9 * 0.1 / (moran_group_scored_days{job="moran"} >= 20))
            ) or (
              moran_group_mean_price_cover_ratio{job="moran"} == 1
              and moran_group_scored_days{job="moran"} >= 60
            )
          )
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: >-
            The 90% interval of the day's mean price in {{ $labels.group }} covers
            {{ $value | humanizePercentage }} of recent days. Refit it and run a backtest.
