# The policy for an issuer's whole traffic. A thief spends fast and in strange shops, and an
# owner slowly and in familiar ones. It differs from the default only in these keys.
name: issuer
swap:
  reviews_everywhere: true
allowance:
  usual: {EUR: 5000}
  day: {EUR: 20000}
  sale: {EUR: 10000}
  unusual_day: {EUR: 10000}
  exposure: {EUR: 30000}
  sales: 100
  confirmed_within: 365d
  unknown_day: {EUR: 25000}
  # Most authorisations come with a town, and no position.
  town_renews: true
checks:
  as_needed: true
  device_swap: {EUR: 50000}
  kyc_match: {EUR: 50000}
  roaming: {EUR: 50000}
  call_forwarding: {EUR: 50000}
  number_recycling: {EUR: 50000}
  reachability: never
