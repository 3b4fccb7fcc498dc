version: 2

models:
  - name: stg_snapshots
    description: >
      One row per loaded account and month being closed, with money in the reporting currency, defaults filled in,
      and the bucket.
  - name: stg_months
    description: One row per month being closed.
  - name: stg_borrowers
    description: One row per borrower and month, as loaded.
  - name: stg_own_measures
    description: One row per account and month, with the lender's own columns that features are made from.
  - name: stg_published_states
    description: One row per live account and earlier month, as published under that month's settings.
  - name: stg_published_lifetimes
    description: One row per account seen before the batch.
