# Gulf of Maine cod, 2004: two assessment methods compared. Every key is described in docs/settings.md.
format: 1
stock: gom-cod
year: 2004
seed: 2004

chapter:
  title: Gulf of Maine cod under two assessment methods
  subtitle: ADAPT-VPA beside an age-structured production model
  species: Atlantic cod
  area: Gulf of Maine
  reproduction:
    citation: >-
      Butterworth, D. S. and R. A. Rademeyer. Statistical catch-at-age analysis vs ADAPT-VPA: the case of
      Gulf of Maine cod. GARM-III Working Paper 2.2-a. University of Cape Town.
    values: published/results.csv
  tables:
    assessments-2003: published/assessments-2003.csv
    survey-numbers: indices-at-age.csv

models:
  aspm-1:
    label: Case 1
    note: The reference case.
    family: production
    years: 1893-2004
    ages: 1-11+
    spawning_time: 2/12
    female_fraction: 1  # spawning biomass counts both sexes
    natural_mortality: 0.2
    weight: {file: weight.csv, unit: kg, gaps: mean}
    catch_weight: {file: catch-weight.csv, unit: kg, gaps: mean}
    maturity: {file: maturity.csv, gaps: nearest}
    recruitment: {form: ricker, deviations: 1956-2004, log_sd: 0.4}
    fisheries:
      fishery:
        label: Fishery
        ages: 2-7
        selectivity: {form: free, limits: [1, 6], fixed: {4: 1}, tail: estimate, eras: [1992]}
    surveys:  # the ages of their compositions are inferred
      nefsc-spring:
        label: NEFSC spring
        ages: 1-7
        selectivity: {form: free, limits: [1, 6], fixed: {5: 1}, tail: estimate}
      nefsc-autumn:
        label: NEFSC autumn
        ages: 1-7
        selectivity: {form: free, limits: [1, 6], fixed: {5: 1}}
      ma-spring: {label: MA spring, ages: 1-4, selectivity: exponential}
      ma-autumn: {label: MA autumn, ages: 1-3, selectivity: exponential}
    same:
      - &tails [nefsc-autumn.selectivity.tail, nefsc-spring.selectivity.tail]
    recent: {catch_weight: 1982-2004}
    data:
      catch: {file: catch.csv, unit: kt}
      indices: indices.csv
      ages: ages.csv
    estimation: {starts: 5, spread: 0.5, max_iterations: 300}

  aspm-2:
    from: aspm-1
    label: Case 2
    note: Natural mortality is 0.3.
    natural_mortality: 0.3
    estimation: &again {start_from: aspm-1, starts: 3, spread: 0.2}

  aspm-3:
    from: aspm-1
    label: Case 3
    note: The shape of the Ricker curve is estimated.
    recruitment.shape: estimate
    estimation: &nearby {starts: 3, spread: 0.05}  # ends at the published minimum; aspm-3-best looks further

  aspm-4:
    from: aspm-1
    label: Case 4
    note: Recruitment follows a Beverton–Holt curve.
    recruitment: {form: beverton-holt, deviations: 1956-2004, log_sd: 0.4}
    estimation: *again

  aspm-5:
    from: aspm-1
    label: Case 5
    note: Fishery and NEFSC selectivity are flat from age 5.
    fisheries.fishery.selectivity: {limits: [1, 5], tail: 1}
    surveys.nefsc-spring.selectivity: {limits: [1, 5], tail: 1}
    surveys.nefsc-autumn.selectivity: {limits: [1, 5]}
    estimation: {starts: 3, spread: 0.2}

  aspm-6:
    from: aspm-1
    label: Case 6
    note: NEFSC selectivity rises in a straight line to age 7, and is flat beyond.
    surveys.nefsc-spring.selectivity: {form: linear, limits: [1, 7]}
    surveys.nefsc-autumn.selectivity: {form: linear, limits: [1, 7]}
    estimation: *nearby  # ends at the published minimum; aspm-6-best looks further

  aspm-7:
    from: aspm-1
    label: Case 7
    note: Indices and ages before 1982 are left out.
    data.since: 1982
    recruitment: {deviations: 1982-2004}  # inferred
    estimation: *again

  aspm-8:
    from: aspm-7
    label: Case 8
    note: As case 7, with a Beverton–Holt curve.
    recruitment: {form: beverton-holt, deviations: 1982-2004, log_sd: 0.4}

  aspm-9:
    from: aspm-3
    label: Case 9
    note: Natural mortality is 0.3, and the shape of the Ricker curve is estimated.
    natural_mortality: 0.3

  aspm-10:
    from: aspm-1
    label: Case 10
    note: Fishery selectivity before 1982 is that of 1992 onwards.
    fisheries.fishery.selectivity.eras: [1982, 1992]
    same: [*tails, [fishery.selectivity.value, fishery.selectivity-1992.value]]
    estimation: *again

  aspm-11:
    from: aspm-10
    label: Case 11
    note: Fishery selectivity before 1982 is 0, 0.35, 0.85 and 1 at ages 1 to 4.
    fix: [early-selectivity.csv]
    same:  # inferred: older ages are as in 1982-1991
      - *tails
      - ["fishery.selectivity.value[5]", "fishery.selectivity-1982.value[5]"]
      - ["fishery.selectivity.value[6]", "fishery.selectivity-1982.value[6]"]

  aspm-12:
    from: aspm-6
    label: Case 12
    note: As case 6, with natural mortality estimated.
    natural_mortality: estimate
    estimation: {spread: 0.2}

  aspm-13:
    from: aspm-7
    label: Case 13
    note: As case 7, with natural mortality estimated.
    natural_mortality: estimate

  aspm-14:
    from: aspm-8
    label: Case 14
    note: As case 8, with natural mortality estimated.
    natural_mortality: estimate

  aspm-15:
    from: aspm-1
    label: Case 15
    note: The standard deviation of the recruitment residuals is 0.5.
    recruitment.log_sd: 0.5
    estimation: *again

  aspm-16:
    from: aspm-7
    label: Case 16
    note: The stock starts unfished in 1982.
    years: 1982-2004
    recruitment.deviations: 1983-2004

  aspm-17:
    from: aspm-16
    label: Case 17
    note: The stock starts in 1982 at 30% of K, with the age structure of a 40% harvest.
    initial: {depletion: 0.3, harvest: 0.4}

  aspm-18:
    from: aspm-1
    label: Case 18
    note: The stock starts in 1893 at 30% of K, with the age structure of a 40% harvest.
    initial: {depletion: 0.3, harvest: 0.4}
    estimation: *again

  aspm-3-best:
    from: aspm-3
    label: Case 3b
    note: As case 3, started from case 1, with the shape kept below 1.15.
    recruitment.shape: {bounds: [0.5, 1.15]}  # beyond it the objective falls a little further, but fits do not converge
    estimation: *again

  aspm-6-best:
    from: aspm-6
    label: Case 6b
    note: As case 6, from more widely scattered starts.
    estimation: {spread: 0.5}

  vpa-rc:
    label: Reference VPA
    note: The standard plus group, with catches rescaled to the commercial weights that the production model uses.
    family: vpa
    years: 1982-2004
    ages: 1-7+
    fully_recruited: 4-5
    fishing_ages: 5  # inferred
    spawning_time: 2/12
    female_fraction: 1  # spawning biomass counts both sexes
    natural_mortality: 0.2
    weight: {file: weight-vpa.csv, unit: kg}
    catch_weight: {file: catch-weight-vpa.csv, unit: kg}
    maturity: maturity.csv
    plus_group: {tuned: false}
    surveys:
      nefsc-spring: {label: NEFSC spring, ages: 2-7}
      nefsc-autumn: {label: NEFSC autumn, ages: 2-7}
      ma-spring: {label: MA spring, ages: 2-4}
      ma-autumn: {label: MA autumn, ages: 2}
      lpue: {label: LPUE, ages: 3-6, time: mean}
    recent: {selectivity: 1992-2004, catch_weight: 1982-2004}
    projection:
      catch_equation: pope
      older:
        ages: 7-11+
        weight: {file: weight.csv, unit: kg}
        catch_weight: {file: catch-weight.csv, unit: kg}
    data:
      catch: {file: catch-at-age-rescaled.csv, unit: thousand fish}
      indices: indices-at-age.csv
      since: 1982
    estimation: {starts: 3}

  vpa-mayo-col:
    from: vpa-rc
    label: Mayo–Col VPA
    note: The standard plus group, with the catches and weights of the 2005 assessment.
    weight.file: weight-mayo-col.csv
    catch_weight.file: catch-weight-mayo-col.csv
    data.catch.file: catch-at-age.csv

  vpa-alt:
    from: vpa-rc
    label: Consistent VPA
    note: The plus group obeys the survival equation, and on average is fished as hard as age 6.
    plus_group: {method: consistent, log_sd: 0.35, tuned: true}

  vpa-alt-est:
    from: vpa-alt
    label: Domed VPA
    note: The plus group obeys the survival equation, and its F relative to that of age 6 is estimated.
    plus_group.ratio: estimate

  state-space:  # not in the original
    label: State-space
    note: Numbers and fishing mortality at age are random effects, fitted to the reference VPA's catches and surveys.
    family: state-space
    for_comparison: true
    years: 1982-2005  # the last has only surveys
    ages: 1-7+
    fishing_ages: 5
    spawning_time: 2/12
    female_fraction: 1
    natural_mortality: 0.2
    weight: {file: weight-vpa.csv, unit: kg}
    catch_weight: {file: catch-weight-vpa.csv, unit: kg}
    maturity: {file: maturity.csv, gaps: nearest}
    catch: {sd: [1, 2, 3+]}
    surveys:
      nefsc-spring: {label: NEFSC spring, ages: 2-7}
      nefsc-autumn: {label: NEFSC autumn, ages: 2-7}
      ma-spring: {label: MA spring, ages: 2-4, catchability: [2, 3, 4]}
      ma-autumn: {label: MA autumn, ages: 2}
      lpue: {label: LPUE, ages: 3-6, time: 0.5, use: false}  # it repeats the catch at age, and its error goes to 0
    data:
      catch: {file: catch-at-age-rescaled.csv, unit: thousand fish}
      indices_at_age: indices-at-age.csv
      since: 1982
    estimation: {starts: 3}

msy:
  curves: [beverton-holt, ricker]
  target_fishing: 0.75  # not in the original, which recommends no catch

mcmc:
  models: [aspm-1, aspm-2, aspm-3, aspm-4, aspm-5, aspm-6, aspm-7, aspm-8]
  uniform: [recruitment.K, recruitment.steepness, recruitment.shape, "*.tail"]
  catch_log_sd: 0.05  # with exact catches, a change in K compounds over a century and no chain mixes
  log_recruits: true
  chains: 2
  draws: 1500
  warmup: 400
  acceptance: 0.92
  steps: 128-255  # long enough to cross the tail in which the stock collapses again around 1910
  by_model:
    aspm-4: &no-collapse {draws: 2000, steps: 32-63}
    aspm-5: {draws: 3000, acceptance: 0.94, steps: 96-191}
    aspm-7: *no-collapse
    aspm-8: *no-collapse

bootstrap:
  models: [vpa-rc, vpa-alt-est]
  replicates: 200

rebuilding:
  models: [vpa-rc]
  target: {of_msy: 1}
  recruitment: beverton-holt
  success: at-deadline  # recruitment varies so much that many trajectories touch the target and fall back
  fishing: [0.1, 0.2, 0.3]
  unrecorded: [500]
  horizon: 50

diagnostics:
  models: [aspm-1, vpa-rc]
  jitter: 4
  retrospective: 5
