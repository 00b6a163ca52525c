# Konera, as its API reference has it. Its token server is on a host of its own.
sign_in:
  secret_in_form: true
  purpose: none
correlator_header: x-correlation-id
apis:
  # Its documents give the check's window in hours and in seconds. The date needs no unit.
  sim_swap:
    path: /sim-swap/v2/retrieve-date
    scope: sim-swap.read
    shape: date
  location_retrieval:
    path: /location-retrieval/v0.4/retrieve
    scope: none
    number: phoneNumber
    shape: konera
  kyc_match:
    path: /kyc-match/v0.3/match
    scope: none
    shape: konera
  reachability:
    path: /device-reachability-status/v1/retrieve
    scope: none
    number: phoneNumber
    shape: konera
  roaming:
    path: /device-roaming-status/v1/retrieve
    scope: none
    number: phoneNumber
    shape: konera
  scam_signal:
    path: /scam-signal/v0.3/signal
    scope: scam-signal.read
  number_verification:
    path: /number-verification/v2/verify
