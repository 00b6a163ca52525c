# The people whom `simshield policy simulate` plays. Every value here is an
# ASSUMPTION: replace it with your own where you can. Save a copy, edit it, and
# give it as --population. A key that you leave out keeps the value below.

# The same seed gives the same sales, under every policy.
seed: 1
customers: 2000
# Customers first shop for habit_days, which are played but not counted.
habit_days: 180
days: 180
# For each customer. This one is the euro area's mean for a card in 2024.
sales_per_year: 111
# A sale is at a new shop with a chance of 0.6 x S^-0.21, where S counts the shops
# used so far, and otherwise at the shop of an earlier sale. Amounts at one shop
# cluster round the customer's usual sum there. Each shop's sales come through
# one of this many callers.
merchants: 20

# The shares of shops of each kind. The rest take a card at a till.
online: 12%
recurring: 4%
wallet: 15%
atm: 3%
# The share of online and recurring sales that pass 3-D Secure.
authenticated: 60%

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

# The share of customers whose phone is elsewhere, and who confirm a sale even so.
# The others' sales are lost.
answers_from_afar: 0%

# Other honest customers say yes when asked, and staff approve them. A thief's
# victim says no, and staff refuse. The issuer then blocks the card, as it does
# when a block is suggested. Nobody reports a loss unasked, and no swap is
# watched for: both would stop a thief sooner.
#
# With no checks, fraud is this share of all that is spent. It is that of French
# tills in 2021, and is split evenly among the kinds of thief.
fraud_share: 0.011%
# How many of each kind of thief there are, and how each one shops.
thieves: 300
thief_at_owners_shops: 10%
thief_attempts: 10
thief_pause: 10m
thief_median_amount: 4000
thief_mean_amount: 6000
