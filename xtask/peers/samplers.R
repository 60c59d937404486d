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
  sample(min(4e5, ceiling(4000 * budget / max(sample(4000)$seconds, 0.01))))
}

run_rstanarm <- function() {
  link <- switch(family, linear = gaussian(), probit = binomial("probit"), logistic = binomial())
  predictors <- design[, -1]
  # QR makes correlated predictors far quicker, but needs flat priors. The linear models' priors
  # are too weak to matter, and the logistic designs are standardized.
  is_flat <- family != "logistic"
  prior <- if (!is_flat) normal(0, prior_sd)
  fit <- stan_glm(y ~ predictors,
    data = data.frame(y = y), family = link, prior = prior, prior_intercept = prior, QR = is_flat,
    mean_PPD = FALSE, chains = 1, warmup = 500, iter = 500 + 1000 * budget, seed = 1, refresh = 0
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
