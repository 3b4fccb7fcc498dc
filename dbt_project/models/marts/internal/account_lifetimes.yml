version: 2

models:
  - name: account_lifetimes
    description: >
      One row per month and account seen up to then, live or not: the facts carried from each close to the next, so
      that none has to read the whole history.
    config:
      meta: {key: [month, account_id]}
    columns:
      - name: month
        description: '{{ doc("month") }}'
        config: {meta: {kind: date}}
      - name: account_id
        description: '{{ doc("account_id") }}'
        config: {meta: {kind: text}}
      - name: first_month
        description: '{{ doc("first_month") }}'
        config: {meta: {kind: date}}
      - name: cohort
        description: '{{ doc("cohort") }}'
        config: {meta: {kind: date}}
      - name: cohort_product
        description: The product when first seen.
        config: {meta: {kind: text}}
      - name: cohort_amount
        description: The original amount, limit or balance when first seen.
        config: {meta: {kind: money}}
      - name: seen_from_opening
        description: Whether it opened within the months loaded.
        config: {meta: {kind: boolean}}
      - name: is_live
        description: Whether it is in this month's file and has not left.
        config: {meta: {kind: boolean}}
      - name: bucket
        description: The bucket on this month's row, if it has one.
        config: {meta: {kind: integer, nullable: true}}
      - name: in_default
        description: '{{ doc("in_default") }}'
        config: {meta: {kind: boolean}}
      - name: ever_bad
        description: '{{ doc("ever_bad") }}'
        config: {meta: {kind: boolean}}
      - name: exit_month
        description: '{{ doc("exit_month") }}'
        config: {meta: {kind: date, nullable: true}}
      - name: exit_state
        description: '{{ doc("exit_state") }}'
        config: {meta: {kind: text, nullable: true}}
      - name: written_off_month
        description: The first month in which its status was written off.
        config: {meta: {kind: date, nullable: true}}
      - name: last_late_month
        description: The last month in which it was live and late.
        config: {meta: {kind: date, nullable: true}}
      - name: last_default_month
        description: The last month in which it was live and met the definition of default.
        config: {meta: {kind: date, nullable: true}}
      - name: late_run
        description: Calendar months in a row late.
        config: {meta: {kind: integer}}
      - name: default_run
        description: Calendar months in a row in default.
        config: {meta: {kind: integer}}
      - name: months_observed
        description: '{{ doc("months_observed") }}'
        config: {meta: {kind: integer}}
