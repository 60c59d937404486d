test_that("what cannot be honoured is an error that names its argument", {
  refused <- function(expected, ...) {
    call <- match.call(ubmcqmc, sys.call()[-2])
    call[[1]] <- quote(quick)
    expect_error(eval(call), expected, fixed = TRUE, class = "ubmcqmc_error")
  }
  refused('`family` cannot be binomial("cloglog")', am ~ wt, mtcars, binomial("cloglog"))
  refused('`family` cannot be Gamma("inverse")', mpg ~ wt, mtcars, Gamma)
  refused("in `family`", mpg ~ wt, mtcars, "weibull")
  refused("`weights` would divide", mpg ~ wt, mtcars, Gamma("log"), weights = cyl)
  refused("`weights` must be", mpg ~ wt, mtcars, weights = -cyl)
  refused("no argument `REML`", mpg ~ wt + (1 | cyl), mtcars, REML = FALSE)
  refused("on its own", mpg ~ wt * (1 | cyl), mtcars)
  refused("in `prior_sd`", mpg ~ wt, mtcars, prior_sd = "wide")
  refused("`prior_sd` cannot be", mpg ~ wt, mtcars, prior_sd = NA)
  refused("`flat_prior` and `prior_sd`", mpg ~ wt, mtcars, prior_sd = 1, flat_prior = TRUE)
  refused("`threads`", mpg ~ wt, mtcars, threads = 0)
  refused("`na.action`", Ozone ~ Wind, airquality, na.action = na.pass)
  refused("no rows are left", mpg ~ wt, mtcars, subset = wt < 0)
  refused("in row Datsun 710", mpg ~ wt, mtcars[-(1:2), ], poisson)
  refused("words have no order", letters[cyl] ~ wt, mtcars, "ordinal")
  expect_error(predict(quick(mpg ~ wt, mtcars), terms = "wt"), "no argument `terms`")
})

test_that("a warning is a condition that names arguments", {
  expect_warning(
    fit <- quick(breaks ~ wool, warpbreaks, poisson), '`family = "negative-binomial"`',
    class = "ubmcqmc_warning"
  )
  expect_length(fit$warnings, 1)
})

test_that("set.seed fixes the numbers", {
  fit <- function(seed) {
    set.seed(seed)
    coef(suppressMessages(ubmcqmc(am ~ wt, mtcars, binomial, tolerance = 0.05)))
  }
  expect_identical(fit(1), fit(1))
  expect_false(identical(fit(1), fit(2)))
})

test_that("an interrupt ends a fit that would take days", {
  skip_on_os("windows")
  system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)
  outcome <- tryCatch(
    quick(am ~ wt, mtcars, binomial, tolerance = 1e-7),
    interrupt = function(condition) "stopped"
  )
  expect_identical(outcome, "stopped")
})
