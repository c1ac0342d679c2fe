# TMB's side of benchmarks/compare_tmb.py. Usage: Rscript hake.R compile|first|running
# It runs in a folder that holds hake.cpp and work.R, and writes its figures to STAGE.csv.

suppressMessages(library(TMB))
stage <- commandArgs(TRUE)[1]
if (stage == "compile") quit(status = compile("hake.cpp", flags = "-O2", framework = "TMBad", safebounds = FALSE))

dyn.load(dynlib("hake"))
work <- dget("work.R")
base <- work$base

taped <- function(model) MakeADFun(model$data, model$parameters, DLL = "hake", silent = TRUE)

# Of the estimated parameters, those that do not press on a bound.
moving <- function(model, x, gradient) {
  model$phase > 0 & !(x <= model$lower & gradient >= 0) & !(x >= model$upper & gradient <= 0)
}

max_gradient <- function(obj, model, x) {
  gradient <- c(obj$gr(x))
  max(abs(gradient[moving(model, x, gradient)]))
}

# Phases and profiles hold parameters here and not through `map`, which spares them a new tape.
descend <- function(obj, model, x, free, scale, rel.tol) {
  whole <- function(part) replace(x, free, part)
  found <- nlminb(
    x[free], function(part) obj$fn(whole(part)), function(part) obj$gr(whole(part))[free],
    scale = scale[free], lower = model$lower[free], upper = model$upper[free],
    control = list(iter.max = 3000, eval.max = 6000, rel.tol = rel.tol)
  )
  whole(found$par)
}

# Newton steps to Stockbook's tolerance. A Hessian serves for as long as it halves the gradient.
polish <- function(obj, model, x, hessian) {
  size <- max_gradient(obj, model, x)
  for (attempt in 1:30) {
    if (size <= work$tolerance) break
    fresh <- is.null(hessian)
    if (fresh) hessian <- obj$he(x)
    gradient <- c(obj$gr(x))
    free <- moving(model, x, gradient)
    root <- tryCatch(chol(hessian[free, free]), error = function(error) NULL)
    if (is.null(root)) {
      if (fresh) break
      hessian <- NULL
      next
    }
    step <- backsolve(root, backsolve(root, gradient[free], transpose = TRUE))
    trial <- replace(x, free, pmin(pmax(x[free] - step, model$lower[free]), model$upper[free]))
    new_size <- max_gradient(obj, model, trial)
    if (!isTRUE(new_size < size / 2)) hessian <- NULL
    if (isTRUE(obj$fn(trial) <= obj$fn(x) + 1e-9)) {
      x <- trial
      size <- new_size
    } else if (fresh) break else hessian <- NULL
  }
  x
}

# `hessian` scales nlminb's search. That of a similar fit is also the first that the Newton steps try.
finish <- function(obj, model, x, hessian, similar = TRUE) {
  x <- descend(obj, model, x, model$phase > 0, sqrt(pmax(abs(diag(hessian)), 1)), 1e-6)
  polish(obj, model, x, if (similar) hessian)
}

from_cold <- function(obj, model, x) {
  scale <- rep(1, length(x))
  for (phase in seq_len(max(model$phase) - 1)) x <- descend(obj, model, x, model$phase %in% 1:phase, scale, 1e-3)
  finish(obj, model, x, obj$he(x), similar = FALSE)
}

with_errors <- function(model) {
  obj <- taped(model)
  x <- from_cold(obj, model, obj$par)
  hessian <- obj$he(x)
  held <- !moving(model, x, c(obj$gr(x)))
  report <- sdreport(obj, x, hessian + diag(1e12 * held), getReportCovariance = FALSE)
  last <- max(which(names(report$value) == "summary_biomass"))
  list(obj = obj, x = x, hessian = hessian, biomass = report$value[[last]], se = report$sd[[last]])
}

timed <- function(expression) {
  taken <- system.time(expression)
  c(wall = taken[["elapsed"]], cpu = taken[["user.self"]] + taken[["sys.self"]])
}

median_time <- function(action, repeats) apply(replicate(repeats, timed(action())), 1, median)

batch <- function(fit) {
  reached <- function(obj, model, x) c(objective = obj$fn(x), converged = max_gradient(obj, model, x) <= work$converged)
  peel <- function(model) {
    obj <- taped(model)
    reached(obj, model, finish(obj, model, fit$x, fit$hessian))
  }
  profile <- function(log_M) {
    x <- fit$x
    t(sapply(log_M, function(value) {
      x <<- finish(fit$obj, base, replace(x, 1, value), fit$hessian)
      reached(fit$obj, base, x)
    }))
  }
  jitter <- function(start) reached(fit$obj, base, from_cold(fit$obj, base, start))
  task <- function(action) function(given) function() action(given)
  tasks <- c(lapply(work$profile, task(profile)), lapply(work$jitters, task(jitter)), lapply(work$peels, task(peel)))
  run <- function(task) {
    cpu <- timed(fits <- task())[["cpu"]]
    list(cpu = cpu, fits = fits)
  }
  wall <- timed(done <- parallel::mclapply(tasks, run, mc.cores = work$cores))[["wall"]]
  fits <- do.call(rbind, lapply(done, `[[`, "fits"))
  c(wall = wall, cpu = sum(sapply(done, `[[`, "cpu")), converged = sum(fits[, 2]), objective = unname(fits[, 1]))
}

fit <- with_errors(base)
figures <- c(objective = fit$obj$fn(fit$x), biomass = fit$biomass, se = fit$se)
if (stage == "running") {
  # The points must differ: at an unchanged one, TMB skips its forward sweep and only runs the reverse.
  gradients <- function() for (x in rep_len(work$jitters, work$calls)) c(fit$obj$fn(x), fit$obj$gr(x))
  figures <- c(
    figures,
    gradient = median_time(gradients, 5) / work$calls,
    refit = median_time(function() with_errors(base), 3),
    batch = batch(fit)
  )
}
write.table(format(figures, digits = 15), paste0(stage, ".csv"), sep = ",", col.names = FALSE, quote = FALSE)
