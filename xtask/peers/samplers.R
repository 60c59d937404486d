# Runs MCMCpack, rstanarm or lme4 on one model, for `cargo xtask bench-peers`.
#
# Arguments: package, data file, draws file, family, prior sd (Inf if flat), variance shape and
# scale, seconds to aim for. The data file has the response and then the design, with no header.
# Beside it, rows.csv has each row's trials, weight and offset. For each group term, a file like
# group0.csv has each row's level, the prior mean of the sds, and the term's columns.
# The draws are written as doubles, one parameter after another.

arguments <- commandArgs(trailingOnly = TRUE)
package <- arguments[1]
family <- arguments[4]
prior_sd <- as.numeric(arguments[5])
variance_prior <- as.numeric(arguments[6:7])
budget <- as.numeric(arguments[8])
table <- as.matrix(read.csv(arguments[2], header = FALSE))
y <- table[, 1]
design <- table[, -1, drop = FALSE]
rows <- read.csv("rows.csv", header = FALSE, col.names = c("trials", "weight", "offset"))
groups <- lapply(Sys.glob("group*.csv"), read.csv, header = FALSE)
# A long table gets a shorter run.
is_long <- nrow(design) > 1e5
is_slow <- length(groups) > 0 && nrow(design) > 5000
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
  warmup <- if (is_long || is_slow) 150 else 500
  count <- if (is_long) 120 else if (is_slow) 500 else 1000 * budget
  size <- list(chains = 1, warmup = warmup, iter = warmup + count, seed = 1, refresh = 0)
  fit <- if (length(groups) > 0) fit_groups(size) else if (family == "ordinal") fit_ordinal(size) else fit_glm(size)
  draws <- as.matrix(fit)
  list(
    draws = cbind(draws[, seq_len(ncol(design) - (family == "ordinal"))], group_parameters(draws)),
    seconds = rstan::get_elapsed_time(fit$stanfit)[, "sample"],
    warm_up_seconds = rstan::get_elapsed_time(fit$stanfit)[, "warmup"]
  )
}

link <- function() {
  switch(family,
    linear = gaussian(), probit = binomial("probit"), logistic = binomial(), poisson = poisson(),
    "negative-binomial" = neg_binomial_2()
  )
}

fit_glm <- function(size) {
  # QR makes correlated predictors far quicker, but needs flat priors. Only the priors of the logistic
  # models are strong enough to matter. Those keep their own, and so their column of ones, since
  # rstanarm would put the prior of an intercept on that of the centred predictors.
  is_flat <- family != "logistic"
  data <- data.frame(row = seq_along(y))
  data$y <- if (any(rows$trials > 1)) cbind(y, rows$trials - y) else y
  data$predictors <- if (is_flat) design[, -1, drop = FALSE] else design
  prior <- if (!is_flat) normal(0, prior_sd)
  do.call(stan_glm, c(size, list(
    formula = if (is_flat) y ~ predictors else y ~ predictors - 1, data = data, family = link(),
    offset = if (any(rows$offset != 0)) rows$offset, prior = prior, prior_intercept = prior,
    QR = is_flat && ncol(design) > 2, mean_PPD = FALSE
  )))
}

fit_ordinal <- function(size) {
  # Given weights, stan_polr does not find the posterior of the repeated rows.
  data <- data.frame(y = ordered(y), design[, -1])[rep(seq_along(y), rows$weight), ]
  do.call(stan_polr, c(size, list(formula = y ~ ., data = data, prior = R2(0.2, "mean"))))
}

# Each term's first column is an intercept.
grouped_model <- function() {
  data <- data.frame(row = seq_along(y), design[, -1, drop = FALSE])
  terms <- c("1", names(data)[-1])
  data$y <- if (any(rows$trials > 1)) cbind(y, rows$trials - y) else y
  for (i in seq_along(groups)) {
    slopes <- sprintf("z%d_%d", i, seq_len(ncol(groups[[i]]) - 3))
    data[[paste0("g", i)]] <- factor(groups[[i]][, 1])
    data[slopes] <- groups[[i]][-(1:3)]
    terms <- c(terms, sprintf("(%s | g%d)", paste(c("1", slopes), collapse = " + "), i))
  }
  list(formula = reformulate(terms, "y"), data = data)
}

fit_groups <- function(size) {
  options <- list(family = link(), prior = NULL, prior_intercept = NULL, QR = ncol(design) > 2)
  do.call(stan_glmer, c(size, grouped_model(), options))
}

# No term has more than one slope.
group_parameters <- function(draws) {
  do.call(cbind, lapply(seq_along(groups), function(i) {
    entries <- draws[, startsWith(colnames(draws), sprintf("Sigma[g%d:", i)), drop = FALSE]
    if (ncol(entries) == 1) return(sqrt(entries))
    cbind(sqrt(entries[, c(1, 3)]), entries[, 2] / sqrt(entries[, 1] * entries[, 3]))
  }))
}

run_lme4 <- function() {
  model <- grouped_model()
  limit <- as.numeric(Sys.getenv("MOST_LME4_SECONDS"))
  fit <- function() if (family == "linear") do.call(lmer, model) else do.call(glmer, c(model, list(family = link())))
  timed <- function() {
    start <- cpu_time()
    setTimeLimit(cpu = limit + 1, transient = TRUE)
    estimates <- tryCatch(fixef(fit()), error = function(error) if (cpu_time() - start < limit) stop(error) else 0)
    setTimeLimit()
    list(draws = t(estimates), seconds = cpu_time() - start)
  }
  # The first call also loads code, which matters if it is short.
  first <- timed()
  if (first$seconds < 5) timed() else first
}

run <- switch(package, MCMCpack = run_mcmcpack(), rstanarm = run_rstanarm(), lme4 = run_lme4())
writeBin(as.vector(run$draws), arguments[3], endian = "little")
cat(sprintf(
  '{"version": "%s", "draws": %d, "seconds": %g, "warm_up_seconds": %g}\n',
  packageVersion(package), nrow(run$draws), run$seconds, sum(run$warm_up_seconds)
))
