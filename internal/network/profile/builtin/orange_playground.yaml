# Orange's playground, whose numbers begin with +990.
sign_in:
  token_url: /openidconnect/playground/v1.0/token
apis:
  sim_swap:
    path: /camara/playground/api/sim-swap/v1/check
  reachability:
    path: /camara/playground/api/device-reachability-status/v0.6/retrieve
  roaming:
    path: /camara/playground/api/device-roaming-status/v0.6/retrieve
