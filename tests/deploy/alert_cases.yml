# Cases for `promtool test rules`. A value a+bxN starts at a and grows by b each minute, N times.
# A check without exp_alerts expects silence, and one with them expects no others.
rule_files: [../../deploy/prometheus/alerts.yml]

tests:
  - name: a server that stays down, beside one that restarts
    interval: 1m
    input_series:
      - {series: 'up{job="moran", instance="a"}', values: 1x4 0x9}
      - {series: 'up{job="moran", instance="b"}', values: 1x6 0 1x6}
    alert_rule_test:
      - {alertname: MoranDown, eval_time: 6m}
      - alertname: MoranDown
        eval_time: 7m
        exp_alerts:
          - exp_labels: {severity: critical, job: moran, instance: a}
            exp_annotations: &down
              summary: A server does not answer scrapes. Read its last log events.

  - name: no server is scraped at all
    interval: 1m
    input_series:
      - {series: 'up{job="other", instance="a"}', values: 1x9}
    alert_rule_test:
      - alertname: MoranDown
        eval_time: 5m
        exp_alerts:
          - {exp_labels: {severity: critical, job: moran}, exp_annotations: *down}

  - name: the database blinks, goes away and comes back
    interval: 1m
    input_series:
      - {series: 'moran_serving{job="moran", instance="a"}', values: 1 0 1 0 0 0 1}
    alert_rule_test:
      - {alertname: MoranDatabaseDown, eval_time: 1m}
      - alertname: MoranDatabaseDown
        eval_time: 4m
        exp_alerts:
          - exp_labels: {severity: critical, job: moran, instance: a}
            exp_annotations:
              summary: The database is away or its disk is full. The not_serving log event says which.
      - {alertname: MoranDatabaseDown, eval_time: 6m}

  - name: 6% of calls fail on a; 4% on b, with callers' mistakes and timed-out watches; c is idle
    interval: 1m
    input_series:
      - {series: 'grpc_server_handled_total{job="moran", instance="a", grpc_type="unary", grpc_code="OK"}', values: 0+94x20}
      - {series: 'grpc_server_handled_total{job="moran", instance="a", grpc_type="unary", grpc_code="ResourceExhausted"}', values: 0+3x20}
      - {series: 'grpc_server_handled_total{job="moran", instance="a", grpc_type="client_stream", grpc_code="Unavailable"}', values: 0+3x20}
      - {series: 'grpc_server_handled_total{job="moran", instance="b", grpc_type="unary", grpc_code="NotFound"}', values: 0+96x20}
      - {series: 'grpc_server_handled_total{job="moran", instance="b", grpc_type="unary", grpc_code="Unavailable"}', values: 0+4x20}
      - {series: 'grpc_server_handled_total{job="moran", instance="b", grpc_type="server_stream", grpc_code="DeadlineExceeded"}', values: 0+50x20}
      - {series: 'grpc_server_handled_total{job="moran", instance="c", grpc_type="unary", grpc_code="Unavailable"}', values: 7x20}
    alert_rule_test:
      - {alertname: MoranCallsFailing, eval_time: 4m}
      - alertname: MoranCallsFailing
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: critical, instance: a}
            exp_annotations: {summary: 6% of calls fail. See the call_refused log events.}

  - name: one bug in a busy method, and one in a method's very first call
    interval: 1m
    input_series:
      - {series: 'grpc_server_handled_total{job="moran", grpc_method="GetMarket", grpc_code="Internal"}', values: 0x19 1x30}
      - {series: 'grpc_server_handled_total{job="moran", grpc_method="GetMarket", grpc_code="NotFound"}', values: 0+1x50}
      - {series: 'grpc_server_handled_total{job="moran", grpc_method="DeleteMarket", grpc_code="Internal"}', values: _x20 1x30}
    alert_rule_test:
      - {alertname: MoranInternalError, eval_time: 10m}
      - alertname: MoranInternalError
        eval_time: 21m
        exp_alerts:
          - exp_labels: {severity: warning, job: moran, grpc_method: GetMarket, grpc_code: Internal}
            exp_annotations: {summary: GetMarket met a bug. See the internal_error log event.}
          - exp_labels: {severity: warning, job: moran, grpc_method: DeleteMarket, grpc_code: Internal}
            exp_annotations: {summary: DeleteMarket met a bug. See the internal_error log event.}
      - {alertname: MoranInternalError, eval_time: 40m}

  - name: 2% of forecasts are slow on a; 0.5% on b, where every batch and whole day is
    interval: 1m
    input_series:
      - {series: 'grpc_server_handling_seconds_bucket{job="moran", instance="a", grpc_method="ForecastBand", le="1.0"}', values: 0+196x20}
      - {series: 'grpc_server_handling_seconds_bucket{job="moran", instance="a", grpc_method="ForecastBand", le="2.5"}', values: 0+200x20}
      - {series: 'grpc_server_handling_seconds_bucket{job="moran", instance="a", grpc_method="ForecastBand", le="+Inf"}', values: 0+200x20}
      - {series: 'grpc_server_handling_seconds_bucket{job="moran", instance="b", grpc_method="ForecastBand", le="1.0"}', values: 0+199x20}
      - {series: 'grpc_server_handling_seconds_bucket{job="moran", instance="b", grpc_method="ForecastBand", le="2.5"}', values: 0+200x20}
      - {series: 'grpc_server_handling_seconds_bucket{job="moran", instance="b", grpc_method="ForecastBand", le="+Inf"}', values: 0+200x20}
      - {series: 'grpc_server_handling_seconds_bucket{job="moran", instance="b", grpc_method="BatchForecastIntersections", le="2.5"}', values: 0+50x20}
      - {series: 'grpc_server_handling_seconds_bucket{job="moran", instance="b", grpc_method="BatchForecastIntersections", le="+Inf"}', values: 0+50x20}
      - {series: 'grpc_server_handling_seconds_bucket{job="moran", instance="b", grpc_method="ForecastDay", le="2.5"}', values: 0+50x20}
      - {series: 'grpc_server_handling_seconds_bucket{job="moran", instance="b", grpc_method="ForecastDay", le="+Inf"}', values: 0+50x20}
    alert_rule_test:
      - {alertname: MoranForecastsSlow, eval_time: 9m}
      - alertname: MoranForecastsSlow
        eval_time: 15m
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations:
              summary: Over 1% of forecasts take more than a second. Check CPU and cache misses.

  - name: a long queue of fits moves for 30 minutes and then stops
    interval: 1m
    input_series:
      - {series: 'moran_queue_oldest_seconds{job="moran", kind="fit"}', values: 0+60x60}
      - {series: 'moran_queue_wait_seconds_count{job="moran", kind="fit"}', values: 0+3x30 90x30}
      - {series: 'moran_queue_wait_seconds_count{job="moran", kind="backtest"}', values: 0+1x60}
    alert_rule_test:
      - {alertname: MoranFitQueueStuck, eval_time: 40m}
      - alertname: MoranFitQueueStuck
        eval_time: 47m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: Fits are waiting and none has begun for 15 minutes. Is a worker running?

  - name: no fit is queued, and no worker takes backtests until the third hour is over
    interval: 1m
    input_series:
      - {series: 'moran_queue_oldest_seconds{job="moran", kind="fit"}', values: 0x200}
      - {series: 'moran_queue_wait_seconds_count{job="moran", kind="fit"}', values: 5x200}
      - {series: 'moran_queue_oldest_seconds{job="moran", kind="backtest"}', values: 0+60x200}
      - {series: 'moran_queue_wait_seconds_count{job="moran", kind="backtest"}', values: 0x180 1x20}
    alert_rule_test:
      - {alertname: MoranFitQueueStuck, eval_time: 125m}
      - {alertname: MoranBacktestQueueStuck, eval_time: 115m}
      - alertname: MoranBacktestQueueStuck
        eval_time: 125m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: Backtests are waiting and none has begun for 2 hours. Is a worker running?
      - {alertname: MoranBacktestQueueStuck, eval_time: 190m}

  - name: two replicas report one failed fit, among older failures and other outcomes
    interval: 1m
    input_series:
      - {series: 'moran_job_duration_seconds_count{job="moran", instance="a", kind="fit", outcome="failed"}', values: 3x9 4x70}
      - {series: 'moran_job_duration_seconds_count{job="moran", instance="b", kind="fit", outcome="failed"}', values: 3x9 4x70}
      - {series: 'moran_job_duration_seconds_count{job="moran", instance="a", kind="fit", outcome="cancelled"}', values: 0+1x80}
      - {series: 'moran_job_duration_seconds_count{job="moran", instance="a", kind="backtest", outcome="failed"}', values: 0+1x80}
    alert_rule_test:
      - {alertname: MoranFitFailed, eval_time: 9m}
      - alertname: MoranFitFailed
        eval_time: 10m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: A fit failed in the last hour. `moran jobs list` shows which.}
      - {alertname: MoranFitFailed, eval_time: 75m}

  - name: one market has a stale side and an old fit; another is closed for the weekend
    interval: 1m
    input_series:
      - {series: 'moran_market_missed_trading_days{job="moran", market="stale", side="demand"}', values: 0x40}
      - {series: 'moran_market_missed_trading_days{job="moran", market="stale", side="supply"}', values: 0x10 1x30}
      - {series: 'moran_market_missed_trading_days{job="moran", market="closed", side="supply"}', values: 0x40}
      - {series: 'moran_market_last_curve_age_seconds{job="moran", market="closed", side="supply"}', values: 250000+60x40}
      - {series: 'moran_market_posterior_age_seconds{job="moran", market="stale"}', values: 2591400+60x40}
      - {series: 'moran_market_posterior_age_seconds{job="moran", market="closed"}', values: 2500000+60x40}
    alert_rule_test:
      - {alertname: MoranCurvesStale, eval_time: 20m}
      - {alertname: MoranFitStale, eval_time: 20m}
      - alertname: MoranCurvesStale
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, market: stale}
            exp_annotations: {summary: stale lacks its last trading day's curves. Check its feed.}
      - alertname: MoranFitStale
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, market: stale}
            exp_annotations: {summary: stale has not been fitted for 30 days.}

  - name: cover counts as drifting only beyond what chance explains
    interval: 1m
    input_series:
      - {series: 'moran_market_price_cover_ratio{job="moran", market="narrow"}', values: 0.75x20}
      - {series: 'moran_market_scored_days{job="moran", market="narrow"}', values: 60x20}
      - {series: 'moran_market_price_cover_ratio{job="moran", market="wide"}', values: 1x20}
      - {series: 'moran_market_scored_days{job="moran", market="wide"}', values: 60x20}
      - {series: 'moran_market_price_cover_ratio{job="moran", market="borderline"}', values: 0.8x20}
      - {series: 'moran_market_scored_days{job="moran", market="borderline"}', values: 60x20}
      - {series: 'moran_market_price_cover_ratio{job="moran", market="unlucky"}', values: 0.75x20}
      - {series: 'moran_market_scored_days{job="moran", market="unlucky"}', values: 20x20}
      - {series: 'moran_market_price_cover_ratio{job="moran", market="lucky"}', values: 1x20}
      - {series: 'moran_market_scored_days{job="moran", market="lucky"}', values: 30x20}
      - {series: 'moran_market_price_cover_ratio{job="moran", market="new"}', values: 0x20}
      - {series: 'moran_market_scored_days{job="moran", market="new"}', values: 2x20}
    alert_rule_test:
      - {alertname: MoranCoverDrifting, eval_time: 10m}
      - alertname: MoranCoverDrifting
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, market: narrow}
            exp_annotations:
              summary: The 90% price interval of narrow covers 75% of recent days. Refit it and run a backtest.
          - exp_labels: {severity: warning, market: wide}
            exp_annotations:
              summary: The 90% price interval of wide covers 100% of recent days. Refit it and run a backtest.

  - name: one group is stale, on two replicas, with an old fit; another is closed for a holiday
    interval: 1m
    input_series:
      - {series: 'moran_group_missed_trading_days{job="moran", instance="a", group="stale"}', values: 0x10 1x30}
      - {series: 'moran_group_missed_trading_days{job="moran", instance="b", group="stale"}', values: 0x10 1x30}
      - {series: 'moran_group_missed_trading_days{job="moran", group="closed"}', values: 0x40}
      - {series: 'moran_group_last_curve_age_seconds{job="moran", group="closed"}', values: 250000+60x40}
      - {series: 'moran_group_posterior_age_seconds{job="moran", group="stale"}', values: 2591400+60x40}
      - {series: 'moran_group_posterior_age_seconds{job="moran", group="closed"}', values: 2500000+60x40}
    alert_rule_test:
      - {alertname: MoranGroupCurvesStale, eval_time: 20m}
      - {alertname: MoranGroupFitStale, eval_time: 20m}
      - alertname: MoranGroupCurvesStale
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, group: stale}
            exp_annotations: {summary: stale lacks its last trading day's curves. Check its feed.}
      - alertname: MoranGroupFitStale
        eval_time: 30m
        exp_alerts:
          - exp_labels: {severity: warning, group: stale}
            exp_annotations: {summary: stale has not been fitted for 30 days.}

  - name: a slip stays in a market and in a group; another is corrected within three minutes
    interval: 1m
    input_series:
      - {series: 'moran_market_suspect_days{job="moran", market="wrong"}', values: 0x5 1x20}
      - {series: 'moran_market_suspect_days{job="moran", market="mended"}', values: 0x5 1x2 0x20}
      - {series: 'moran_group_suspect_days{job="moran", group="wrong"}', values: 0x5 2x20}
    alert_rule_test:
      - {alertname: MoranDayLooksWrong, eval_time: 8m}
      - {alertname: MoranGroupDayLooksWrong, eval_time: 8m}
      - alertname: MoranDayLooksWrong
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, market: wrong}
            exp_annotations:
              summary: Recent data of wrong looks wrong. `moran history check wrong` says why.
      - alertname: MoranGroupDayLooksWrong
        eval_time: 12m
        exp_alerts:
          - exp_labels: {severity: warning, group: wrong}
            exp_annotations:
              summary: Recent data of wrong looks wrong. `moran history check groups/wrong` says why.

  - name: two periods never come to one group; all come to another within half an hour
    interval: 1m
    input_series:
      - {series: 'moran_group_late_periods{job="moran", group="late"}', values: 20 2x70}
      - {series: 'moran_group_late_periods{job="moran", group="slow"}', values: 20x30 0x40}
    alert_rule_test:
      - {alertname: MoranGroupPeriodsLate, eval_time: 25m}
      - alertname: MoranGroupPeriodsLate
        eval_time: 65m
        exp_alerts:
          - exp_labels: {severity: warning, group: late}
            exp_annotations:
              summary: late lacks 2 of its last day's periods. `moran groups late` shows which.

  - name: a group's periods and its day's mean drift apart from each other, beyond chance
    interval: 1m
    input_series:
      - {series: 'moran_group_price_cover_ratio{job="moran", group="narrow"}', values: 0.75x20}
      - {series: 'moran_group_mean_price_cover_ratio{job="moran", group="narrow"}', values: 0.9x20}
      - {series: 'moran_group_scored_days{job="moran", group="narrow"}', values: 60x20}
      - {series: 'moran_group_price_cover_ratio{job="moran", group="wide"}', values: 1x20}
      - {series: 'moran_group_mean_price_cover_ratio{job="moran", group="wide"}', values: 1x20}
      - {series: 'moran_group_scored_days{job="moran", group="wide"}', values: 60x20}
      - {series: 'moran_group_price_cover_ratio{job="moran", group="narrow-mean"}', values: 0.88x20}
      - {series: 'moran_group_mean_price_cover_ratio{job="moran", group="narrow-mean"}', values: 0.7x20}
      - {series: 'moran_group_scored_days{job="moran", group="narrow-mean"}', values: 60x20}
      - {series: 'moran_group_price_cover_ratio{job="moran", group="unlucky"}', values: 0.75x20}
      - {series: 'moran_group_mean_price_cover_ratio{job="moran", group="unlucky"}', values: 0.75x20}
      - {series: 'moran_group_scored_days{job="moran", group="unlucky"}', values: 20x20}
      - {series: 'moran_group_price_cover_ratio{job="moran", group="lucky"}', values: 1x20}
      - {series: 'moran_group_mean_price_cover_ratio{job="moran", group="lucky"}', values: 1x20}
      - {series: 'moran_group_scored_days{job="moran", group="lucky"}', values: 30x20}
      - {series: 'moran_group_price_cover_ratio{job="moran", group="new"}', values: 0x20}
      - {series: 'moran_group_mean_price_cover_ratio{job="moran", group="new"}', values: 0x20}
      - {series: 'moran_group_scored_days{job="moran", group="new"}', values: 2x20}
    alert_rule_test:
      - {alertname: MoranGroupCoverDrifting, eval_time: 10m}
      - {alertname: MoranGroupMeanCoverDrifting, eval_time: 10m}
      - alertname: MoranGroupCoverDrifting
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, group: narrow}
            exp_annotations:
              summary: The 90% price intervals of narrow cover 75% of recent periods. Refit it and run a backtest.
          - exp_labels: {severity: warning, group: wide}
            exp_annotations:
              summary: The 90% price intervals of wide cover 100% of recent periods. Refit it and run a backtest.
      - alertname: MoranGroupMeanCoverDrifting
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, group: narrow-mean}
            exp_annotations:
              summary: The 90% interval of the day's mean price in narrow-mean covers 70% of recent days. Refit it and run a backtest.
          - exp_labels: {severity: warning, group: wide}
            exp_annotations:
              summary: The 90% interval of the day's mean price in wide covers 100% of recent days. Refit it and run a backtest.
