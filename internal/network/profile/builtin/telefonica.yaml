# Telefónica Open Gateway.
sign_in:
  grant: ciba
  token_url: /token
  authorize_url: /authorize
  openid: false
apis:
  location_verification:
    path: /location-verification/v0/verify
    scope: dpv:FraudPreventionAndDetection#location-verification:verify
    number_beside_token: true
  sim_swap:
    path: /sim-swap/v0/check
    scope: dpv:FraudPreventionAndDetection#sim-swap
    number_beside_token: true
    shape: sim_swapped # its specification says swapped, and its sandbox guide simSwapped
  device_swap:
    path: /device-swap/v0.1/check
    scope: dpv:FraudPreventionAndDetection#device-swap
  kyc_match:
    path: /kyc-match/v0.2/match
    scope: dpv:FraudPreventionAndDetection#kyc-match:match
  roaming:
    path: /device-status/v0/roaming
    scope: dpv:FraudPreventionAndDetection#device-status-roaming-read
    number: ueId.msisdn
    number_beside_token: true
  number_recycling:
    path: /number-recycling/v0.1/check
    scope: dpv:EnforceSecurity number-recycling:check
  number_verification:
    path: /number-verification/v0/verify
    scope: dpv:FraudPreventionAndDetection#number-verification-verify-read
