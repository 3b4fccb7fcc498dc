version: 2

# These run with the default settings, which choose no rulebook, so most put every product under one called `book`.

unit_tests:
  - name: the_workspaces_table_replaces_the_shipped_one_whole_from_its_date
    model: rules_in_force
    given:
      - input: ref('stg_months')
        format: sql
        rows: select cast(month as date) as month from (values ('2026-01-01'), ('2026-02-01'), ('2026-03-01')) as t (month)
      - input: ref('stg_rules')
        format: sql
        rows: |
          select
              rulebook, 'payment_grade' as rule, origin, cast(effective_from as date) as effective_from, category,
              from_days, null as product, null as subproduct, null as collateral_type, null as rating, null as grade,
              null as other_grade, null as bullet, null as has_mortgage, null as system_arrears, null as above_ratio
          from (values
              ('cnbv_2005', 'shipped', '2026-03-01', 0, 'A1'),
              ('cnbv_2005', 'shipped', '2026-03-01', 1, 'A2'),
              ('cnbv_2005', 'own.csv', '2026-02-01', 0, 'B1'),
              ('cnbv_2005', 'own.csv', '2026-04-01', 0, 'B2'),
              ('not_chosen', 'own.csv', '2026-01-01', 0, 'E')
          ) as t (rulebook, origin, effective_from, from_days, category)
    expect:
      format: csv
      rows: |
        month,category,entry,pro_forma
        2026-01-01,A1,1,true
        2026-01-01,A2,2,true
        2026-02-01,B1,1,false
        2026-03-01,B1,1,false

  - name: the_closest_band_of_days_wins_and_product_comes_before_collateral
    model: int_reserves_by_days_late
    overrides: &one_rulebook
      macros: {rulebook_of: "'book'"}
    given:
      - input: ref('account_states')
        format: csv
        rows: |
          month,account_id,product,collateral_type,rule_days,exposure
          2026-01-01,a,card,,30,100
          2026-01-01,b,card,,31,100
          2026-01-01,c,card, Cash,31,100
          2026-01-01,d,mortgage,cash,31,100
          2026-01-01,e,mortgage,,31,100
      - input: ref('rules_in_force')
        format: csv
        rows: |
          month,rulebook,rule,product,collateral_type,from_days,to_days,category,rate,confirmed
          2026-01-01,book,days_late,,,0,30,early,0.25,true
          2026-01-01,book,days_late,,,31,,late,1,false
          2026-01-01,book,days_late,,cash,0,,cash,0,true
          2026-01-01,book,days_late,mortgage,,0,,home,0.5,true
          2026-01-01,book,days_late,mortgage,none,0,,bare,0.75,true
          2026-01-01,other,days_late,,,0,,other,1,true
    expect:
      format: csv
      rows: |
        account_id,grade,reserve,unconfirmed
        a,early,25,false
        b,late,100,true
        c,cash,0,false
        d,home,50,false
        e,bare,75,false

  - name: a_consumer_is_judged_on_their_worst_account
    model: int_reserves_by_pd_and_lgd
    overrides: *one_rulebook
    given:
      - input: ref('account_states')
        format: csv
        rows: |
          month,account_id,customer_id,product,subproduct,rule_days,in_default,has_mortgage,system_arrears,exposure
          2026-01-01,current,a,card,,0,false,,false,100
          2026-01-01,late,a,instalment,car,8,false,false,,100
          2026-01-01,edge,b,instalment,,7,false,,,100
          2026-01-01,curing,c,card,,0,true,false,false,100
      - input: ref('rules_in_force')
        format: csv
        rows: |
          month,rulebook,rule,product,subproduct,has_mortgage,system_arrears,from_days,to_days,rate
          2026-01-01,book,pd,,,false,false,0,7,0.25
          2026-01-01,book,pd,,,false,false,8,,0.5
          2026-01-01,book,lgd,,,false,,,,1
          2026-01-01,book,lgd,instalment,,false,,,,0.5
          2026-01-01,book,lgd,,car,false,,,,0.25
    expect:
      format: csv
      rows: |
        account_id,pd,lgd,reserve
        current,0.5,1,50
        late,0.5,0.25,12.5
        edge,0.25,0.5,12.5
        curing,1,1,100

  - name: cover_stops_at_the_balance_less_past_due_interest
    model: int_reserves_by_grade
    given:
      - input: ref('int_borrowers_graded')
        format: sql
        rows: |
          select date '2026-01-01' as month, 'book' as rulebook, 'C2' as grade, false as grade_unconfirmed, *
          from (values
              ('ample', 100, 20, 'cash', 999, null, null),
              ('unlisted', 100, null, 'cattle', 80, null, null),
              ('guaranteed', 100, null, 'none', null, 'B3', 60),
              ('weak guarantor', 100, null, 'none', null, 'C1', 60),
              ('all interest', 100, 150, 'cash', 10, null, null)
          ) as t (
              account_id, exposure, past_due_interest, collateral_type, collateral_value, guarantor_grade,
              guaranteed_amount
          )
      - input: ref('rules_in_force')
        format: csv
        rows: |
          month,rulebook,rule,collateral_type,grade,category,rate
          2026-01-01,book,collateral_share,cash,,,1
          2026-01-01,book,collateral_share,,,,0.5
          2026-01-01,book,guarantee_share,,B3,,1
          2026-01-01,book,guarantee_share,,C1,,0
          2026-01-01,book,covered_grade,,C2,C1,
          2026-01-01,book,exposed_grade,,C2,E,
          2026-01-01,book,reserve_rate,,C1,,0.25
          2026-01-01,book,reserve_rate,,E,,1
    expect:
      format: csv
      rows: |
        account_id,covered_amount,exposed_amount,interest_reserve,reserve
        ample,80,0,20,40
        unlisted,40,60,0,70
        guaranteed,60,40,0,55
        weak guarantor,0,100,0,100
        all interest,0,0,100,100

  - name: a_capital_ratio_on_an_edge_takes_the_lower_limit_and_a_debt_on_the_limit_is_no_breach
    model: lending_limits
    overrides: *one_rulebook
    given:
      - input: ref('account_states')
        format: csv
        rows: |
          month,customer_id,exposure
          2026-01-01,a,121
          2026-01-01,b,120
          2026-01-01,c,500
          2026-01-01,d,500
          2026-01-01,e,119
      - input: ref('borrower_facts')
        format: csv
        rows: |
          month,customer_id,group_id
          2026-01-01,c,a
          2026-01-01,d,a
      - input: ref('stg_ledger')
        format: sql
        rows: select date '2026-01-01' as month, 1000 as tier1_capital, cast(0.09 as double) as capital_ratio
      - input: ref('rules_in_force')
        format: csv
        rows: |
          month,rulebook,rule,above_ratio,up_to_ratio,rate
          2026-01-01,book,lending_limit,,0.09,0.12
          2026-01-01,book,lending_limit,0.09,,0.15
          2026-01-01,book,three_largest_limit,,,1
    expect:
      format: csv
      rows: |
        obligor_kind,obligor,breached,excess
        group,a,true,880
        borrower,a,true,1
        borrower,b,false,0
        three_largest,together,true,241
