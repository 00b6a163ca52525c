# Temporal's dynamic configuration. Each value is limited to SimShield's own
# namespace and task queues, so it can join the file of a shared cluster.
# Replace "default" if TEMPORAL_NAMESPACE is another.
#
# One partition carries far more than one host's payments, and more of them
# only scatter the few pollers. If SimShield has already run on the cluster,
# apply the write setting first, and the read setting once no task is waiting.
matching.numTaskqueueWritePartitions:
  - value: 1
    constraints: {namespace: default, taskQueueName: simshield-live}
  - value: 1
    constraints: {namespace: default, taskQueueName: simshield-sandbox}
matching.numTaskqueueReadPartitions:
  - value: 1
    constraints: {namespace: default, taskQueueName: simshield-live}
  - value: 1
    constraints: {namespace: default, taskQueueName: simshield-sandbox}
