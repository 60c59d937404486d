quick <- function(...) {
  call <- match.call(ubmcqmc)
  call[[1]] <- quote(ubmcqmc)
  call$seed <- 1
  if (is.null(call$tolerance)) call$tolerance <- 0.01
  suppressMessages(eval(call, parent.frame()))
}

# Tolerance: 4.5 standard errors.
expect_near <- function(found, exact, error) {
  testthat::expect_lt(max(abs(found - exact) / (error + 1e-9 * abs(exact) + 1e-12)), 4.5)
}

# The parts that need the repository run only where these variables name it.
from_repository <- function(variable) {
  testthat::skip_if(Sys.getenv(variable) == "", paste(variable, "is not set"))
  Sys.getenv(variable)
}

expect_like_lm <- function(fit, exact) {
  found <- summary(fit)$coefficients
  testthat::expect_identical(rownames(found), names(coef(exact)))
  expect_near(found[, "mean"], coef(exact), found[, "mcse_mean"])
  expect_near(found[, "sd"], sqrt(diag(vcov(exact))), found[, "mcse_sd"])
}
