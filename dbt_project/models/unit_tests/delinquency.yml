version: 2

# These run with the default settings, on a batch of January to March 2026.

unit_tests:
  - name: days_on_an_edge_belong_to_the_higher_bucket
    model: stg_snapshots
    given:
      - input: source('inputs', 'ledger')
        rows: []
      - input: source('inputs', 'snapshots')
        format: csv
        rows: |
          account_id,days_past_due,payments_past_due
          a,0,
          b,1,
          c,29,
          d,30,
          e,179,
          f,180,
          g,,2
          h,,14
          i,45,5
    expect:
      format: csv
      rows: |
        account_id,days_past_due,bucket,rule_days
        a,0,0,0
        b,1,1,1
        c,29,1,29
        d,30,2,30
        e,179,6,179
        f,180,7,180
        g,30,2,59
        h,180,7,419
        i,45,2,45

  - name: each_row_of_roll_rates_sums_to_one
    model: roll_rates
    given:
      - input: ref('int_accounts_paired_with_prior_month')
        rows:
          - {from_state: B0, to_state: B0, exposure: 300}
          - {from_state: B0, to_state: B1, exposure: 100}
          - {from_state: B1, to_state: missing, exposure: 0}
    expect:
      rows:
        - {from_state: B0, to_state: B0, account_rate: 0.5, balance_rate: 0.75}
        - {from_state: B0, to_state: B1, account_rate: 0.5, balance_rate: 0.25}
        - {from_state: B1, to_state: missing, account_rate: 1, balance_rate: null}

  - name: a_flow_rate_is_the_next_bucket_over_this_one_a_month_before
    model: flow_rates
    given:
      - input: ref('stg_months')
        rows: [{month: 2026-02-01}]
      - input: ref('int_account_history')
        format: csv
        rows: |
          month,product,bucket,balance
          2026-01-01,card,0,800
          2026-01-01,card,1,40
          2026-01-01,card,2,10
          2026-02-01,card,1,100
          2026-02-01,card,2,50
    expect:
      rows:
        - {from_bucket: 0, flow_rate: 0.125}
        - {from_bucket: 1, flow_rate: 1.25}
        - {from_bucket: 2, flow_rate: 0}

  - name: an_account_that_leaves_stays_in_its_cohort
    model: vintages
    given:
      - input: ref('account_lifetimes')
        format: csv
        rows: |
          month,cohort,cohort_amount,is_live,ever_bad
          2026-03-01,2025-12-01,100,true,false
          2026-03-01,2025-12-01,100,false,false
          2026-03-01,2025-12-01,100,false,false
          2026-03-01,2025-12-01,300,false,true
    expect:
      rows:
        - {months_on_book: 3, accounts: 4, live_accounts: 1, bad_rate: 0.25, bad_amount_rate: 0.5}
