# Predictions, whose means are unbiased.

# The fitted rows are predicted in a short run.
OWN_ROWS_TOLERANCE <- 0.03

check_unscaled <- function(object, what) {
  if (object$result$model$standardized) {
    refuse(what, " cannot follow `standardize`; put scale() in the formula instead")
  }
}

# The mean of a sum is the sum of the means, so this needs no run. A new level adds 0.
linear_predictor <- function(object, design) {
  check_unscaled(object, 'predict(type = "link")')
  fixed <- design$fixed$matrix[, coefficient_columns(object), drop = FALSE]
  sums <- c(fixed %*% fixef(object)) + design$offsets %or% 0
  for (index in seq_along(design$groups)) {
    group <- design$groups[[index]]
    effects <- rbind(effects_of(object, object$design$groups[[index]]), 0)
    sums <- sums + rowSums(group$matrix * effects[group$codes, , drop = FALSE])
  }
  setNames(sums, rownames(fixed))
}

# The summaries of the Rust part, with a row for each of the design.
predictions <- function(object, design, newdata, keywords) {
  if (is.null(newdata) && !object$result$model$prior_only) {
    tolerance <- max(OWN_ROWS_TOLERANCE, object$result$plan$tolerance)
    keywords <- c(keywords, list(tolerance = tolerance, points = NULL, replicates = NULL))
  }
  columns <- columns_like(design, sizes_like(object, newdata))
  heed <- function(text, is_warning) {
    if (is_warning && !is.null(newdata) && !text %in% object$warnings) caution(text)
  }
  rows <- run_again(object, keywords, columns, heed)$fields$predictions
  rows[match(seq_len(nrow(design$fixed$matrix)), which(attr(columns, "complete"))), ]
}

mean_responses <- function(rows, names, model) {
  if (model$family != "ordinal") {
    return(setNames(as.double(rows$mean), names))
  }
  chances <- lapply(rows$probabilities, function(it) it$mean %or% rep(NA, length(model$levels)))
  structure(do.call(rbind, chances), dimnames = list(names, model$levels))
}

predict.ubmcqmc <- function(object, newdata = NULL, type = c("link", "response"),
                            interval = c("none", "confidence", "prediction"), level = 0.95,
                            se.fit = FALSE, re.form = NULL, allow.new.levels = FALSE, ...) {
  refuse_others(...)
  interval <- match.arg(interval)
  design <- design_like(object, newdata, has_groups_in(re.form))
  if (!allow.new.levels) check_levels_are_known(design)
  padded <- function(values) if (is.null(newdata)) napredict(object$na.action, values) else values
  model <- object$result$model
  is_plain <- interval == "none" && !se.fit
  if (is_linear_enough(model, match.arg(type), is_plain)) {
    return(padded(linear_predictor(object, design)))
  }
  keywords <- list(interval = check_level(level), predict_without_groups = !is.null(re.form))
  rows <- predictions(object, design, newdata, keywords)
  fit <- mean_responses(rows, rownames(design$fixed$matrix), model)
  sds <- setNames(as.double(rows$sd), names(fit))
  if (interval != "none") fit <- with_interval(fit, rows, interval, level)
  if (se.fit) list(fit = padded(fit), se.fit = padded(sds)) else padded(fit)
}

check_levels_are_known <- function(design) {
  for (group in design$groups) {
    if (any(group$codes > length(group$keys), na.rm = TRUE)) {
      refuse(
        "`newdata` has a level of ", group$grouping$name, " that the fit has not seen; ",
        "give `allow.new.levels = TRUE` to predict(), or `re.form = NA`",
        kind = "data"
      )
    }
  }
}

# Whether the linear predictor is all that is asked for.
is_linear_enough <- function(model, type, is_plain) {
  if (model$family == "linear") {
    return(is_plain && !model$standardized)
  }
  if (!is_plain && (type == "link" || model$family == "ordinal")) {
    refuse('`interval` and `se.fit` need `type = "response"`, and a response that is not ordinal')
  }
  type == "link"
}

with_interval <- function(fit, rows, interval, level) {
  ends <- interval_ends(rows, level, if (interval == "prediction") "observation_q" else "q")
  if (all(is.na(ends))) {
    refuse("this `interval` is not available; give `newdata` any trials or weights, and fewer rows")
  }
  cbind(fit = fit, lwr = unname(ends[, 1]), upr = unname(ends[, 2]))
}

fitted.ubmcqmc <- function(object, ...) {
  refuse_others(...)
  predict(object, type = "response")
}

residuals.ubmcqmc <- function(object, ...) {
  refuse_others(...)
  if (check_format(object)$result$model$family != "linear") {
    refuse("only a linear model has residuals here; call bayesplot::pp_check() instead")
  }
  naresid(object$na.action, model.response(object$model)) - fitted(object)
}
