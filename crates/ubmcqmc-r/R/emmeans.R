# The two methods that emmeans needs. Its summaries are of draws, with all group effects at 0.

LINKS <- c(
  logistic = "logit", probit = "probit", poisson = "log", "negative-binomial" = "log",
  lognormal = "log", gamma = "log", beta = "logit"
)

recover_data.ubmcqmc <- function(object, ...) {
  emmeans::recover_data(
    check_format(object)$call, object$design$fixed$terms, object$na.action,
    frame = object$model, ...
  )
}

emm_basis.ubmcqmc <- function(object, trms, xlev, grid, ndraws = 4000, ...) {
  check_unscaled(object, "emmeans")
  columns <- coefficient_columns(object)
  fixed <- object$design$fixed
  frame <- model.frame(trms, grid, na.action = na.pass, xlev = xlev)
  family <- object$result$model$family
  list(
    X = model.matrix(trms, frame, fixed$contrasts)[, columns, drop = FALSE],
    bhat = unname(fixef(object)), nbasis = matrix(NA), V = vcov(object),
    dffun = function(k, dfargs) Inf, dfargs = list(),
    misc = if (family %in% names(LINKS)) link_labels(family) else list(),
    post.beta = as.matrix(object, ndraws, FALSE)[, seq_along(columns), drop = FALSE]
  )
}

link_labels <- function(family) {
  kind <- if (family %in% BINARY_FAMILIES) "binomial" else family
  emmeans::.std.link.labels(list(family = kind, link = LINKS[[family]]), list())
}
