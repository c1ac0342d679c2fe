// The base model of parameters/hake-1998.yaml, with the same parameters on the same scales.
// Fleets are the U.S. fishery, the Canadian fishery and the acoustic survey. Positions count from zero.
#include <TMB.hpp>

template <class Type>
Type penalty(Type deviation, Type sd) {
  return 0.5 * (deviation / sd) * (deviation / sd);
}

// A rising logistic times a falling one, with a largest value of 1.
// The curve is inflection, log slope, falling inflection, log falling slope.
template <class Type>
vector<Type> double_logistic(const vector<Type> &age, const vector<Type> &curve) {
  vector<Type> rise = exp(curve(1)) * (curve(0) - age), fall = exp(curve(3)) * (age - curve(2));
  vector<Type> selected = Type(1) / ((Type(1) + exp(rise)) * (Type(1) + exp(fall)));
  Type top = selected(0);
  for (int a = 1; a < age.size(); a++) top = CppAD::CondExpGt(selected(a), top, selected(a), top);
  return selected / top;
}

// The multinomial less its value at a perfect fit, with the ages beyond youngest and oldest pooled.
template <class Type>
Type composition(const vector<Type> &seen, const vector<Type> &observed, Type size, int youngest, int oldest) {
  vector<Type> pooled = seen;
  for (int a = 0; a < youngest; a++) pooled(youngest) += seen(a);
  for (int a = oldest + 1; a < seen.size(); a++) pooled(oldest) += seen(a);
  Type nll = size * observed.sum() * log(seen.sum());
  for (int a = youngest; a <= oldest; a++)
    if (observed(a) > 0) nll += size * observed(a) * (log(observed(a)) - log(pooled(a) + Type(1e-100)));
  return nll;
}

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_INTEGER(years);  // fewer in a retrospective peel
  DATA_VECTOR(age);
  DATA_SCALAR(survey_time);
  DATA_MATRIX(landed);  // year, fishery
  DATA_MATRIX(catch_log_sd);
  DATA_ARRAY(catch_weight);  // age, year, fishery
  DATA_MATRIX(index);        // year, survey: the acoustic survey, then those of recruits
  DATA_MATRIX(index_log_sd);
  DATA_ARRAY(survey_weight);  // age, year
  DATA_ARRAY(summary_weight);
  DATA_ARRAY(spawning_output);
  DATA_ARRAY(observed);  // age, year, fleet
  DATA_MATRIX(sample_size);
  DATA_IMATRIX(youngest);
  DATA_IMATRIX(oldest);
  DATA_VECTOR(curve_scale);
  DATA_VECTOR(walk_sd);
  DATA_SCALAR(cell_scale);
  DATA_IMATRIX(cell_place);  // year and age of each U.S. selectivity that is estimated by itself
  DATA_MATRIX(slope_prior);  // centre and SD of each of the acoustic survey's log slopes

  PARAMETER(log_M);
  PARAMETER_VECTOR(log_recruits);
  PARAMETER_VECTOR(log_initial);
  PARAMETER_MATRIX(log_relative_F);  // year, fishery
  PARAMETER_VECTOR(log_q);
  PARAMETER_ARRAY(curves);  // parameter, fleet
  PARAMETER_MATRIX(walks);  // year, curve parameter: four for the U.S. and two for Canada, in SDs
  PARAMETER_VECTOR(cells);

  int ages = age.size();
  Type M = exp(log_M), nll = 0;

  matrix<Type> change(years, 8);
  change.setZero();
  for (int k = 0; k < walks.cols(); k++) {
    for (int y = 1; y < years; y++) {
      change(y, k) = walks(y - 1, k) * walk_sd(k);
      nll += penalty(change(y, k) - change(y - 1, k), walk_sd(k));
    }
    Type mean = change.col(k).sum() / Type(years);
    for (int y = 0; y < years; y++) change(y, k) -= mean;
  }
  for (int k = 0; k < 2; k++) nll += penalty(curves(2 * k + 1, 2) - slope_prior(k, 0), slope_prior(k, 1));

  vector<Type> spawning_biomass(years), summary_biomass(years), recruitment(years);
  vector<Type> fishing_mortality(years), exploitation(years);
  vector<Type> acoustic = double_logistic(age, vector<Type>(curves.col(2).vec() * curve_scale));
  vector<Type> numbers(ages);
  numbers.setZero();
  numbers.segment(1, log_initial.size()) = exp(log_initial);

  for (int y = 0; y < years; y++) {
    numbers(0) = recruitment(y) = exp(log_recruits(y));

    // F is a multiple of a first guess: catch over the vulnerable biomass at mid-year.
    vector<vector<Type> > selected(2), vulnerable(2);
    vector<Type> F(2), guess(ages), total(ages);
    guess.fill(M);
    total.fill(M);
    for (int f = 0; f < 2; f++) {
      vector<Type> curve = curves.col(f).vec() * curve_scale;
      for (int k = 0; k < 4; k++) curve(k) += change(y, 4 * f + k);
      selected(f) = double_logistic(age, curve);
      for (int c = 0; c < cells.size(); c++)
        if (f == 0 && cell_place(c, 0) == y) selected(f)(cell_place(c, 1)) = cells(c) * cell_scale;
      vulnerable(f) = numbers * selected(f) * catch_weight.col(f).col(y).vec();
      guess += selected(f) * (landed(y, f) / (vulnerable(f).sum() + landed(y, f) / 50));
    }
    vector<Type> at_middle = Type(1) / (Type(1) + guess / Type(2));
    for (int f = 0; f < 2; f++) {
      F(f) = exp(log_relative_F(y, f)) * landed(y, f) / ((vulnerable(f) * at_middle).sum() + landed(y, f) / 50);
      total += F(f) * selected(f);
    }
    vector<Type> survival = exp(-total), mean_alive = (Type(1) - survival) / total;

    for (int f = 0; f < 3; f++) {
      if (f == 2 && index(y, 0) == 0 && sample_size(y, f) == 0) continue;
      vector<Type> seen;
      if (f < 2) {
        seen = numbers * mean_alive * selected(f);
        Type taken = F(f) * (vulnerable(f) * mean_alive).sum();
        if (landed(y, f) > 0) nll += penalty(log(landed(y, f) / taken), catch_log_sd(y, f));
      } else {
        seen = numbers * exp(-total * survey_time) * acoustic;
        Type biomass = (seen * survey_weight.col(y).vec()).sum();
        if (index(y, 0) > 0) nll += penalty(log(index(y, 0) / biomass) - log_q(0), index_log_sd(y, 0));
      }
      if (sample_size(y, f) > 0)
        nll += composition(seen, observed.col(f).col(y).vec(), sample_size(y, f), youngest(y, f), oldest(y, f));
    }
    for (int s = 1; s < log_q.size(); s++)
      if (index(y, s) > 0) nll += penalty(log(index(y, s)) - log_q(s) - log_recruits(y), index_log_sd(y, s));

    spawning_biomass(y) = (numbers * spawning_output.col(y).vec()).sum();
    summary_biomass(y) = (numbers * summary_weight.col(y).vec()).sum();
    fishing_mortality(y) = F.sum();
    exploitation(y) = landed.row(y).sum() / summary_biomass(y);

    vector<Type> survivors = numbers * survival;
    numbers.tail(ages - 1) = survivors.head(ages - 1);
    numbers(ages - 1) += survivors(ages - 1);
  }

  ADREPORT(spawning_biomass);
  ADREPORT(summary_biomass);
  ADREPORT(recruitment);
  ADREPORT(fishing_mortality);
  ADREPORT(exploitation);
  REPORT(summary_biomass);
  return nll;
}
