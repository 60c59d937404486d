# Splits a formula into its fixed part and its group terms, as lme4 reads them.

is_call_to <- function(x, names) {
  is.call(x) && is.name(x[[1]]) && as.character(x[[1]]) %in% names
}

has_bar <- function(x) {
  is_operation <- is_call_to(x, c("(", "+", "-", ":", "*", "/", "^", "%in%"))
  is_call_to(x, c("|", "||")) || (is_operation && any(vapply(as.list(x)[-1], has_bar, NA)))
}

add <- function(terms) {
  Reduce(function(left, right) call("+", left, right), Filter(Negate(is.null), terms))
}

# `fixed` is NULL if the right side `x` has only group terms.
split_bars <- function(x) {
  if (!has_bar(x)) {
    return(list(fixed = x, bars = list()))
  }
  operator <- as.character(x[[1]])
  sides <- if (operator %in% c("(", "+", "-")) lapply(as.list(x)[-1], split_bars)
  if (operator %in% c("|", "||")) {
    list(fixed = NULL, bars = list(x))
  } else if (operator %in% c("(", "+")) {
    list(fixed = add(lapply(sides, `[[`, "fixed")), bars = do.call(c, lapply(sides, `[[`, "bars")))
  } else if (operator == "-" && !has_bar(x[[length(x)]])) {
    list(fixed = call("-", sides[[1]]$fixed %or% 1, x[[3]]), bars = sides[[1]]$bars)
  } else {
    refuse("in `formula`: add a group term on its own, and not as in ", deparse1(x))
  }
}

# Each has a `name`, its `variables`, and the order in which its labels show those.
groupings <- function(x) {
  if (is_call_to(x, "(")) {
    return(groupings(x[[2]]))
  } else if (is_call_to(x, c("+", "-", "*", "^", "|", "||", "%in%"))) {
    refuse("in `formula`: ", deparse1(x), " is no grouping; write g, a:b or a/b")
  } else if (!is_call_to(x, c(":", "/"))) {
    return(list(list(name = deparse1(x), variables = list(x), shown = 1)))
  }
  outer <- groupings(x[[2]])
  last <- outer[[length(outer)]]
  is_nested <- is_call_to(x, "/")
  joined <- lapply(groupings(x[[3]]), function(inner) {
    names <- c(last$name, inner$name)
    shown <- list(last$shown, length(last$variables) + inner$shown)
    if (is_nested) {
      names <- c(inner$name, if (length(last$shown) > 1) sprintf("(%s)", last$name) else last$name)
      shown <- rev(shown)
    }
    variables <- c(last$variables, inner$variables)
    list(name = paste(names, collapse = ":"), variables = variables, shown = unlist(shown))
  })
  c(if (is_nested) outer else outer[-length(outer)], joined)
}

# One for each grouping of a `bar`, and with two bars, for each term on their left.
group_terms <- function(bar, environment) {
  terms_of <- function(x) terms(as.formula(call("~", x), environment))
  left <- terms_of(bar[[2]])
  labels <- attr(left, "term.labels")
  if (!is.null(attr(left, "offset")) || length(labels) + attr(left, "intercept") == 0) {
    refuse("in `formula`: (", deparse1(bar), ") needs an intercept or a slope, and no offset")
  }
  sides <- list(left)
  if (is_call_to(bar, "||")) {
    slopes <- lapply(labels, function(label) call("+", 0, str2lang(label)))
    sides <- lapply(c(if (attr(left, "intercept") == 1) list(1), slopes), terms_of)
  }
  pairs <- lapply(groupings(bar[[3]]), function(grouping) {
    lapply(sides, function(terms) list(terms = terms, grouping = grouping))
  })
  do.call(c, pairs)
}

variables_of <- function(terms) as.list(attr(terms, "variables"))[-1]

# `all` is a formula with every variable, for the model frame.
read_formula <- function(formula, data) {
  if (!inherits(formula, "formula") || length(formula) != 3) {
    refuse("`formula` needs a response and comes first, as in ubmcqmc(y ~ x, data)")
  }
  parts <- split_bars(formula[[3]])
  formula[[3]] <- parts$fixed %or% 1
  fixed <- terms(formula, data = data)
  groups <- do.call(c, lapply(parts$bars, group_terms, environment(formula)))
  grouped <- lapply(groups, function(it) c(variables_of(it$terms), it$grouping$variables))
  formula[[3]] <- add(c(list(1), variables_of(fixed)[-1], do.call(c, grouped)))
  list(fixed = delete.response(fixed), groups = groups, all = formula)
}
