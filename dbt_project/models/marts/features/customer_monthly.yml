version: 2

models:
  - name: customer_monthly
    description: >
      One row per month and customer with a live account.
    config:
      meta: {key: [month, customer_id], more_columns: customer}
    columns:
      - name: month
        description: '{{ doc("month") }}'
        config: {meta: {kind: date}}
      - name: customer_id
        description: '{{ doc("customer_id") }}'
        config: {meta: {kind: text}}
