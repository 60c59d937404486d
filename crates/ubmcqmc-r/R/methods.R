# The methods that read a result.

# The columns of the model matrix that have a coefficient. Cut points take the intercept's place.
coefficient_columns <- function(object) {
  fixed <- check_format(object)$design$fixed
  if (object$result$model$family == "ordinal") slopes_of(fixed) else seq_len(ncol(fixed$matrix))
}

# A row for each parameter. The coefficients come first, under the names that lm() gives them.
parameters <- function(object) {
  all <- check_format(object)$result$parameters
  columns <- coefficient_columns(object)
  all$name[seq_along(columns)] <- colnames(object$design$fixed$matrix)[columns]
  data.frame(all[-1], row.names = make.unique(all$name), check.names = FALSE)
}

means_of <- function(rows) setNames(rows$mean, row.names(rows))

print.ubmcqmc <- function(x, ...) {
  cat(check_format(x)$table)
  invisible(x)
}

summary.ubmcqmc <- function(object, ...) {
  refuse_others(...)
  all <- parameters(object)
  coefficients <- as.matrix(all[seq_along(coefficient_columns(object)), ])
  others <- object$result[c("contrasts", "ratios", "checks", "r_squared", "plan", "diagnostics")]
  structure(
    c(list(coefficients = coefficients, parameters = all, table = object$table), others),
    class = "summary.ubmcqmc"
  )
}

print.summary.ubmcqmc <- function(x, ...) {
  cat(x$table)
  invisible(x)
}

fixef.ubmcqmc <- function(object, ...) {
  refuse_others(...)
  means_of(parameters(object))[seq_along(coefficient_columns(object))]
}

vcov.ubmcqmc <- function(object, ...) {
  names <- names(fixef(object))
  covariance <- object$result$covariance[seq_along(names), seq_along(names), drop = FALSE]
  structure(covariance, dimnames = list(names, names))
}

# The two columns of `rows` that end the central interval of this `level`.
interval_ends <- function(rows, level, prefix = "q") {
  percents <- 50 + c(-50, 50) * level
  names <- grep(paste0("^", prefix, "[0-9]"), names(rows), value = TRUE)
  held <- as.numeric(substring(names, nchar(prefix) + 1))
  ends <- vapply(percents, function(it) names[which.min(abs(held - it))], "")
  structure(
    matrix(as.double(unlist(rows[ends])), ncol = 2),
    dimnames = list(row.names(rows), paste(signif(percents, 6), "%"))
  )
}

check_level <- function(level) {
  if (!is.numeric(level) || length(level) != 1 || !isTRUE(level >= 0.01 & level <= 0.999)) {
    refuse("`level` must be a number from 0.01 to 0.999")
  }
  level
}

confint.ubmcqmc <- function(object, parm, level = 0.95, ...) {
  refuse_others(...)
  if (!check_level(level) %in% c(0.95, check_format(object)$result$interval)) {
    object$result <- run_again(object, list(interval = level))$fields
  }
  ends <- interval_ends(parameters(object), level)
  if (missing(parm)) {
    return(ends)
  }
  if (is.character(parm) && !all(parm %in% rownames(ends))) {
    refuse("`parm` must be among ", toString(rownames(ends)))
  }
  ends[parm, , drop = FALSE]
}

formula.ubmcqmc <- function(x, ...) x$formula

terms.ubmcqmc <- function(x, ...) x$design$fixed$terms

model.frame.ubmcqmc <- function(formula, ...) formula$model

model.matrix.ubmcqmc <- function(object, ...) object$design$fixed$matrix

nobs.ubmcqmc <- function(object, ...) object$result$rows

weights.ubmcqmc <- function(object, ...) {
  weights <- model.weights(object$model)
  if (!is.null(weights)) naresid(object$na.action, weights)
}

# The root of the mean of sigma2, which is the last parameter.
sigma.ubmcqmc <- function(object, ...) {
  if (!check_format(object)$result$model$family %in% FAMILIES_WITH_PRECISIONS) {
    refuse("only a linear or lognormal model has a sigma; see summary(fit)$parameters")
  }
  sqrt(rev(parameters(object)$mean)[1])
}

plot.ubmcqmc <- function(x, parm = NULL, ...) {
  all <- parameters(x)
  slopes <- setdiff(names(fixef(x)), "(Intercept)")
  parm <- parm %or% if (length(slopes) > 0) slopes else row.names(all)
  ends <- confint(x, parm, x$result$interval)
  heights <- rev(seq_len(nrow(ends)))
  margins <- graphics::par("mai")
  margins[2] <- max(graphics::strwidth(rownames(ends), "inches")) + 0.4
  before <- graphics::par(mai = margins)
  on.exit(graphics::par(before))
  usual <- list(
    x = all[rownames(ends), "q50"], y = heights, xlim = range(ends, 0), pch = 19, yaxt = "n",
    ylim = c(0.5, nrow(ends) + 0.5), ylab = "",
    xlab = sprintf("posterior median and central %g%%", 100 * x$result$interval)
  )
  do.call(plot, utils::modifyList(usual, list(...)))
  graphics::abline(v = 0, lty = 3)
  graphics::segments(ends[, 1], heights, ends[, 2])
  graphics::axis(2, heights, rownames(ends), las = 1)
  invisible(x)
}

tidy.ubmcqmc <- function(x, effects = "fixed", conf.int = FALSE, conf.level = 0.95, ...) {
  refuse_others(...)
  if (!all(effects %in% c("fixed", "ran_pars"))) {
    refuse('`effects` takes "fixed" and "ran_pars"; for the levels, call ranef()')
  }
  all <- parameters(x)
  tidied <- data.frame(
    term = row.names(all), estimate = all$mean, std.error = all$sd, mcse = all$mcse_mean
  )
  if (conf.int) tidied[c("conf.low", "conf.high")] <- confint(x, level = conf.level)
  kinds <- ifelse(seq_len(nrow(all)) <= length(fixef(x)), "fixed", "ran_pars")
  data.frame(tidied[kinds %in% effects, ], row.names = NULL)
}
