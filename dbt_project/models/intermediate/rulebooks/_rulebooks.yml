version: 2

models:
  - name: int_reserves_by_days_late
    description: One row per month and account under a table of days late, with its category and rate.
    config: {materialized: ephemeral}
  - name: int_reserves_by_pd_and_lgd
    description: One row per month and account under standard PD and LGD tables, as in Chile's consumer method.
    config: {materialized: ephemeral}
  - name: int_borrowers_graded
    description: One row per month and account under a grading rulebook, with each step to its borrower's grade.
    config: {materialized: ephemeral}
  - name: int_reserves_by_grade
    description: One row per month and account under a grading rulebook, split into its covered and exposed parts.
    config: {materialized: ephemeral}
