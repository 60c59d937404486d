# Runs MCMCpack or rstanarm on one model, for `cargo xtask bench-peers`.
#
# Arguments: package, data file, draws file, family, prior sd (Inf if flat), variance shape and
# scale, seconds to aim for. The data file has the response and then the design, with no header.
# The draws are written as doubles, one parameter after another.

arguments <- commandArgs(trailingOnly = TRUE)
package <- arguments[1]
family <- arguments[4]
prior_sd <- as.numeric(arguments[5])
variance_prior <- as.numeric(arguments[6:7])
budget <- as.numeric(arguments[8])
table <- as.matrix(read.csv(arguments[2], header = FALSE))
y <- table[, 1]
design <- table[, -1]
# A long table gets a shorter run.
is_long <- nrow(design) > 1e5
suppressPackageStartupMessages(library(package, character.only = TRUE))

cpu_time <- function() sum(proc.time()[c("user.self", "sys.self")])

run_mcmcpack <- function() {
  sample <- function(count) {
    common <- list(y ~ design - 1, burnin = 0, mcmc = count, seed = 1, b0 = 0, B0 = prior_sd^-2)
    start <- cpu_time()
    draws <- switch(family,
      linear = do.call(MCMCregress, c(common, c0 = 2 * variance_prior[1], d0 = 2 * variance_prior[2])),
      probit = do.call(MCMCprobit, common),
      # The optimal scale of a random walk (Roberts, Gelman and Gilks, 1997).
      logistic = do.call(MCMClogit, c(common, tune = 2.38 / sqrt(ncol(design))))
    )
    list(draws = as.matrix(draws), seconds = cpu_time() - start)
  }
  first <- sample(if (is_long) 1500 else 4000)
  count <- min(4e5, ceiling(nrow(first$draws) * budget / max(first$seconds, 0.01)))
  if (count > nrow(first$draws)) sample(count) else first
}

run_rstanarm <- function() {
  link <- switch(family, linear = gaussian(), probit = binomial("probit"), logistic = binomial())
  # QR makes correlated predictors far quicker, but needs flat priors. The priors of the linear and
  # probit models are too weak to matter. A logistic model keeps its own, and so its column of ones,
  # since rstanarm would put the prior of an intercept on that of the centred predictors.
  is_flat <- family != "logistic"
  predictors <- if (is_flat) design[, -1] else design
  prior <- if (!is_flat) normal(0, prior_sd)
  warmup <- if (is_long) 150 else 500
  fit <- stan_glm(if (is_flat) y ~ predictors else y ~ predictors - 1,
    data = data.frame(y = y), family = link, prior = prior, prior_intercept = prior, QR = is_flat,
    mean_PPD = FALSE, chains = 1, warmup = warmup, iter = warmup + if (is_long) 120 else 1000 * budget,
    seed = 1, refresh = 0
  )
  list(
    draws = as.matrix(fit)[, seq_len(ncol(design))],
    seconds = rstan::get_elapsed_time(fit$stanfit)[, "sample"]
  )
}

run <- if (package == "MCMCpack") run_mcmcpack() else run_rstanarm()
writeBin(as.vector(run$draws), arguments[3], endian = "little")
cat(sprintf(
  '{"version": "%s", "draws": %d, "seconds": %g}\n',
  packageVersion(package), nrow(run$draws), run$seconds
))
