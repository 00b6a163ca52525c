# Nokia Network as Code.
sign_in:
  grant: gateway_key
  openid: false
apis:
  location_verification:
    path: /location-verification/v1/verify
  location_retrieval:
    path: /location-retrieval/v0/retrieve
  sim_swap:
    path: /passthrough/camara/v1/sim-swap/sim-swap/v0/check
  device_swap:
    path: /passthrough/camara/v1/device-swap/device-swap/v1/check
  kyc_match:
    path: /passthrough/camara/v1/kyc-match/kyc-match/v0.3/match
  reachability:
    path: /device-status/device-reachability-status/v1/retrieve
  roaming:
    path: /device-status/device-roaming-status/v1/retrieve
  call_forwarding:
    path: /passthrough/camara/v1/call-forwarding-signal/call-forwarding-signal/v0.3/unconditional-call-forwardings
  number_recycling:
    path: /passthrough/camara/v1/number-recycling/number-recycling/v0.2/check
  tenure:
    path: /passthrough/camara/v1/kyc-tenure/kyc-tenure/v0.1/check-tenure
  number_verification:
    path: /passthrough/camara/v1/number-verification/number-verification/v0/verify
  geofencing_subscriptions:
    path: /geofencing-subscriptions/v0.3/subscriptions
