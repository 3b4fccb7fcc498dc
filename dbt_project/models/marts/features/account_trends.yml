version: 2

models:
  - name: account_trends
    description: >
      One row per month and live card: least-squares lines through its last 25 months of balance and income.
      A blank income counts as 0.
    config:
      meta: {key: [month, account_id]}
    columns:
      - name: month
        description: '{{ doc("month") }}'
        config: {meta: {kind: date}}
      - name: account_id
        description: '{{ doc("account_id") }}'
        config: {meta: {kind: text}}
      - name: balance_months
        description: The months behind the balance's line, from 1 to 25. Under 6, the line is flat at their mean.
        config: {meta: {kind: integer}}
      - name: income_months
        description: The months behind the other lines, which start once the files have every income column.
        config: {meta: {kind: integer}}
      - name: annual_fee_12m
        description: Annual fees charged in the last 12 months.
        config: {meta: {kind: amount}}
      - name: charges_avg_12m
        description: The monthly mean of interest, late fees and insurance fees over the last 12 months.
        config: {meta: {kind: amount}}
      - name: purchases_avg_12m
        description: The monthly mean of purchases over the last 12 months.
        config: {meta: {kind: amount}}
      - name: balance_level
        description: This month's value of the line through the balance, taken as 0 when in credit.
        config: {meta: {kind: amount}}
      - name: balance_slope
        description: The change per month in balance_level.
        config: {meta: {kind: amount}}
      - name: interest_charged_level
        description: This month's value of the line through monthly interest.
        config: {meta: {kind: amount}}
      - name: interest_charged_slope
        description: The change per month in interest_charged_level.
        config: {meta: {kind: amount}}
      - name: annual_fee_level
        description: This month's value of the line through annual fees. Under 12 months, a twelfth of those charged.
        config: {meta: {kind: amount}}
      - name: annual_fee_slope
        description: The change per month in annual_fee_level.
        config: {meta: {kind: amount}}
      - name: late_fees_level
        description: This month's value of the line through monthly late fees.
        config: {meta: {kind: amount}}
      - name: late_fees_slope
        description: The change per month in late_fees_level.
        config: {meta: {kind: amount}}
      - name: insurance_fees_level
        description: This month's value of the line through monthly insurance fees.
        config: {meta: {kind: amount}}
      - name: insurance_fees_slope
        description: The change per month in insurance_fees_level.
        config: {meta: {kind: amount}}
      - name: purchases_level
        description: This month's value of the line through monthly purchases.
        config: {meta: {kind: amount}}
      - name: purchases_slope
        description: The change per month in purchases_level.
        config: {meta: {kind: amount}}
