select * from {{ source('inputs', 'borrowers') }}
