version: 2

seeds:
  - name: payment_experience_grades
    description: >
      One row per schedule and range of days late. From the CNBV's 2005 rules for commercial loans, since superseded;
      not checked against the regulator's own text.
    config:
      column_types: {bullet: boolean, from_days: int, to_days: int}
