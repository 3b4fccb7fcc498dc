name: cartera
profile: cartera
config-version: 2

# Cartera writes the profile, defines the sources as views over the store, and passes two variables:
# `settings` (cartera.toml) and `batch` (the months being closed, and the columns and features to derive).

flags:
  send_anonymous_usage_stats: false
  require_generic_test_arguments_property: true

models:
  cartera:
    +materialized: view
    marts:
      +materialized: monthly_parquet
      results:
        +schema: results
      features:
        +schema: features
      internal:
        +schema: internal
