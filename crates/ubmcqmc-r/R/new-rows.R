# Codes other rows as the fit coded its own.

has_groups_in <- function(re.form) {
  if (!is.null(re.form) && !identical(re.form, NA) && deparse1(re.form) != "~0") {
    refuse("`re.form` is NULL for all the group terms, or NA for none")
  }
  is.null(re.form)
}

frame_like <- function(part, newdata) {
  frame <- model.frame(part$terms, newdata, na.action = na.pass, xlev = part$levels)
  .checkMFClasses(attr(part$terms, "dataClasses"), frame)
  frame
}

matrix_like <- function(part, frame) model.matrix(part$terms, frame, part$contrasts)

# A level that the fit has not seen gets a code past the last.
group_like <- function(group, newdata) {
  values <- lapply(group$grouping$variables, eval, newdata, environment(group$terms))
  if (any(lengths(values) != nrow(newdata))) {
    refuse("`newdata` lacks ", group$grouping$name, "; add it, or give `re.form = NA`")
  }
  keys <- labels_of(values, group$grouping)$keys
  group$codes <- match(keys, group$keys, length(group$keys) + 1L)
  group$codes[Reduce(`|`, lapply(values, is.na))] <- NA
  group$matrix <- matrix_like(group, frame_like(group, newdata))
  group
}

# The fit's design, with the matrices, codes and offsets of `newdata` in place of its own.
design_like <- function(object, newdata, has_groups) {
  design <- check_format(object)$design
  if (!is.null(newdata)) {
    newdata <- as.data.frame(newdata, optional = TRUE)
    frame <- frame_like(design$fixed, newdata)
    design$fixed$matrix <- matrix_like(design$fixed, frame)
    if (!is.null(design$offset)) {
      given <- eval(object$call$offset, newdata, environment(object$formula)) %or% 0
      if (!length(given) %in% c(1, nrow(newdata))) refuse("`newdata` lacks the columns of `offset`")
      design$offsets <- rep_len(given, nrow(newdata)) + model.offset(frame) %or% 0
    }
    if (has_groups) design$groups <- lapply(design$groups, group_like, newdata)
  }
  if (!has_groups) design$groups <- lapply(design$groups, without_effects, design$fixed$matrix)
  design
}

without_effects <- function(group, fixed) {
  assign <- attr(group$matrix, "assign")
  group$matrix <- structure(matrix(0, nrow(fixed), length(assign)), assign = assign)
  group$codes <- rep(1L, nrow(fixed))
  group
}

# The trials or precision weights of the rows, as far as `newdata` gives those.
sizes_like <- function(object, newdata) {
  value_of <- function(expression, fitted) {
    if (is.null(newdata)) {
      fitted
    } else if (length(all.vars(expression)) > 0 && all(all.vars(expression) %in% names(newdata))) {
      eval(expression, newdata, environment(object$formula))
    }
  }
  model <- object$result$model
  weights <- value_of(object$call$weights, model.weights(object$model))
  keywords <- object$request$keywords
  if (length(object$response) == 2) {
    counts <- value_of(object$formula[[2]], model.response(object$model))
    if (!is.null(counts)) setNames(list(counts[, 1], counts[, 2]), object$response)
  } else if (!is.null(weights) && !is.null(model$precision_weights %or% model$failures)) {
    name <- keywords$precision_weights %or% keywords[["weights"]]
    setNames(list(ifelse(weights > 0, weights, 1)), name)
  }
}

# The columns for the Rust part, of the rows that are `complete`.
columns_like <- function(design, sizes) {
  columns <- lapply(sizes, as.double)
  for (part in c(list(design$fixed), design$groups)) {
    columns[part$names] <- lapply(slopes_of(part), function(j) as.double(part$matrix[, j]))
  }
  for (group in design$groups) {
    labels <- make.unique(c(group$labels, "(new)"))
    columns[[group$name]] <- factor_of(group$codes, labels)
  }
  columns[design$offset] <- list(as.double(design$offsets))
  # A model without predictors still needs the number of rows.
  columns[["(row)"]] <- as.double(seq_len(nrow(design$fixed$matrix)))
  complete <- do.call(complete.cases, unname(columns))
  if (!any(complete)) refuse("`newdata` has no row with every predictor", kind = "data")
  rows <- rownames(design$fixed$matrix)[complete]
  structure(lapply(columns, `[`, complete), complete = complete, rows = rows)
}
