version: 2

models:
  - name: tie_out
    description: >
      One row per month: the loaded file against the results. Live and exited accounts add up to those loaded, and
      their balances to loaded_balance plus currency_conversion, exactly.
    config:
      meta: {key: [month]}
    columns:
      - name: month
        description: '{{ doc("month") }}'
        config: {meta: {kind: date}}
      - name: loaded_accounts
        description: Rows loaded.
        config: {meta: {kind: integer}}
      - name: live_accounts
        description: '{{ doc("live_accounts") }}'
        config: {meta: {kind: integer}}
      - name: exited_accounts
        description: Rows of accounts that have left.
        config: {meta: {kind: integer}}
      - name: loaded_balance
        description: The sum of the file's balances, each in its own currency.
        config: {meta: {kind: money_total}}
      - name: currency_conversion
        description: What converting them to the reporting currency added.
        config: {meta: {kind: money_total}}
      - name: live_balance
        description: '{{ doc("live_balance") }}'
        config: {meta: {kind: money_total}}
      - name: exited_balance
        description: The balance on the rows of accounts that have left.
        config: {meta: {kind: money_total}}
