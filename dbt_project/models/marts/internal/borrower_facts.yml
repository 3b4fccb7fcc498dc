version: 2

models:
  - name: borrower_facts
    description: >
      One row per month and borrower reported in the last 12 months, with the latest value of each fact.
    config:
      meta: {key: [month, customer_id]}
    columns:
      - name: month
        description: '{{ doc("month") }}'
        config: {meta: {kind: date}}
      - name: customer_id
        description: '{{ doc("customer_id") }}'
        config: {meta: {kind: text}}
      - name: group_id
        description: Its economic group.
        config: {meta: {kind: text, nullable: true}}
      - name: country_rating
        description: An agency's rating of its country.
        config: {meta: {kind: text, nullable: true}}
      - name: quantitative_grade
        description: The analyst's quantitative financial grade.
        config: {meta: {kind: text, nullable: true}}
      - name: qualitative_grade
        description: The analyst's qualitative financial grade.
        config: {meta: {kind: text, nullable: true}}
      - name: industry_grade
        description: The analyst's grade of its industry.
        config: {meta: {kind: text, nullable: true}}
      - name: sales
        description: Its sales over 12 months.
        config: {meta: {kind: money_total, nullable: true}}
