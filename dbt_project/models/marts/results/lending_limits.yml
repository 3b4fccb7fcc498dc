version: 2

models:
  - name: lending_limits
    description: >
      One row per month and obligor that breaches its lending limit or is among the three largest, and one for those
      three together. It needs a commercial rulebook with limits, and the ledger's tier1_capital and capital_ratio.
    config:
      meta: {key: [month, obligor_kind, obligor]}
    columns:
      - name: month
        description: '{{ doc("month") }}'
        config: {meta: {kind: date}}
      - name: obligor_kind
        description: A borrower, a group, or three_largest for the test of those three together.
        config: {meta: {kind: text}}
      - name: obligor
        description: The customer_id or group_id.
        config: {meta: {kind: text}}
      - name: exposure
        description: Its positive balances in all products.
        config: {meta: {kind: money_total}}
      - name: tier1_capital
        description: The lender's tier 1 capital.
        config: {meta: {kind: money_total}}
      - name: capital_ratio
        description: The lender's capital ratio, which picks the limit.
        config: {meta: {kind: rate}}
      - name: limit_share
        description: The limit, as a share of tier 1 capital.
        config: {meta: {kind: rate}}
      - name: limit_amount
        description: The limit.
        config: {meta: {kind: money_total}}
      - name: breached
        description: Whether the exposure is above the limit.
        config: {meta: {kind: boolean}}
      - name: excess
        description: The amount by which it is.
        config: {meta: {kind: money_total}}
      - name: unconfirmed
        description: Whether the limit was not checked against the regulator's own text.
        config: {meta: {kind: boolean}}
