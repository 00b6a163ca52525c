#!/bin/sh
# Makes the databases, and brings Temporal's up to its release's schema. It is
# safe to run at every start. SimShield migrates its own two.
set -eu

for database in sandbox live temporal temporal_visibility; do
  temporal-sql-tool --database "$database" create-database
done

migrate() {
  temporal-sql-tool --database "$1" setup-schema --version 0.0
  temporal-sql-tool --database "$1" update-schema --schema-name "postgresql/v12/$2"
}
migrate temporal temporal
migrate temporal_visibility visibility
