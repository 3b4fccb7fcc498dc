version: 2

sources:
  - name: inputs
    description: The lender's files as loaded, limited to the months that the batch needs.
    tables:
      - name: snapshots
        description: One row per account and month being closed.
      - name: own_measures
        description: One row per account and month, from 12 months back, with the columns named in `features.columns`.
      - name: borrowers
        description: One row per borrower and month, from 11 months back.
      - name: ledger
        description: One row per month being closed.

  - name: published
    description: What earlier closes published, which this one builds on as it stands.
    tables:
      - name: account_states
        description: One row per live account in each of the 24 months before the batch.
      - name: account_lifetimes
        description: One row per account ever seen, as of the last month closed before the batch.
