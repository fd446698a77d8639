# Scenarios of your own: programmes that reach only some women.
name: partial-coverage
scenarios:
  - baseline
  - name: half_mms
    normal_bmi: {mms: 0.5, ifa: baseline}
    low_bmi: {mms: 0.5, ifa: baseline}
  - name: half_mms_with_bep
    normal_bmi: {mms: 0.5, ifa: baseline}
    low_bmi: {bep: 0.8}
