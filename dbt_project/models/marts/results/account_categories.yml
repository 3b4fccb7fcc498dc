version: 2

models:
  - name: account_categories
    description: >
      One row per live account and month: the categories that follow from days late.
    config:
      meta: {key: [month, account_id], ties_out: true}
    columns:
      - name: month
        description: '{{ doc("month") }}'
        config: {meta: {kind: date}}
      - name: account_id
        description: '{{ doc("account_id") }}'
        config: {meta: {kind: text}}
      - name: performance
        description: Either performing or defaulted.
        config: {meta: {kind: text}}
      - name: worst_days_12m
        description: The most days late on any account of the customer in the last 12 months.
        config: {meta: {kind: integer}}
      - name: days_estimated
        description: Whether the days are a bucket's upper edge, inferred from a count of missed payments.
        config: {meta: {kind: boolean}}
      - name: payment_grade
        description: Payment experience, A1 to E, on the CNBV's 2005 scale (not checked against the regulator's text).
        config: {meta: {kind: text}}
