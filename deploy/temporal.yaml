# Temporal's dynamic configuration.

# By default a short timer, such as an activity's first retry, fires up to a
# second late: half of a payment's deadline.
history.timerProcessorMaxTimeShift:
  - value: 20ms

# One partition carries far more than one host's payments, and more of them
# only scatter the few pollers.
matching.numTaskqueueReadPartitions:
  - value: 1
matching.numTaskqueueWritePartitions:
  - value: 1

# SimShield adds its search attributes at its first start, and uses them at once.
system.forceSearchAttributesCacheRefreshOnRead:
  - value: true
system.namespaceCacheRefreshInterval:
  - value: 1s
