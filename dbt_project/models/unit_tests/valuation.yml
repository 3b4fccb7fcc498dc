version: 2

unit_tests:
  - name: income_lines_start_when_the_files_have_the_column
    model: account_trends
    given:
      - input: ref('stg_months')
        format: sql
        rows: select date '2026-03-01' as month
      - input: ref('int_account_history')
        format: sql
        rows: |
          select
              cast(date '2026-03-01' - to_months(cast(age as int)) as date) as month,
              account_id,
              'card' as product,
              cast(1000 + 10 * age as decimal(18, 4)) as exposure,
              cast(case when age < 8 then 40 end as decimal(18, 4)) as interest_charged,
              cast(case when age in (1, 13) then 120 end as decimal(18, 4)) as annual_fee,
              cast(null as decimal(18, 4)) as late_fees,
              cast(null as decimal(18, 4)) as insurance_fees,
              cast(null as decimal(18, 4)) as purchases
          from range(30) as ages (age)
          inner join (values ('old', 0, 29), ('new', 0, 2), ('gone', 1, 29)) as cards (account_id, newest, oldest)
              on age between newest and oldest
    expect:
      format: csv
      rows: |
        account_id,balance_months,income_months,balance_level,balance_slope,interest_charged_level,interest_charged_slope,annual_fee_level
        old,25,8,1000,-10,40,0,10
        new,3,3,1010,0,40,0,10
