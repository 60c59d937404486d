chicks <- as.data.frame(ChickWeight)[ChickWeight$Diet %in% 2:3, ]
growth <- quick(weight ~ Time + Diet + (1 | Chick), chicks)

test_that("a saved result does all that it did", {
  path <- tempfile()
  saveRDS(growth, path)
  copy <- readRDS(path)
  expect_identical(capture.output(copy), capture.output(growth))
  expect_identical(confint(copy, level = 0.8), confint(growth, level = 0.8))
  copy$format <- 2L
  expect_error(print(copy), "newer ubmcqmc")
})

test_that("the methods agree with each other", {
  expect_equal(sqrt(diag(vcov(growth))), summary(growth)$coefficients[, "sd"])
  expect_equal(coef(growth)$Chick["21", 1], fixef(growth)[[1]] + ranef(growth)$Chick["21", 1])
  expect_output(print(VarCorr(growth)), "Residual")
  expect_named(fixef(update(growth, . ~ . - Diet)), c("(Intercept)", "Time"))
  narrow <- confint(growth, "Time", level = 0.5)
  expect_equal(diff(c(narrow)), 2 * qnorm(0.75) * sqrt(vcov(growth)[2, 2]), tolerance = 0.03)
  pdf(NULL)
  on.exit(dev.off())
  expect_identical(plot(growth, main = "growth"), growth)
})

test_that("priors and contrasts use R's names", {
  fit <- quick(
    breaks ~ wool * tension, warpbreaks,
    prior = "woolB:tensionM ~ normal(1, 0.01)", contrast = "tensionM - tensionH"
  ) |> suppressWarnings()
  expect_equal(coef(fit)[["woolB:tensionM"]], 1, tolerance = 1e-3)
  expect_equal(summary(fit)$contrasts$mean, coef(fit)[[3]] - coef(fit)[[4]], tolerance = 0.01)
})

test_that("a new level is asked for, and a typical one needs no label", {
  new <- data.frame(Time = c(4, 4, NA), Diet = "3", Chick = c("31", "other", "31"))
  expect_error(predict(growth, new), "allow.new.levels")
  found <- predict(growth, new, allow.new.levels = TRUE, se.fit = TRUE)
  expect_equal(found$fit, predict(growth, new, allow.new.levels = TRUE), tolerance = 0.01)
  typical <- predict(growth, new[1:2], re.form = NA, se.fit = TRUE)
  row <- c(1, 4, 1)
  expect_equal(typical$se.fit[[1]], sqrt(c(row %*% vcov(growth) %*% row)), tolerance = 0.03)
  expect_gt(found$se.fit[[2]], 2 * typical$se.fit[[2]])
})

test_that("posterior, rstantools and bayesplot get draws that agree with each other", {
  for (name in c("posterior", "rstantools", "bayesplot")) skip_if_not_installed(name)
  draws <- posterior::as_draws_df(posterior::as_draws(growth, 1000))
  expect_near(mean(draws$Time), fixef(growth)[["Time"]], sd(draws$Time) / sqrt(1000))
  means <- rstantools::posterior_epred(growth, ndraws = 1000)
  expect_equal(means[, 2], draws$`(Intercept)` + 2 * draws$Time + draws$`1|Chick[21]`)
  densities <- dnorm(chicks$weight[2], means[, 2], sqrt(draws$sigma2), log = TRUE)
  expect_equal(rstantools::log_lik(growth, ndraws = 1000)[, 2], densities)
  new <- rstantools::posterior_predict(growth, chicks[2, ], ndraws = 1000)
  expect_near(mean((new - means[, 2])^2 / draws$sigma2), 1, sqrt(2 / 1000))
  expect_s3_class(bayesplot::pp_check(growth), "ggplot")
})

test_that("ordered categories have a probability each", {
  for (name in c("MASS", "rstantools")) skip_if_not_installed(name)
  fit <- quick(Sat ~ Infl, MASS::housing, weights = Freq)
  new <- data.frame(Infl = c("Low", "High"))
  theirs <- predict(MASS::polr(Sat ~ Infl, MASS::housing, Freq), new, "probs")
  expect_equal(predict(fit, new, "response"), theirs, tolerance = 0.005)
  expect_equal(colMeans(rstantools::posterior_epred(fit, new)), theirs, tolerance = 0.005)
  expect_setequal(rstantools::posterior_predict(fit, new), 1:3)
})

test_that("loo compares fits, and agrees with its own importance sampling", {
  for (name in c("loo", "rstantools")) skip_if_not_installed(name)
  line <- quick(dist ~ speed, cars)
  ours <- loo::loo(line)
  theirs <- suppressWarnings(loo::loo(rstantools::log_lik(line), r_eff = rep(1, 50)))
  expect_near(ours$estimates[1, 1], theirs$estimates[1, 1], sqrt(2) * ours$mcse)
  ranking <- loo::loo_compare(list(flat = loo::loo(quick(dist ~ 1, cars)), line = ours))
  expect_identical(rownames(ranking), c("line", "flat"))
})

test_that("broom and emmeans read a fit", {
  for (name in c("broom", "emmeans")) skip_if_not_installed(name)
  tidied <- broom::tidy(growth, conf.int = TRUE)
  expect_identical(tidied$conf.low, unname(confint(growth)[1:3, 1]))
  fit <- quick(count ~ spray, InsectSprays, poisson, flat_prior = TRUE) |> suppressWarnings()
  rates <- summary(emmeans::emmeans(fit, "spray", type = "response"))$rate
  # Each rate is gamma, and a median of 4,000 draws has an error of 1.25 sds over their root.
  totals <- c(tapply(InsectSprays$count, InsectSprays$spray, sum))
  expect_near(rates, qgamma(0.5, totals, 12), 1.25 * sqrt(totals / 4000) / 12)
})

test_that("a result that was saved in format 1 still opens and predicts", {
  # Least squares gives the line 0.6 + 0.8x.
  fit <- readRDS(test_path("format-1.rds"))
  expect_equal(coef(fit), c("(Intercept)" = 0.6, x = 0.8), tolerance = 1e-6)
  expect_equal(predict(fit, data.frame(x = 10), se.fit = TRUE)$fit[[1]], 8.6, tolerance = 1e-6)
})

test_that("the prior alone predicts and draws", {
  prior <- c("speed ~ normal(2, 1)", "sigma ~ exponential(1)")
  fit <- ubmcqmc(dist ~ 0 + speed, cars, prior = prior, prior_only = TRUE, seed = 1)
  found <- predict(fit, se.fit = TRUE)
  expect_equal(unname(found$se.fit), cars$speed, tolerance = 0.01)
  expect_near(mean(as.matrix(fit)[, "speed"]), 2, 1 / sqrt(4000))
})
