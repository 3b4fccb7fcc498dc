version: 2

models:
  - name: vintages
    description: >
      One row per month, product and cohort of opening: the share that has ever been bad. An account that leaves stays
      in its cohort.
    config:
      meta: {key: [month, product, cohort]}
    columns:
      - name: month
        description: '{{ doc("month") }}'
        config: {meta: {kind: date}}
      - name: product
        description: The product when the account was first seen.
        config: {meta: {kind: text}}
      - name: cohort
        description: '{{ doc("cohort") }}'
        config: {meta: {kind: date}}
      - name: months_on_book
        description: The cohort's age, 0 in the month of opening.
        config: {meta: {kind: integer}}
      - name: accounts
        description: The cohort's accounts seen so far, whether or not they have left.
        config: {meta: {kind: integer}}
      - name: live_accounts
        description: '{{ doc("live_accounts") }}'
        config: {meta: {kind: integer}}
      - name: bad_accounts
        description: Those ever in default or written off.
        config: {meta: {kind: integer}}
      - name: bad_rate
        description: bad_accounts over accounts.
        config: {meta: {kind: probability}}
      - name: amount
        description: The cohort's original amounts; failing that its limits, or its first balances.
        config: {meta: {kind: money_total}}
      - name: bad_amount
        description: The part of amount that belongs to bad accounts.
        config: {meta: {kind: money_total}}
      - name: bad_amount_rate
        description: bad_amount over amount.
        config: {meta: {kind: probability, nullable: true}}
      - name: seen_from_opening
        description: False if the cohort may predate the first month loaded, and so hold only survivors.
        config: {meta: {kind: boolean}}
