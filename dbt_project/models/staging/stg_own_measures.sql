select * from {{ source('inputs', 'own_measures') }}
