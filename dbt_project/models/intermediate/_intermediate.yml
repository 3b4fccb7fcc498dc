version: 2

models:
  - name: int_accounts_first_seen
    description: One row per account seen up to the end of the batch, with what is fixed when it is first seen.
    columns:
      - name: account_id
        description: '{{ doc("account_id") }}'
        data_tests: [unique]
  - name: int_account_history
    description: One row per live account and month, over the batch and the 24 months before it.
  - name: int_accounts_paired_with_prior_month
    description: One row per month being closed and account that was live one calendar month earlier.
  - name: int_accounts_with_lagged_measures
    description: >
      One row per live account and month being closed, with each measure of the feature registry as twelve columns:
      `balance__0` is this month's and `balance__11` that of eleven months ago.
