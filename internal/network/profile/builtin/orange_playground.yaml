# Orange's playground, whose numbers begin with +990.
sign_in:
  token_url: /openidconnect/playground/v1.0/token
apis:
  sim_swap:
    path: /camara/playground/api/sim-swap/v1/check
  location_verification:
    path: /camara/playground/api/location-verification/v1/verify
  location_retrieval:
    path: /camara/playground/api/location-retrieval/v0.3/retrieve
  device_swap:
    path: /camara/playground/api/device-swap/v1/check
  kyc_match:
    path: /camara/playground/api/kyc-match/v0.2/match
  reachability:
    path: /camara/playground/api/device-reachability-status/v0.6/retrieve
  roaming:
    path: /camara/playground/api/device-roaming-status/v0.6/retrieve
