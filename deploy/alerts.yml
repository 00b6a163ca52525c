# Example Prometheus rules. The thresholds are starting points, not findings.
# They expect the name of each scrape job to begin with "simshield".
groups:
  - name: simshield
    rules:
      # While either of these two fires, the other rules have nothing to read.
      - alert: SimShieldDown
        expr: up{job=~"simshield.*"} == 0
        for: 1m
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.instance }} is down, or refuses the scrape's ops key."

      - alert: SimShieldNotScraped
        expr: absent(up{job=~"simshield.*"})
        for: 5m
        labels: {severity: page}
        annotations:
          summary: Prometheus has no SimShield process to scrape.

      - alert: SimShieldRefusesPayments
        expr: |
          sum(rate(simshield_http_requests_total{route="/api/validate-payment",status=~"5.."}[5m]))
            / sum(rate(simshield_http_requests_total{route="/api/validate-payment"}[5m])) > 0.01
        for: 2m
        labels: {severity: page}
        annotations:
          summary: Over 1% of payments get a 503. Check /api/health, then load.

      - alert: SimShieldAnswersSlowly
        expr: histogram_quantile(0.99, sum by (le) (rate(simshield_http_request_seconds_bucket{route="/api/validate-payment"}[5m]))) > 1.5
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: The slowest first answers are near the deadline.

      - alert: SimShieldOperatorDown
        expr: max by (provider, api) (simshield_operator_breaker_open) == 1
        for: 2m
        labels: {severity: page}
        annotations:
          summary: "{{ $labels.api }} at {{ $labels.provider }} is failing, so honest customers are being asked."

      - alert: SimShieldOperatorSlow
        expr: |
          histogram_quantile(0.95, sum by (le, provider, api) (rate(simshield_operator_call_seconds_bucket[10m])))
            > on (api) group_left max by (api) (simshield_operator_latency_target_seconds)
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: "{{ $labels.api }} at {{ $labels.provider }} is slower than its latency target."

      - alert: SimShieldOutOfQuota
        expr: sum by (provider) (rate(simshield_operator_calls_total{outcome="quota"}[5m])) > 0
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: "Checks at {{ $labels.provider }} are going unanswered for want of quota."

      - alert: SimShieldAsksTooOften
        expr: |
          sum(rate(simshield_first_answers_total{decision="clarify"}[15m]))
            / sum(rate(simshield_first_answers_total[15m])) > 0.25
        for: 10m
        labels: {severity: ticket}
        annotations:
          summary: Over a quarter of payments need clarifying.

      - alert: SimShieldReviewsPileUp
        expr: max(simshield_waiting_payments{status="waiting_review"}) > 10
        for: 2m
        labels: {severity: page}
        annotations:
          summary: Customers are standing at tills, waiting for a reviewer.

      - alert: SimShieldWebhooksFail
        expr: sum(rate(simshield_webhook_attempts_total{outcome="failed"}[15m])) > 0
        for: 30m
        labels: {severity: ticket}
        annotations:
          summary: A webhook receiver is failing. /ops/deliveries lists its events.

      - alert: SimShieldTelegramFails
        expr: |
          sum by (direction) (rate(simshield_telegram_calls_total{outcome!="ok"}[5m]))
            / sum by (direction) (rate(simshield_telegram_calls_total[5m])) > 0.5
        for: 5m
        labels: {severity: page}
        annotations:
          summary: "The bot cannot {{ $labels.direction }} on Telegram. /api/health gives the reason."

      - alert: SimShieldModelFails
        expr: sum(rate(simshield_model_calls_total{outcome!="ok"}[30m])) / sum(rate(simshield_model_calls_total[30m])) > 0.5
        for: 15m
        labels: {severity: ticket}
        annotations:
          summary: The model gives no reading of most replies, so they count as unclear.

      - alert: SimShieldBacklogGrows
        expr: max(simshield_backlog_payments) > 10000
        for: 5m
        labels: {severity: ticket}
        annotations:
          summary: Answered sales wait for their workflows and webhooks. Check Temporal and the workers, before SIMSHIELD_MAX_BACKLOG is reached.
