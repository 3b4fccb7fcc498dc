version: 2

# A rulebook is one file of several tables, each named by `rule` and dated by `effective_from`. A row uses only the
# columns that its table needs, and gives its answer in `category` or `rate`.

seeds:
  - name: cnbv_2005
    description: >
      One row per parameter of Mexico's CNBV grading of commercial loans, as in its rules of 2005, since superseded.
      None was checked against the regulator's own text.
    config:
      column_types:
        effective_from: date
        bullet: boolean
        from_days: int
        to_days: int
        above_ratio: double
        up_to_ratio: double
        rate: double
        confirmed: boolean

  - name: cmf_consumer
    description: >
      One row per parameter of Chile's CMF standard method for consumer loans, from a transcription of Circular 2.346.
      None was checked against the regulator's own text.
    config:
      column_types:
        effective_from: date
        has_mortgage: boolean
        system_arrears: boolean
        from_days: int
        to_days: int
        rate: double
        confirmed: boolean
