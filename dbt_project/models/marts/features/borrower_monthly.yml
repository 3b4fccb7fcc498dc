version: 2

models:
  - name: borrower_monthly
    description: >
      One row per month and commercial borrower reported in the last 12 months: bureau and statement features.
    config:
      meta: {key: [month, customer_id], more_columns: borrower}
    columns:
      - name: month
        description: '{{ doc("month") }}'
        config: {meta: {kind: date}}
      - name: customer_id
        description: '{{ doc("customer_id") }}'
        config: {meta: {kind: text}}
