version: 2

models:
  - name: account_monthly
    description: >
      One row per live account and month: its behavioural features. Windows are calendar months and include the
      current one, and statistics skip the months that are missing.
    config:
      meta: {key: [month, account_id], ties_out: true, more_columns: account, sliced: true}
    columns:
      - name: month
        description: '{{ doc("month") }}'
        config: {meta: {kind: date}}
      - name: account_id
        description: '{{ doc("account_id") }}'
        config: {meta: {kind: text}}
