version: 2

models:
  - name: flow_rates
    description: >
      One row per month, product and bucket that had accounts a month earlier. Flow rates compare totals and pair no
      accounts, so they can pass 1 where accounts skip buckets.
    config:
      meta: {key: [month, product, from_bucket]}
    columns:
      - name: month
        description: The later of the two months.
        config: {meta: {kind: date}}
      - name: product
        description: '{{ doc("product") }}'
        config: {meta: {kind: text}}
      - name: from_bucket
        description: The bucket in the earlier month, 0 to 6.
        config: {meta: {kind: integer}}
      - name: from_balance
        description: Its balance in the earlier month.
        config: {meta: {kind: money_total}}
      - name: to_balance
        description: The next bucket's balance in the later month.
        config: {meta: {kind: money_total}}
      - name: flow_rate
        description: to_balance over from_balance. Empty unless from_balance is positive.
        config: {meta: {kind: rate, nullable: true}}
