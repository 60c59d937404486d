# What the family, the response and the weights mean, as lm() and glm() have it.

LINKED_FAMILIES <- c(
  'gaussian("identity")' = "linear", 'binomial("logit")' = "logistic",
  'binomial("probit")' = "probit", 'poisson("log")' = "poisson", 'Gamma("log")' = "gamma"
)
FAMILIES_WITH_PRECISIONS <- c("linear", "lognormal")
BINARY_FAMILIES <- c("logistic", "probit")

read_family <- function(family) {
  if (identical(family, "Gamma")) family <- Gamma
  if (is.function(family)) family <- tryCatch(family(), error = function(e) NA)
  if (inherits(family, "family")) {
    given <- sprintf('%s("%s")', family$family, family$link)
    if (!given %in% names(LINKED_FAMILIES)) {
      refuse(
        "`family` cannot be ", given, "; give one of ", toString(names(LINKED_FAMILIES)),
        ', or "negative-binomial", "ordinal", "lognormal" or "beta"'
      )
    }
    return(LINKED_FAMILIES[[given]])
  }
  if (!is.character(family) || length(family) != 1) {
    refuse('`family` takes an object such as binomial("probit"), or a name such as "ordinal"')
  }
  unless_failed(.Call(wrap__family_name, to_json(list(family = family))))
}

usual_family <- function(response, options) {
  count <- length(unique(response))
  if (NCOL(response) > 1) {
    "logistic"
  } else if (!is.null(options$levels) || (is.ordered(response) && count > 2)) {
    "ordinal"
  } else if (!is.null(options$dispersion_prior)) {
    "negative-binomial"
  } else if (is.numeric(response) && is.null(options$event)) {
    "linear"
  } else if (count <= 2) {
    "logistic"
  } else {
    refuse("the response has ", count, " categories; make it an ordered factor, or give `family`")
  }
}

# Adds it to the `table`, and returns the keywords that it implies, with the `left` of the formula.
place_response <- function(response, expression, family, options, table) {
  if (NCOL(response) > 1) {
    return(place_trials(response, expression, table))
  }
  keywords <- list(event = if (!is.null(options$event)) key_of(options$event))
  if (family == "ordinal") keywords$levels <- I(ordered_levels(response, options$levels))
  is_binary <- family %in% BINARY_FAMILIES
  if (is.numeric(response) || (is.logical(response) && !is_binary)) {
    response <- as.double(response)
  } else if (!is_binary && family != "ordinal") {
    refuse("a ", family, " model needs numbers as its response; convert it, or change `family`")
  } else {
    response <- as.factor(response)
    if (is_binary) {
      response <- as_outcomes(response, keywords$event)
      keywords$event <- keywords$event %or% levels(response)[2]
    }
    response <- factor_of(as.integer(response), enc2utf8(levels(response)))
  }
  list(names = table$add(deparse1(expression), response), keywords = keywords)
}

# Numbers need none.
ordered_levels <- function(response, given) {
  if (is.character(response) && is.null(given)) {
    refuse("words have no order; make the response an ordered factor, or give `levels`")
  }
  enc2utf8(as.character(given %or% levels(response)))
}

# As in glm(), every level but the first is a success.
as_outcomes <- function(response, event) {
  if (nlevels(response) < 2) {
    refuse("the response is always ", levels(response), "; a binary model needs both outcomes")
  }
  if (nlevels(response) > 2 && is.null(event)) {
    levels(response)[-1] <- paste("not", levels(response)[1])
  }
  response
}

place_trials <- function(response, expression, table) {
  if (ncol(response) != 2 || !is.numeric(response)) {
    refuse("a matrix as the response must be cbind(successes, failures); fit one at a time")
  }
  names <- c("successes", "failures")
  if (is_call_to(expression, "cbind") && length(expression) == 3) {
    names <- vapply(as.list(expression)[-1], deparse1, "")
  }
  list(names = vapply(1:2, function(j) table$add(names[j], as.double(response[, j])), ""))
}

left_side <- function(names) {
  if (length(names) == 2) sprintf("cbind(%s)", toString(quoted(names))) else quoted(names)
}

# The keyword under which they reach the Rust part.
kind_of_weights <- function(weights, family) {
  if (!is.numeric(weights) || !all(is.finite(weights) & weights >= 0)) {
    refuse("`weights` must be numbers that are not negative")
  }
  if (family == "gamma") {
    refuse(
      "in glm(), `weights` would divide a gamma model's dispersion, which ubmcqmc cannot do; ",
      'try `family = "lognormal"`'
    )
  }
  if (family %in% FAMILIES_WITH_PRECISIONS) "precision_weights" else "weights"
}
