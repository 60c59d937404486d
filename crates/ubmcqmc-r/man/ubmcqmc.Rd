\name{ubmcqmc}
\alias{ubmcqmc}
\alias{fixef}
\alias{ranef}
\alias{VarCorr}
\alias{predict.ubmcqmc}
\encoding{UTF-8}
\title{Bayesian Regression Without Burn-in Bias}
\description{
  Fits a linear, generalized linear or mixed model, and gives the Monte Carlo error of each number.
  The formula means what it means to \code{\link{lm}} and to \code{lmer} of lme4.
}
\usage{
ubmcqmc(formula, data = NULL, family = NULL, ..., subset, weights, na.action, offset,
        contrasts = NULL)

\method{predict}{ubmcqmc}(object, newdata = NULL, type = c("link", "response"),
        interval = c("none", "confidence", "prediction"), level = 0.95,
        se.fit = FALSE, re.form = NULL, allow.new.levels = FALSE, ...)
}
\arguments{
  \item{formula, data, subset, na.action, offset, contrasts}{As in \code{lm}. The formula may have
    group terms such as \code{(x | g)}.}
  \item{family}{\code{gaussian}, \code{binomial}, \code{binomial("probit")}, \code{poisson} or
    \code{Gamma("log")}, or a name such as \code{"negative-binomial"}, \code{"ordinal"},
    \code{"lognormal"} or \code{"beta"}. By default, numbers get a linear model, two categories or
    \code{cbind()} a logistic one, and an ordered factor an ordinal one.}
  \item{weights}{As in \code{lm} and \code{glm}. In a linear or lognormal model they divide each row's
    variance. Beside shares of successes they are the trials. Otherwise they say how many times each
    row counts. A gamma model refuses them.}
  \item{\dots}{Options of the fit, which are listed below. \code{predict} takes none.}
  \item{object}{A fit.}
  \item{newdata}{The rows to predict. By default they are the fitted ones.}
  \item{type}{Whether the linear predictor or the mean response is wanted.}
  \item{interval, level}{A central posterior interval for the mean response, or for a new observation.}
  \item{se.fit}{Whether the posterior sd of the mean response is returned too.}
  \item{re.form}{\code{NULL} to add the group effects, or \code{NA} to take them as 0.}
  \item{allow.new.levels}{Whether a level may be new. Its prediction averages over the law of the effects.}
}
\section{Options}{
  Each means what the flag of the \command{ubmcqmc} command with that name means.
  \describe{
    \item{\code{prior}}{Statements such as \code{c("slopes ~ normal(0, 1)", "sigma ~ exponential(2)")}.
      By default the priors are weak, and scaled to the data. \code{prior_sd}, \code{flat_prior},
      \code{variance_prior}, \code{dispersion_prior} and \code{group_sd_prior} are shorthands.}
    \item{\code{tolerance}}{The Monte Carlo error allowed in each mean, in posterior sds. It is 0.001 by
      default, and a larger one is quicker.}
    \item{\code{seed}}{By default it is drawn with R's generator, so that \code{set.seed} fixes the result.}
    \item{\code{event}, \code{levels}, \code{standardize}}{The outcome that is modelled, the order of
      ordinal categories, and whether each column first gets sd 1.}
    \item{\code{interval}, \code{contrast}, \code{ratios}, \code{group_effects}}{What else is printed:
      another interval, linear combinations such as \code{"tensionM - tensionH"}, odds or rate ratios, and
      the effect of each level.}
    \item{\code{loo}, \code{loo_refits}, \code{check}, \code{prior_only}}{The leave-one-out score, checks
      against replicated data, and a fit of the prior alone.}
    \item{\code{report}}{The path of a web page to write, with the tables and plots.}
    \item{\code{threads}, \code{progress}}{These change no number. By default all CPUs are used, and a long
      fit shows a bar in an interactive session.}
    \item{\code{sampler}, \code{points}, \code{replicates}, \code{burn_in}, \code{steps}, \code{lag},
      \code{scheme}, \code{driver}, \code{control_variates}, \code{paper_settings}}{The plan of the run,
      which a pilot otherwise chooses.}
  }
}
\value{
  A fit, which \code{saveRDS} can keep. It holds its model frame. It has the methods \code{print},
  \code{summary}, \code{coef}, \code{vcov}, \code{confint}, \code{fixef}, \code{ranef}, \code{VarCorr},
  \code{predict}, \code{fitted}, \code{residuals}, \code{sigma}, \code{weights}, \code{update} and \code{plot}.
  Their estimates are posterior means, and \code{sigma} is the root of that of \code{sigma2}.
  \code{summary(fit)$parameters} has every number with its Monte Carlo error.

  \code{broom::tidy} reads those too. The following use independent draws, which are near the posterior
  but not exact: \code{as.matrix}, \code{posterior::as_draws}, \code{loo::loo}, \code{bayesplot::pp_check}, emmeans, and
  \code{log_lik}, \code{posterior_predict} and \code{posterior_epred} of rstantools. All but \code{loo} take
  \code{ndraws}, and the last two also take \code{newdata} and \code{re.form}.

  Errors have the class \code{ubmcqmc_error}, and warnings \code{ubmcqmc_warning}.
}
\examples{
fit <- ubmcqmc(weight ~ Time + (1 | Chick), ChickWeight, seed = 1)
fit
VarCorr(fit)
predict(fit, data.frame(Time = 10), re.form = NA, interval = "confidence")
}
