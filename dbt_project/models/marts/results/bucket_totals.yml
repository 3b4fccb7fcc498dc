version: 2

models:
  - name: bucket_totals
    description: >
      One row per month, product and bucket that has live accounts.
    config:
      meta: {key: [month, product, bucket], ties_out: true}
    columns:
      - name: month
        description: '{{ doc("month") }}'
        config: {meta: {kind: date}}
      - name: product
        description: '{{ doc("product") }}'
        config: {meta: {kind: text}}
      - name: bucket
        description: '{{ doc("bucket") }}'
        config: {meta: {kind: integer}}
      - name: accounts
        description: '{{ doc("live_accounts") }}'
        config: {meta: {kind: integer}}
      - name: balance
        description: '{{ doc("live_balance") }}'
        config: {meta: {kind: money_total}}
      - name: exposure
        description: '{{ doc("exposure") }}'
        config: {meta: {kind: money_total}}
