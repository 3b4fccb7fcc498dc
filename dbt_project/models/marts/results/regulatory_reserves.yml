version: 2

models:
  - name: regulatory_reserves
    description: >
      One row per month and live account whose product has a rulebook: its grade and reserve, with the working. The
      columns after assumed are filled in only by the method that they name.
    config:
      meta: {key: [month, account_id]}
    columns:
      - name: month
        description: '{{ doc("month") }}'
        config: {meta: {kind: date}}
      - name: account_id
        description: '{{ doc("account_id") }}'
        config: {meta: {kind: text}}
      - name: product
        description: '{{ doc("product") }}'
        config: {meta: {kind: text}}
      - name: rulebook
        description: The rulebook that the settings choose for its product.
        config: {meta: {kind: text}}
      - name: method
        description: "How that rulebook reserves: by days_late, pd_and_lgd or grade."
        config: {meta: {kind: text}}
      - name: exposure
        description: '{{ doc("exposure") }}'
        config: {meta: {kind: money}}
      - name: days
        description: "Days late: its own (days_late), or the borrower's worst now (pd_and_lgd) or in 12 months (grade)."
        config: {meta: {kind: integer}}
      - name: days_estimated
        description: Whether the days are a bucket's upper edge, inferred from a count of missed payments.
        config: {meta: {kind: boolean}}
      - name: grade
        description: Its category, or the borrower's grade.
        config: {meta: {kind: text}}
      - name: reserve
        description: The reserve.
        config: {meta: {kind: amount}}
      - name: unconfirmed
        description: Whether it rests on a parameter that was not checked against the regulator's own text.
        config: {meta: {kind: boolean}}
      - name: assumed
        description: What was assumed, or passed over, because the files lack it.
        config: {meta: {kind: text, nullable: true}}
      - name: rate
        description: "days_late: the share of exposure reserved."
        config: {meta: {kind: probability, nullable: true}}
      - name: has_mortgage
        description: "pd_and_lgd: whether the borrower counts as having a mortgage."
        config: {meta: {kind: boolean, nullable: true}}
      - name: system_arrears
        description: "pd_and_lgd: whether the borrower counts as in arrears with another lender."
        config: {meta: {kind: boolean, nullable: true}}
      - name: pd
        description: "pd_and_lgd: the standard PD."
        config: {meta: {kind: probability, nullable: true}}
      - name: lgd
        description: "pd_and_lgd: the standard LGD."
        config: {meta: {kind: probability, nullable: true}}
      - name: country_grade
        description: "grade: that of the borrower's country."
        config: {meta: {kind: text, nullable: true}}
      - name: financial_grade
        description: "grade: the worse of the analyst's quantitative and qualitative grades."
        config: {meta: {kind: text, nullable: true}}
      - name: industry_grade
        description: "grade: that of the borrower's industry."
        config: {meta: {kind: text, nullable: true}}
      - name: adjusted_grade
        description: "grade: the worse of the country and financial grades, adjusted for the industry."
        config: {meta: {kind: text, nullable: true}}
      - name: payment_grade
        description: "grade: that of the borrower's payment experience."
        config: {meta: {kind: text, nullable: true}}
      - name: collateral_cover
        description: "grade: the part of the collateral's value that counts."
        config: {meta: {kind: amount, nullable: true}}
      - name: guarantee_cover
        description: "grade: the part of the amount guaranteed that counts."
        config: {meta: {kind: amount, nullable: true}}
      - name: covered_amount
        description: "grade: the part of the exposure that those two cover."
        config: {meta: {kind: amount, nullable: true}}
      - name: covered_grade
        description: "grade: that of the covered part."
        config: {meta: {kind: text, nullable: true}}
      - name: covered_reserve
        description: "grade: the reserve on the covered part."
        config: {meta: {kind: amount, nullable: true}}
      - name: exposed_amount
        description: "grade: the part that is neither covered nor past-due interest."
        config: {meta: {kind: amount, nullable: true}}
      - name: exposed_grade
        description: "grade: that of the exposed part."
        config: {meta: {kind: text, nullable: true}}
      - name: exposed_reserve
        description: "grade: the reserve on the exposed part."
        config: {meta: {kind: amount, nullable: true}}
      - name: interest_reserve
        description: "grade: past-due interest, which is reserved in full."
        config: {meta: {kind: amount, nullable: true}}
