# West Coast cowcod, the rebuilding plan of 2000. Every key is described in docs/settings.md.
format: 1
stock: cowcod
year: 2000
seed: 2000

chapter:
  title: Rebuilding plan for West Coast cowcod
  subtitle: Plan and rebuilding analysis for the Conception area
  species: Cowcod
  area: Conception area
  reproduction:
    citation: >-
      Pacific Fishery Management Council. 2000. Initial rebuilding plan for West Coast cowcod, Sebastes levis.
      With Appendix A, Cowcod rebuilding analysis, by J. Butler and T. Barnes.
    values: published/results.csv
  tables:
    maternity: maternity.csv
    weight-and-maturity: weight-and-maturity.csv
    assessment: published/assessment.csv

models:
  medium:
    label: Medium
    note: The 1998 biomass is the assessment's estimate.
    family: logistic
    capacity: 3370
    year: 1998
    biomass: 238
    growth:
      # The plan prints neither r nor the series behind it, so r is calibrated to its 238 t case.
      # The other two models inherit this block whole, and so have the same r.
      calibration:
        biomass: 238
        target: 0.4
        minimum_years: 61
        maximum_years: 98
        success: published/medium-success.csv

  low:
    from: medium
    label: Low
    note: The 1998 biomass is the lower limit of its 95% interval.
    biomass: 126

  high:
    from: medium
    label: High
    note: The 1998 biomass is the upper limit of its 95% interval.
    biomass: 451

rebuilding:
  models: [medium, low, high]
  target: {of_unfished: 0.4}
  generation: {maternity: maternity.csv, maximum_age: 75}
  minimum_time: deterministic
  probability: 0.6
  fishing: [0.00425, 0.009, 0.01, 0.014, 0.02, 0.03, 0.04]
  adopted: 0.01
  unrecorded: [1, 2]
  autocorrelations: [0.8]
  draws: 10000
  horizon: 300
