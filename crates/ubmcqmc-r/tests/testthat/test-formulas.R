# Under a flat prior, a linear model has the coefficients and the standard errors of lm().

motors <- transform(
  mtcars,
  gear = ordered(gear), cyl = factor(cyl, c(8, 4, 6, 12)), manual = am == 1,
  engine = c("v", "Straight")[vs + 1]
)

test_that("names, coding and predictions are those of lm", {
  knot <- 3
  hinge <- function(x) pmax(x - knot, 0)
  motors$`rear axle` <- motors$drat
  contrasts(motors$gear, 1) <- contr.helmert(3)
  formulas <- list(
    mpg ~ cyl * wt, mpg ~ ordered(carb > 2) + manual + engine, mpg ~ 0 + cyl + hinge(wt),
    log(mpg) ~ poly(wt, 2) + scale(hp) + offset(qsec / 100), mpg ~ `rear axle`:engine + gear,
    mpg ~ cut(hp, c(0, 100, 200, 400)) + relevel(cyl, ref = "6"), mpg ~ 1, mpg ~ (wt + hp)^2 - 1
  )
  for (formula in formulas) {
    fit <- quick(formula, motors, flat_prior = TRUE)
    exact <- lm(formula, motors)
    expect_like_lm(fit, exact)
    new <- motors[c(3, 5, 30), ]
    # R says that it drops the contrasts of new rows, as it does for lm().
    found <- suppressWarnings(predict(fit, new, se.fit = TRUE))
    expected <- suppressWarnings(predict(exact, new, se.fit = TRUE))
    expect_near(found$fit, expected$fit, 0.01 * expected$se.fit)
    expect_near(found$se.fit, unname(expected$se.fit), 0.01 * expected$se.fit)
  }
})

test_that("subset, weights, offset, contrasts and na.action are those of lm", {
  motors$wt[2] <- NA
  exact <- lm(
    mpg ~ cyl + wt, motors,
    subset = hp < 300, weights = carb - 1, offset = qsec, na.action = na.exclude,
    contrasts = list(cyl = "contr.sum")
  )
  fit <- quick(
    mpg ~ cyl + wt, motors,
    subset = hp < 300, weights = carb - 1, offset = qsec, na.action = na.exclude,
    contrasts = list(cyl = "contr.sum"), flat_prior = TRUE
  )
  expect_like_lm(fit, exact)
  expect_equal(nobs(fit), nobs(exact))
  expect_equal(weights(fit), weights(exact))
  expect_equal(sigma(fit), sigma(exact), tolerance = 1e-3)
  expect_equal(fitted(fit), fitted(exact), tolerance = 1e-3)
  expect_equal(predict(fit, motors[1:3, ]), predict(exact, motors[1:3, ]), tolerance = 1e-3)
  expect_equal(residuals(fit), residuals(exact), tolerance = 1e-2)
})

test_that("every way to give trials is one model", {
  counts <- quick(cbind(ncases, ncontrols) ~ agegp + alcgp, esoph, binomial, tolerance = 0.003)
  shares <- quick(
    ncases / (ncases + ncontrols) ~ agegp + alcgp, esoph, binomial,
    weights = ncases + ncontrols, tolerance = 0.003
  )
  expect_near(coef(shares), coef(counts), sqrt(2) * 0.003 * sqrt(diag(vcov(counts))))
  bounds <- lapply(list(counts, shares), predict, esoph[30, ], "response", "prediction")
  expect_equal(bounds[[1]], bounds[[2]], tolerance = 0.01)
})

test_that("the first level of a factor is the failure, as in glm", {
  motors$kind <- factor(ifelse(motors$am == 1, "yes", "no"), c("yes", "no"))
  expect_gt(coef(quick(kind ~ wt, motors))[["wt"]], 1)
  expect_lt(coef(quick(cyl ~ wt, motors, binomial("probit")))[["wt"]], -1)
})

test_that("group terms have the names and shapes of lme4", {
  skip_if_not_installed("lme4")
  cases <- list(
    list(Reaction ~ Days + (Days || Subject), lme4::sleepstudy),
    list(Reaction ~ (Days | Subject) + Days - 1, lme4::sleepstudy),
    list(strength ~ (1 | batch / cask), lme4::Pastes),
    list(angle ~ recipe + (1 | recipe:replicate), lme4::cake)
  )
  for (case in cases) {
    fit <- suppressWarnings(quick(case[[1]], case[[2]]))
    theirs <- suppressWarnings(lme4::lmer(case[[1]], case[[2]]))
    expect_identical(names(fixef(fit)), names(fixef(theirs)))
    expect_setequal(names(VarCorr(fit)), names(VarCorr(theirs)))
    for (name in names(ranef(theirs))) {
      expected <- as.matrix(ranef(theirs)[[name]])
      found <- as.matrix(ranef(fit)[[name]])[rownames(expected), colnames(expected)]
      expect_gt(cor(c(found), c(expected)), 0.99)
    }
  }
})

test_that("the numbers are the command's", {
  command <- from_repository("UBMCQMC_COMMAND")
  datasets <- file.path(from_repository("UBMCQMC_REPOSITORY"), "datasets")
  cases <- list(
    c("sleepstudy", "Reaction ~ Days + I(Days^2) + (Days | Subject)", "linear"),
    c("sleepstudy", "Reaction ~ Days + (Days || Subject)", "linear"),
    c("quine", "Days ~ Eth * Age", "negative-binomial"),
    c("cbpp", "cbind(incidence, size - incidence) ~ factor(period) + (1 | herd)", "probit"),
    c("epil", "y ~ 0 + trt + lbase + offset(lage)", "negative-binomial")
  )
  for (case in cases) {
    path <- file.path(datasets, paste0(case[1], ".csv"))
    flags <- c("--formula", shQuote(case[2]), "--family", case[3], "--tolerance 0.01 --seed 1")
    printed <- system2(command, c("fit", path, flags, "--format json"), TRUE, FALSE)
    expected <- jsonlite::parse_json(paste(printed, collapse = ""), TRUE)$parameters
    found <- summary(quick(as.formula(case[2]), read.csv(path), case[3]))$parameters
    expect_identical(as.list(found), as.list(expected[-1]))
  }
})
