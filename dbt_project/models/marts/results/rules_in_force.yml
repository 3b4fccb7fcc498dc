version: 2

models:
  - name: rules_in_force
    description: >
      One row per month and parameter of the rule tables that it was closed with. A row fills in only the conditions
      that its table uses.
    config:
      meta: {key: [month, rulebook, rule, entry]}
    columns:
      - name: month
        description: '{{ doc("month") }}'
        config: {meta: {kind: date}}
      - name: rulebook
        description: The rulebook.
        config: {meta: {kind: text}}
      - name: rule
        description: The table within it.
        config: {meta: {kind: text}}
      - name: entry
        description: The row's place in that table.
        config: {meta: {kind: integer}}
      - name: effective_from
        description: The month from which this version of the table applies. Empty if it always has.
        config: {meta: {kind: date, nullable: true}}
      - name: pro_forma
        description: Whether a shipped table is being applied to a month before it took effect.
        config: {meta: {kind: boolean}}
      - name: product
        description: The product that the row is for. Empty for any other.
        config: {meta: {kind: text, nullable: true}}
      - name: subproduct
        description: The subproduct that it is for. Empty for any other.
        config: {meta: {kind: text, nullable: true}}
      - name: collateral_type
        description: The collateral that it is for. Empty for any other.
        config: {meta: {kind: text, nullable: true}}
      - name: rating
        description: The agency's rating of a country.
        config: {meta: {kind: text, nullable: true}}
      - name: grade
        description: The grade that it is for.
        config: {meta: {kind: text, nullable: true}}
      - name: other_grade
        description: In a matrix, the industry or payment grade that it is combined with.
        config: {meta: {kind: text, nullable: true}}
      - name: bullet
        description: Whether it is for bullet loans.
        config: {meta: {kind: boolean, nullable: true}}
      - name: has_mortgage
        description: Whether it is for borrowers with a mortgage.
        config: {meta: {kind: boolean, nullable: true}}
      - name: system_arrears
        description: Whether it is for borrowers in arrears with another lender.
        config: {meta: {kind: boolean, nullable: true}}
      - name: from_days
        description: The fewest days late that it covers.
        config: {meta: {kind: integer, nullable: true}}
      - name: to_days
        description: The most days late that it covers. Empty in the last band.
        config: {meta: {kind: integer, nullable: true}}
      - name: above_ratio
        description: The capital ratio above which it applies.
        config: {meta: {kind: rate, nullable: true}}
      - name: up_to_ratio
        description: The highest capital ratio at which it applies.
        config: {meta: {kind: rate, nullable: true}}
      - name: category
        description: The grade or category that it gives.
        config: {meta: {kind: text, nullable: true}}
      - name: rate
        description: The rate, probability or share that it gives.
        config: {meta: {kind: rate, nullable: true}}
      - name: confirmed
        description: Whether it was checked against the regulator's own text.
        config: {meta: {kind: boolean}}
      - name: source
        description: Where it comes from.
        config: {meta: {kind: text, nullable: true}}
      - name: origin
        description: Either shipped, or the workspace's file that holds it.
        config: {meta: {kind: text}}
