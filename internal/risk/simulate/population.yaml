# The people whom `simshield policy simulate` plays. Every value here is an
# ASSUMPTION: replace it with your own where you can. Save a copy, edit it, and
# give it as --population. A key that you leave out keeps the value below.

# The same seed gives the same sales, under every policy.
seed: 1
customers: 4000
days: 180
# For each customer. This one is the euro area's mean for a card in 2024.
sales_per_year: 111
# Each sale is at one of these, chosen at random.
merchants: 20

# Amounts are log-normal, in the currency's minor unit.
currency: EUR
median_amount: 2000
mean_amount: 3600
# In the currency's major unit. SIMSHIELD_OPERATOR_PRICES, if set, is used instead.
price_per_call: 0.01

# The shares of sales at which the network finds the phone...
wide_cell: 4% # only in a wide cell that covers the shop
unlocatable: 6% # nowhere; this holds for a thief's sales too
elsewhere: 2% # far away, as when it was left at home
# The shares of honest sales made within 7 days of...
new_handset: 0.65%
new_sim: 0.5%

# Honest customers always say yes when asked, and staff approve them. A thief's
# victim says no, and staff refuse. The issuer then blocks the card, as it does
# when a block is suggested. Nobody reports a loss unasked, and no swap is
# watched for: both would stop a thief sooner.
#
# How many of each kind of thief there are, and how each one shops.
thieves: 500
thief_attempts: 10
thief_pause: 10m
thief_median_amount: 4000
thief_mean_amount: 6000
