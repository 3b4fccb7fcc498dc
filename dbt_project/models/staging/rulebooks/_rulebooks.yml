version: 2

sources:
  - name: rules
    description: The lender's own rule tables, validated before they get here.
    tables:
      - name: workspace_rules
        description: One row per line of the files in the workspace's rulebooks folder that the settings call for.

models:
  - name: stg_rules
    description: One row per parameter and version of every rulebook, shipped or the workspace's.
    config: {materialized: ephemeral}
  - name: stg_ledger
    description: One row per month being closed that has a ledger, with the lender's capital.
    config: {materialized: ephemeral}
