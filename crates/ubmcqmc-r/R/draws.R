# Independent draws, for posterior, rstantools, bayesplot and loo. They are near the posterior, but
# not exact.

draw <- function(object, ndraws, keywords, ...) {
  if (!is_count(ndraws, 1e6)) refuse("`ndraws` must be a whole number from 1 to a million")
  withCallingHandlers(
    run_again(object, c(SMALLEST_RUN, draws = ndraws, keywords), ...),
    ubmcqmc_error = function(error) {
      error$message <- sub("`draws`", "`ndraws`", error$message, fixed = TRUE)
      stop(error)
    }
  )
}

by_draw <- function(values, ndraws, names = NULL) {
  matrix(values, nrow = ndraws, byrow = TRUE, dimnames = list(NULL, names))
}

as.matrix.ubmcqmc <- function(x, ndraws = 4000, group_effects = TRUE, ...) {
  refuse_others(...)
  names <- row.names(parameters(x))
  effects <- x$result$group_effects
  if (group_effects && length(effects) > 0) {
    slopes <- ifelse(effects$term == "(Intercept)", "1", effects$term)
    names <- c(names, sprintf("%s|%s[%s]", slopes, effects$group, effects$level))
  }
  by_draw(draw(x, ndraws, list(draw_group_effects = group_effects))$draws, ndraws, names)
}

as_draws.ubmcqmc <- function(x, ...) posterior::as_draws_matrix(as.matrix(x, ...))

log_lik.ubmcqmc <- function(object, ndraws = 4000, ...) {
  refuse_others(...)
  rows <- draw(object, ndraws, list(draw_rows = TRUE))$rows
  weights <- if (length(rows$weights) > 0) rows$weights else 1
  by_draw(rows$log_likelihood * weights, ndraws, object$request$rows)
}

# An array of draws, rows, and as many values of the `field` as each row has.
row_draws <- function(object, field, newdata, ndraws, re.form) {
  design <- design_like(object, newdata, has_groups_in(re.form))
  check_levels_are_known(design)
  sizes <- sizes_like(object, newdata)
  model <- object$result$model
  needs_sizes <- field == "replicated" && !is.null(model$failures %or% model$precision_weights)
  if (needs_sizes && is.null(sizes)) {
    refuse("a new observation needs its trials or its weight; give `newdata` those columns")
  }
  columns <- columns_like(design, sizes)
  keywords <- list(draw_rows = TRUE, predict_without_groups = !is.null(re.form))
  values <- draw(object, ndraws, keywords, columns)$rows[[field]]
  complete <- attr(columns, "complete")
  values <- aperm(array(values, c(length(values) / ndraws / sum(complete), sum(complete), ndraws)))
  values <- values[, match(seq_along(complete), which(complete)), , drop = FALSE]
  structure(values, dimnames = list(NULL, rownames(design$fixed$matrix), NULL))
}

as_matrix <- function(values) array(values, dim(values)[1:2], dimnames(values)[1:2])

posterior_predict.ubmcqmc <- function(object, newdata = NULL, ndraws = 4000, re.form = NULL, ...) {
  refuse_others(...)
  values <- as_matrix(row_draws(object, "replicated", newdata, ndraws, re.form))
  values + (object$result$model$family == "ordinal")
}

posterior_epred.ubmcqmc <- function(object, newdata = NULL, ndraws = 4000, re.form = NULL, ...) {
  refuse_others(...)
  means <- row_draws(object, "means", newdata, ndraws, re.form)
  levels <- object$result$model$levels
  if (is.null(levels)) {
    return(as_matrix(means))
  }
  cells <- prod(dim(means)[1:2])
  chances <- c(means, rep(1, cells)) - c(rep(0, cells), means)
  array(chances, c(dim(means)[1:2], length(levels)), c(dimnames(means)[1:2], list(levels)))
}

# Other packages know no weights that count rows, so each row stands as often as it counts.
repeated_rows <- function(weights, count) {
  if (any(weights != round(weights))) {
    refuse("this needs `weights` that are whole; give `loo` or `check` to ubmcqmc() instead")
  }
  rep(seq_len(count), if (length(weights) > 0) weights else 1)
}

pp_check.ubmcqmc <- function(object, type = "dens_overlay", ndraws = NULL, ...) {
  name <- paste0("ppc_", sub("^ppc_", "", type))
  if (!name %in% bayesplot::available_ppc()) {
    refuse('`type` must be one of bayesplot::available_ppc(), such as "bars" or "stat"')
  }
  ndraws <- ndraws %or% if (grepl("overlay", name)) 50 else if (grepl(PANELS, name)) 8 else 1000
  rows <- draw(object, ndraws, list(draw_rows = TRUE))$rows
  shown <- repeated_rows(rows$weights, length(rows$observed))
  first <- object$result$model$family == "ordinal"
  replicated <- by_draw(rows$replicated, ndraws)[, shown, drop = FALSE]
  getExportedValue("bayesplot", name)(rows$observed[shown] + first, replicated + first, ...)
}

# The plots that give each draw a panel.
PANELS <- "hist|dens$|freqpoly|boxplot|scatter$"

loo.ubmcqmc <- function(x, loo_refits = NULL, ...) {
  refuse_others(...)
  score <- check_format(x)$result$loo
  if (is.null(score) || !is.null(loo_refits)) {
    heed <- function(text, is_warning) if (is_warning && grepl("leave-one-out", text)) caution(text)
    keywords <- c(SMALLEST_RUN, list(loo = TRUE, loo_refits = loo_refits))
    score <- run_again(x, keywords, heed = heed)$fields$loo
  }
  rows <- score$rows[repeated_rows(score$weights %or% numeric(), length(score$rows))]
  estimates <- rbind(
    elpd_loo = c(Estimate = score$elpd, SE = score$se), p_loo = c(score$p_loo, NA),
    looic = c(-2 * score$elpd, 2 * score$se)
  )
  structure(
    list(
      estimates = estimates, pointwise = cbind(elpd_loo = rows, looic = -2 * rows),
      mcse = score$mcse, unreliable_rows = x$request$rows[unlist(score$unreliable_rows)]
    ),
    yhash = score$response_checksum, class = c("ubmcqmc_loo", "loo")
  )
}

print.ubmcqmc_loo <- function(x, digits = 1, ...) {
  print(round(x$estimates, digits), na.print = "")
  cat("\nThe Monte Carlo error of elpd_loo is ", format(x$mcse, digits = 2), ".\n", sep = "")
  if (length(x$unreliable_rows) > 0) {
    cat("It is probably too high, for the rows", toString(x$unreliable_rows, 60), "\n")
  }
  invisible(x)
}
