version: 2

models:
  - name: roll_rates
    description: >
      One row per month, product and pair of states: where the accounts that were live one calendar month earlier are
      now. The rates from each state sum to 1. A move that no account made has no row.
    config:
      meta: {key: [month, product, from_state, to_state]}
    columns:
      - name: month
        description: The later of the two months.
        config: {meta: {kind: date}}
      - name: product
        description: The product in the earlier month.
        config: {meta: {kind: text}}
      - name: from_state
        description: The earlier bucket, B0 to B7.
        config: {meta: {kind: text}}
      - name: to_state
        description: B0 to B7, closed, written_off, or missing for an account that vanished.
        config: {meta: {kind: text}}
      - name: accounts
        description: The accounts that made this move.
        config: {meta: {kind: integer}}
      - name: balance
        description: Their positive balances in the earlier month.
        config: {meta: {kind: money_total}}
      - name: account_rate
        description: Their share of the accounts in from_state.
        config: {meta: {kind: probability}}
      - name: balance_rate
        description: Their share of the balance in from_state. Empty if it had none.
        config: {meta: {kind: probability, nullable: true}}
