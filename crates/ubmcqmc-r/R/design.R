# R makes every column of the design. The Rust part gets those, and a formula that adds them up.

quoted <- function(names) sprintf("`%s`", names)

places_in <- function(frame, variables) {
  all <- vapply(variables_of(terms(frame)), deparse1, "")
  match(vapply(variables, deparse1, ""), all)
}

# All that the fitted `frame` fixes of some `terms`, so that new rows can follow it.
learn_part <- function(terms, frame, contrasts) {
  places <- places_in(frame, variables_of(terms))
  terms <- structure(
    terms,
    predvars = attr(terms(frame), "predvars")[c(1, 1 + places)],
    dataClasses = attr(terms(frame), "dataClasses")[places]
  )
  own <- contrasts[names(contrasts) %in% names(frame)[places]]
  matrix <- model.matrix(terms, frame, if (length(own) > 0) own)
  list(
    terms = terms, levels = .getXlevels(terms, frame), contrasts = attr(matrix, "contrasts"),
    matrix = matrix
  )
}

key_of <- function(values) {
  if (is.numeric(values)) sprintf("%.15g", as.double(values)) else paste(values)
}

# `values` has one vector for each variable of the grouping.
labels_of <- function(values, grouping) {
  keys <- lapply(unname(values), key_of)
  list(
    keys = do.call(paste, c(keys, sep = "\r")),
    labels = do.call(paste, c(keys[grouping$shown], sep = ":"))
  )
}

learn_group <- function(group, frame, contrasts) {
  values <- as.list(frame)[places_in(frame, group$grouping$variables)]
  if (any(vapply(values, NCOL, 0) > 1)) {
    refuse("in `formula`: the grouping ", group$grouping$name, " is a matrix; name one column")
  }
  rows <- labels_of(values, group$grouping)
  sorted <- do.call(order, unname(lapply(values, function(it) as.integer(as.factor(it)))))
  firsts <- sorted[!duplicated(rows$keys[sorted])]
  c(learn_part(group$terms, frame, contrasts), list(
    grouping = group$grouping, keys = rows$keys[firsts],
    labels = make.unique(enc2utf8(rows$labels[firsts])), codes = match(rows$keys, rows$keys[firsts])
  ))
}

# The variables that each column is the product of, by which the default prior is centred.
parts_of_columns <- function(part, frame) {
  assign <- attr(part$matrix, "assign")
  variables <- variables_of(part$terms)
  lapply(seq_along(assign), function(column) {
    used <- if (assign[column] > 0) variables[attr(part$terms, "factors")[, assign[column]] > 0]
    values <- as.list(frame)[places_in(frame, used)]
    is_factor <- vapply(values, function(it) !is.numeric(unclass(it)) || is.factor(it), NA)
    count <- sum(assign == assign[column])
    if (identical(unname(is_factor), TRUE) && count == length(unique(values[[1]]))) {
      return(character())
    }
    parts <- vapply(used, deparse1, "")
    for (at in which(vapply(values, is_polynomial, NA))) {
      name <- colnames(part$matrix)[column]
      power <- substring(name, regexpr(parts[at], name, fixed = TRUE) + nchar(parts[at]))
      parts[at] <- sprintf("I((%s)^%s)", deparse1(used[[at]][[2]]), sub("\\D.*", "", power))
    }
    enc2utf8(parts)
  })
}

is_polynomial <- function(values) {
  inherits(values, "poly") && ncol(values) > 1 && !any(grepl(".", colnames(values), fixed = TRUE))
}

# A table in which two columns share a name only if they hold the same values.
new_table <- function() {
  columns <- list()
  list(
    columns = function() columns,
    add = function(name, values) {
      name <- enc2utf8(gsub("`", "", name, fixed = TRUE))
      is_other <- function() !identical(c(columns[[name]]), c(values))
      while (name %in% names(columns) && is_other()) name <- paste0(name, "_")
      columns[[name]] <<- columns[[name]] %or% values
      name
    }
  )
}

slopes_of <- function(part) which(attr(part$matrix, "assign") > 0)

# Adds its columns to the `table`, and keeps the names that they get there.
place_part <- function(part, table, parts = NULL) {
  names <- make.unique(as.character(colnames(part$matrix)))
  part$names <- vapply(slopes_of(part), function(column) {
    table$add(names[column], structure(as.double(part$matrix[, column]), parts = parts[[column]]))
  }, "")
  part
}

sum_of <- function(part) {
  paste(c(attr(part$terms, "intercept"), quoted(part$names)), collapse = " + ")
}

# The fixed part, the group terms and any offset, with the right side of the formula for them.
learn_design <- function(model, frame, contrasts, table) {
  unknown <- setdiff(names(contrasts) %or% rep("", length(contrasts)), names(frame))
  if (length(unknown) > 0) {
    refuse("`contrasts` must be a list that is named by factors of the formula, as in lm()")
  }
  fixed <- learn_part(model$fixed, frame, contrasts)
  fixed <- place_part(fixed, table, parts_of_columns(fixed, frame))
  groups <- lapply(model$groups, function(group) {
    group <- place_part(learn_group(group, frame, contrasts), table)
    group$name <- table$add(group$grouping$name, factor_of(group$codes, group$labels))
    group
  })
  offsets <- model.offset(frame)
  offset <- if (!is.null(offsets)) table$add("offset", as.double(offsets))
  bars <- vapply(groups, function(it) sprintf("(%s | %s)", sum_of(it), quoted(it$name)), "")
  right <- paste(c(sum_of(fixed), sprintf("offset(%s)", quoted(offset)), bars), collapse = " + ")
  list(fixed = fixed, groups = groups, offset = offset, offsets = offsets, right = right)
}

factor_of <- function(codes, labels) structure(codes, levels = labels, class = "factor")
