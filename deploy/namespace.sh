#!/bin/sh
# Makes the namespace unless it exists. The server opens its port a little
# before it can answer, hence the tries.
set -eu

for _ in $(seq 60); do
  if temporal operator namespace describe --namespace default >/dev/null 2>&1; then
    exit 0
  fi
  temporal operator namespace create --namespace default --retention 720h || true
  sleep 1
done
echo "The namespace could not be made at $TEMPORAL_ADDRESS." >&2
exit 1
