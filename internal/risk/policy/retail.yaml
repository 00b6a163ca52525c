# The policy for everyday card payments. It differs from the default only in these keys.
name: retail

swap:
  reviews_everywhere: true

# The first three are Europe's limits for a contactless payment with no PIN.
allowance:
  sale: {EUR: 5000}
  exposure: {EUR: 15000}
  sales: 5
  confirmed_within: 30d
  unknown: {EUR: 25000}

checks:
  as_needed: true
  device_swap: {EUR: 25000}
  kyc_match: {EUR: 25000}
  # It only explains a missing location, and changes no decision.
  reachability: never
