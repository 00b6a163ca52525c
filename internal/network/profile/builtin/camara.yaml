# CAMARA's own dialect. Every other profile takes from here what it leaves out, except paths.
sign_in:
  grant: client_credentials
  purpose: dpv:FraudPreventionAndDetection
  openid: true
correlator_header: x-correlator
apis:
  location_verification:
    path: /location-verification/v3/verify
    scope: location-verification:verify
    number: device.phoneNumber
    max_age: seconds
    radius: metres
  location_retrieval:
    path: /location-retrieval/v0.5/retrieve
    scope: location-retrieval:read
    number: device.phoneNumber
    max_age: seconds
  sim_swap:
    path: /sim-swap/v2/check
    scope: sim-swap:check
    max_age: hours
  device_swap:
    path: /device-swap/v1/check
    scope: device-swap:check
    max_age: hours
  kyc_match:
    path: /kyc-match/v0.4/match
    scope: kyc-match:match
    number_beside_token: true
  reachability:
    path: /device-reachability-status/v1/retrieve
    scope: device-reachability-status:read
    number: device.phoneNumber
  roaming:
    path: /device-roaming-status/v1/retrieve
    scope: device-roaming-status:read
    number: device.phoneNumber
  call_forwarding:
    path: /call-forwarding-signal/v0.4/unconditional-call-forwardings
    scope: call-forwarding-signal:unconditional-call-forwardings:read
  number_recycling:
    path: /number-recycling/v0.2/check
    scope: number-recycling:check
  tenure:
    path: /kyc-tenure/v0.2/check-tenure
    scope: kyc-tenure:check-tenure
  number_verification:
    path: /number-verification/v2/verify
    scope: number-verification:verify
    number_beside_token: true
  # A subscription's scope is the API's name, to which the event and the action are added.
  geofencing_subscriptions:
    path: /geofencing-subscriptions/v0.5/subscriptions
    scope: geofencing-subscriptions
  sim_swap_subscriptions:
    path: /sim-swap-subscriptions/v0.3/subscriptions
    scope: sim-swap-subscriptions
