rule_files: [../../../deploy/alerts.yml]
tests:
  - name: a process that is down, or refuses its scrape, is named
    interval: 1m
    input_series:
      - {series: 'up{job="simshield", instance="api"}', values: 1 1 0 0 0}
      - {series: 'up{job="simshield-workers", instance="worker"}', values: 1x4}
      - {series: 'up{job="other", instance="other"}', values: 0x4}
    alert_rule_test:
      - {eval_time: 1m, alertname: SimShieldDown}
      - {eval_time: 4m, alertname: SimShieldNotScraped}
      - eval_time: 4m
        alertname: SimShieldDown
        exp_alerts:
          - exp_labels: {severity: page, job: simshield, instance: api}
            exp_annotations: {summary: "api is down, or refuses the scrape's ops key."}

  - name: having nothing to scrape is noticed
    interval: 1m
    input_series:
      - {series: 'up{job="other", instance="other"}', values: 1x10}
    alert_rule_test:
      - eval_time: 10m
        alertname: SimShieldNotScraped
        exp_alerts:
          - exp_labels: {severity: page}
            exp_annotations: {summary: Prometheus has no SimShield process to scrape.}

  - name: each API is held against its own latency target
    interval: 1m
    input_series:
      - {series: 'simshield_operator_latency_target_seconds{api="sim_swap"}', values: 0.5x20}
      - {series: 'simshield_operator_latency_target_seconds{api="roaming"}', values: 2x20}
      - {series: 'simshield_operator_call_seconds_bucket{provider="nokia", api="sim_swap", le="0.5"}', values: 0x20}
      - {series: 'simshield_operator_call_seconds_bucket{provider="nokia", api="sim_swap", le="1"}', values: 0+10x20}
      - {series: 'simshield_operator_call_seconds_bucket{provider="nokia", api="sim_swap", le="+Inf"}', values: 0+10x20}
      - {series: 'simshield_operator_call_seconds_bucket{provider="nokia", api="roaming", le="0.5"}', values: 0x20}
      - {series: 'simshield_operator_call_seconds_bucket{provider="nokia", api="roaming", le="1"}', values: 0+10x20}
      - {series: 'simshield_operator_call_seconds_bucket{provider="nokia", api="roaming", le="+Inf"}', values: 0+10x20}
    alert_rule_test:
      - eval_time: 15m
        alertname: SimShieldOperatorSlow
        exp_alerts:
          - exp_labels: {severity: ticket, provider: nokia, api: sim_swap}
            exp_annotations: {summary: sim_swap at nokia is slower than its latency target.}
