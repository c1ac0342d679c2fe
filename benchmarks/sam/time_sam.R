# SAM's CPU seconds on one stock: Rscript time_sam.R LIBRARY FOLDER PEELS [PLATEAU BREAKPOINT]
# It prints the objective, the time of a fit, and the time of the peels. The last two arguments fix a hockey stick.
arguments <- commandArgs(trailingOnly = TRUE)
.libPaths(c(arguments[1], .libPaths()))
suppressMessages(library(stockassessment))
setwd(arguments[2])

table_of <- function(name) read.ices(paste0(name, ".dat"))
fleets <- c(list(table_of("cn")), table_of("survey"))
if (file.exists("weights.csv")) {
  weights <- read.csv("weights.csv")
  for (number in unique(weights$fleet)) {
    own <- weights[weights$fleet == number, ]
    given <- matrix(NA_real_, nrow(fleets[[number]]), ncol(fleets[[number]]), dimnames = dimnames(fleets[[number]]))
    given[cbind(as.character(own$year), as.character(own$age))] <- own$weight
    attr(fleets[[number]], "weight") <- given
  }
}
data <- setup.sam.data(
  surveys = fleets[-1], residual.fleets = fleets[[1]], prop.mature = table_of("mo"),
  stock.mean.weight = table_of("sw"), catch.mean.weight = table_of("cw"), dis.mean.weight = table_of("dw"),
  land.mean.weight = table_of("lw"), prop.f = table_of("pf"), prop.m = table_of("pm"),
  natural.mortality = table_of("nm"), land.frac = table_of("lf")
)
configuration <- loadConf(data, "model.cfg", patch = TRUE)
starts <- defpar(data, configuration)
fixed <- list()
if (length(arguments) > 3) {
  starts$rec_pars <- as.numeric(arguments[4:5])
  fixed <- list(rec_pars = factor(c(NA, NA)))
}

cpu <- function(work) sum(system.time(capture.output(work))[c("user.self", "sys.self")])
fitting <- cpu(fit <- sam.fit(data, configuration, starts, map = fixed, silent = TRUE))
peels <- as.integer(arguments[3])
peeling <- if (peels > 0) cpu(retro(fit, year = peels, ncores = 1, silent = TRUE)) else NA
cat(sprintf("%.8f %.3f %.3f\n", fit$opt$objective, fitting, peeling))
