version: 2

models:
  - name: portfolio_totals
    description: >
      One row per month and product: the portfolio summary before reserves.
    config:
      meta: {key: [month, product], ties_out: true}
    columns:
      - name: month
        description: '{{ doc("month") }}'
        config: {meta: {kind: date}}
      - name: product
        description: '{{ doc("product") }}'
        config: {meta: {kind: text}}
      - name: accounts
        description: '{{ doc("live_accounts") }}'
        config: {meta: {kind: integer}}
      - name: balance
        description: '{{ doc("live_balance") }}'
        config: {meta: {kind: money_total}}
      - name: exposure
        description: '{{ doc("exposure") }}'
        config: {meta: {kind: money_total}}
      - name: npl_accounts
        description: Live accounts in default.
        config: {meta: {kind: integer}}
      - name: npl_balance
        description: Their balance.
        config: {meta: {kind: money_total}}
      - name: npl_ratio
        description: npl_balance over balance.
        config: {meta: {kind: rate, nullable: true}}
      - name: written_off_amount
        description: Written off in the month.
        config: {meta: {kind: money_total, nullable: true}}
      - name: recovered_amount
        description: Recovered in the month.
        config: {meta: {kind: money_total, nullable: true}}
