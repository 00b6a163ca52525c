# SimShield's scoring policy. Print it with `simshield policy show`, edit a
# copy, try it with `policy check` and `policy backtest`, then put it in force
# with `policy publish`. A key that you leave out keeps its default.

# A short file can begin `extends: retail` to start from that policy. To give
# another currency its limits, add a line such as `currencies: {GBP: 0.85 per EUR}`.

# Each payment records this name and a hash of the values, as its policyVersion.
name: default

# A score is the base plus the points of the factors found, held between 0 and
# 100. Higher is safer.
base: 50

# The lowest scores that approve and that ask. Below both, a payment is denied.
bands:
  approve: 70
  clarify: 40

# Points per factor. Good signals are 0 or more, adverse ones 0 or less. An
# unknown has no weight and cannot be given one.
weights:
  location_match: 25
  location_mismatch: -20
  roaming_here: 3
  roaming_elsewhere: -15
  sim_unchanged: 10
  sim_swapped: -20
  device_unchanged: 5
  device_swapped: -12
  fresh_takeover: -25
  number_kept: 0
  number_recycled: -20
  identity_match: 5
  identity_mismatch: -25
  impossible_travel: -25
  calls_not_forwarded: 0
  calls_forwarded: -10
  payment_burst: -10
  recent_fraud: -15

# Guards pick the decision from the kind of evidence, whatever the weights say.
# A guard that moves a score shows as a factor.
guards:
  # Approve when the phone is present, a swap check is clean and nothing is adverse.
  approve_clean: true
  # Deny when two of place, swap and identity are adverse. Impossible travel is part of place.
  deny_two_groups: true
  # Ask in every other case.
  ask_otherwise: true
  # Never approve a phone in doubt. This one cannot be switched off.
  phone_in_doubt: true

place:
  # A phone within this circle round the shop is present. Nokia's least is 2000.
  radius_m: 2000
  # A phone is also present if the area reported for it covers the shop, and is no wider than this.
  max_area_m: 10000
  # Older than these, a location or a roaming or reachability status is unknown.
  max_fix_age: 15m
  max_status_age: 6h

swap:
  # How long a change of SIM or handset counts.
  window: 7d
  # A SIM younger than this, in a new handset, counts as two adverse groups.
  fresh: 24h
  # When neither swap check answers, the phone is in doubt above this amount.
  # Amounts are in minor units. In a currency not listed, it is in doubt at any amount.
  unchecked_limit: {EUR: 25000}
  # Whether a staff review clears a swap at every merchant, or only at the payment's.
  # A cashier's ID check clears it only at the payment's merchant.
  reviews_everywhere: false

identity:
  # A field that differs still matches if the operator rates its likeness this high, out of 100.
  near_match: 85

memory:
  # More payments than this at one merchant, within the window, are a burst.
  burst_over: 10
  burst_window: 10m
  # Faster than this between two sales at one merchant is impossible travel.
  max_speed_kmh: 1000
  # How long a fraud label counts.
  fraud_window: 24h

# What may be approved on a number, at all merchants together, before its owner
# is confirmed again: by being present with a clean SIM, by a trusted phone's
# yes or number check, or by a staff review. That total is its exposure. Amounts
# are in minor units, and a currency that is not listed has no allowance.
allowance:
  # A sale of up to this much is approved with no call, while nothing adverse
  # has been seen and, counting that sale, the next three limits hold.
  sale: {}
  exposure: {}
  sales: 5
  confirmed_within: 30d
  # When the network cannot say and nothing is adverse, approve up to this exposure.
  unknown: {}
  # Whether a phone in the shop's town confirms the card, as one at the till does.
  town_renews: false
  # A shop is familiar to a card once a sale there was confirmed, or has stood
  # this long with no report. A sale there is usual up to this amount, or twice
  # the largest before. A usual sale needs no call, and adds to no exposure.
  familiar_after: 14d
  usual: {}
  # Limits for any 24 hours, which hold beside those above if they are set: for
  # a sale with no call, for one of those that is not usual, and for one at
  # which the network cannot say.
  day: {}
  unusual_day: {}
  unknown_day: {}

# When each check runs: always, never, or from an amount per currency, in minor
# units. In a currency not listed, it runs. Every check is a billed call.
checks:
  # If true, ask in rounds. Retrieval follows only an inconclusive verification.
  # The handset, identity, recycling and roaming are asked below their amounts
  # too, once something is adverse or the SIM check has failed.
  as_needed: false
  location_verification: always
  location_retrieval: always
  sim_swap: always
  device_swap: always
  kyc_match: always # when the payment has kycData
  reachability: {EUR: 25000}
  roaming: {EUR: 25000}
  call_forwarding: {EUR: 25000}
  number_recycling: {EUR: 25000}
  # Few providers have these: whether the phone is on a call, whether the
  # subscriber is new, and the line's type and carrier.
  scam_signal: never
  tenure: never
  carrier: never

# Rules and their lists go last. See docs/policy.md. To try this one, remove each #.
#rules:
#  - name: gift_cards
#    when: payment.amountCents > money("100 EUR") && payment.metadata.basket == "gift_card"
#    then: clarify
