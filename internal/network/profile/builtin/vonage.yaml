# Vonage Identity Insights. Each check is a request of its own, so that it keeps its own timeout, retry and breaker.
sign_in:
  grant: self_signed
  scope: FraudPreventionAndDetection # sent as each request's purpose
apis:
  location_verification:
    path: /identity-insights/v1/requests
    number: phone_number
    shape: vonage
    max_age: none
  sim_swap:
    path: /identity-insights/v1/requests
    number: phone_number
    shape: vonage
  sim_swap_date:
    path: /identity-insights/v1/requests
    number: phone_number
    shape: vonage
  device_swap:
    path: /identity-insights/v1/requests
    number: phone_number
    shape: vonage
  device_swap_date:
    path: /identity-insights/v1/requests
    number: phone_number
    shape: vonage
  kyc_match:
    path: /identity-insights/v1/requests
    number: phone_number
    shape: vonage
  reachability:
    path: /identity-insights/v1/requests
    number: phone_number
    shape: vonage
  roaming:
    path: /identity-insights/v1/requests
    number: phone_number
    shape: vonage
  carrier:
    path: /identity-insights/v1/requests
    number: phone_number
    shape: vonage
