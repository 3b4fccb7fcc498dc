select
    (select count(supplied_pd) from results.account_states where not in_default) as supplied,
    (select count(challenger_pd) from internal.account_pd where own_pd_source <> 'default') as challenger
