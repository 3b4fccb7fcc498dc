version: 2

models:
  - name: account_states
    description: >
      One row per live account and month: its state, and the lender's columns with money in the reporting currency.
      Accounts that have left are in results.account_exits.
    config:
      meta: {key: [month, account_id], more_columns: snapshots}
    columns:
      - name: month
        description: '{{ doc("month") }}'
        config: {meta: {kind: date}}
      - name: account_id
        description: '{{ doc("account_id") }}'
        config: {meta: {kind: text}}
      - name: customer_id
        description: '{{ doc("customer_id") }}'
        config: {meta: {kind: text}}
      - name: product
        description: '{{ doc("product") }}'
        config: {meta: {kind: text}}
      - name: balance
        description: Amount owed, in the reporting currency. Negative for a customer in credit.
        config: {meta: {kind: money}}
      - name: exposure
        description: '{{ doc("exposure") }}'
        config: {meta: {kind: money}}
      - name: days_past_due
        description: Days late. Given only missed payments, the lower edge of their bucket.
        config: {meta: {kind: integer}}
      - name: days_estimated
        description: '{{ doc("days_estimated") }}'
        config: {meta: {kind: boolean}}
      - name: rule_days
        description: The days late that day-based rules use. Given only missed payments, the upper edge of their bucket.
        config: {meta: {kind: integer}}
      - name: bucket
        description: '{{ doc("bucket") }}'
        config: {meta: {kind: integer}}
      - name: in_default
        description: '{{ doc("in_default") }}'
        config: {meta: {kind: boolean}}
      - name: months_in_default
        description: Calendar months in a row in default, this one included.
        config: {meta: {kind: integer}}
      - name: ever_bad
        description: '{{ doc("ever_bad") }}'
        config: {meta: {kind: boolean}}
      - name: first_month
        description: '{{ doc("first_month") }}'
        config: {meta: {kind: date}}
      - name: cohort
        description: '{{ doc("cohort") }}'
        config: {meta: {kind: date}}
      - name: months_on_book
        description: Months since opening, 0 in the month of opening. With no opening date, since first seen.
        config: {meta: {kind: integer}}
      - name: months_observed
        description: '{{ doc("months_observed") }}'
        config: {meta: {kind: integer}}
      - name: months_since_late
        description: Months since it was last late, 0 if it is now. Empty if it has never been seen late.
        config: {meta: {kind: integer, nullable: true}}
      - name: months_late_in_a_row
        description: Calendar months in a row late, this one included.
        config: {meta: {kind: integer}}
      - name: fx_rate
        description: The ledger's rate at which its money was converted. Empty if it needed none.
        config: {meta: {kind: number, nullable: true}}
