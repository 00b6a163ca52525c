# Infobip.
sign_in:
  token_url: /auth/1/oauth2/token
  secret_in_form: true
  scope: mobile-identity:manage
apis:
  sim_swap:
    path: /camara/sim-swap/v0/check
  kyc_match:
    path: /camara/kyc-match/v0.3/match
  # It takes no maximum age and gives no time, so an old fix would pass for a fresh one.
  # To accept that, give it its path: /camara/location/v0/verify.
  location_verification:
    path: "off"
    shape: flat
    number: ueId.msisdn
    radius: kilometres
    max_age: none
    assume_fresh: true
