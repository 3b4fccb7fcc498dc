with counts as (
    select
        rulebook,
        sum(unconfirmed_accounts)::bigint as unconfirmed,
        sum(estimated_accounts)::bigint as estimated,
        sum(assumed_accounts)::bigint as assumed
    from results.grade_summary
    group by rulebook
),

tables as (
    select rulebook, bool_or(pro_forma) as pro_forma, bool_or(rule = 'lending_limit') as has_limits
    from results.rules_in_force
    group by rulebook
),

limits as (select count(*) as limits_tested, count(*) filter (where breached) as breaches from results.lending_limits)

select * from counts inner join tables using (rulebook) cross join limits order by rulebook
