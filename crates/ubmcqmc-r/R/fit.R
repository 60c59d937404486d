# The function `ubmcqmc` and its arguments.

# These go to the Rust part as they are.
PLAIN_OPTIONS <- c(
  "standardize", "prior_sd", "flat_prior", "variance_prior", "dispersion_prior", "group_sd_prior",
  "interval", "ratios", "loo", "loo_refits", "check", "prior_only", "seed", "tolerance", "sampler",
  "points", "replicates", "burn_in", "steps", "lag", "scheme", "driver", "control_variates",
  "paper_settings"
)
OTHER_OPTIONS <- c(
  "event", "levels", "prior", "contrast", "group_effects", "threads", "progress", "report"
)
ADVICE <- c(
  precision_weights = "those are the `weights` of a linear model",
  predict = "call predict() on the result",
  draws = "call posterior::as_draws() on the result",
  marginal = "call emmeans::emmeans() or emmeans::emtrends() on the result",
  REML = "leave it out, since a posterior averages over the coefficients",
  nAGQ = "leave it out, since nothing is approximated",
  control = "set the accuracy with `tolerance`"
)
MOST_THREADS <- 4096

ubmcqmc <- function(formula, data = NULL, family = NULL, ..., subset, weights, na.action, offset,
                    contrasts = NULL) {
  call <- match.call()
  options <- read_options(list(...))
  if (is.character(formula)) formula <- as.formula(formula, parent.frame())
  model <- read_formula(formula, data)
  frame <- model_frame(call, model$all, data, parent.frame())
  response <- model.response(frame)
  family <- if (is.null(family)) usual_family(response, options) else read_family(family)

  table <- new_table()
  left <- place_response(response, formula[[2]], family, options, table)
  design <- learn_design(model, frame, contrasts, table)
  keywords <- c(options[intersect(names(options), PLAIN_OPTIONS)], left$keywords, list(
    formula = paste(left_side(left$names), "~", design$right), family = family,
    shown_formula = enc2utf8(deparse1(formula)), priors = I(as.character(options[["prior"]])),
    contrasts = I(as.character(options[["contrast"]]))
  ))
  keywords$seed <- keywords$seed %or% sample.int(.Machine$integer.max, 1)
  weights <- model.weights(frame)
  if (!is.null(weights)) {
    kind <- kind_of_weights(weights, family)
    keywords[[kind]] <- table$add(deparse1(call$weights), as.double(weights))
  }
  is_used <- (weights %or% rep(1, nrow(frame))) > 0
  request <- list(
    keywords = keywords, columns = lapply(table$columns(), keep_rows, is_used),
    rows = row.names(frame)[is_used], manner = manner_of(options)
  )
  structure(class = "ubmcqmc", c(first_run(request, options$report), list(
    format = RESULT_FORMAT, call = call, formula = formula, model = frame, design = design,
    response = left$names, na.action = attr(frame, "na.action"), request = request
  )))
}

read_options <- function(options) {
  names <- names(options) %or% rep("", length(options))
  for (name in setdiff(names, c(PLAIN_OPTIONS, OTHER_OPTIONS))) {
    if (!nzchar(name)) refuse("name every argument after `family`")
    advice <- c(ADVICE[names(ADVICE) == name], "see ?ubmcqmc")[1]
    refuse("there is no argument `", name, "`; ", advice)
  }
  if (anyDuplicated(names)) refuse("`", names[duplicated(names)][1], "` is given twice")
  examples <- c(prior = "slopes ~ normal(0, 1)", contrast = "2 * x")
  for (name in intersect(names(examples), names)) {
    if (!is.null(options[[name]]) && !is.character(options[[name]])) {
      refuse("`", name, '` takes text, such as "', examples[[name]], '"')
    }
  }
  if (!is.null(options$report)) check_report(options$report)
  options
}

check_report <- function(path) {
  if (!isTRUE(grepl("[.]html?$", path, ignore.case = TRUE))) {
    refuse("`report` is the path of a web page; end it in .html")
  }
  if (!dir.exists(dirname(path))) refuse("the folder of `report` does not exist; create it first")
}

# The arguments that change no number.
manner_of <- function(options) {
  if (!is.null(options$threads) && !is_count(options$threads, MOST_THREADS)) {
    refuse("`threads` must be a whole number from 1 to ", MOST_THREADS)
  }
  list(
    threads = as.integer(options$threads %or% 0), group_effects = isTRUE(options$group_effects),
    progress = if (!is.null(options$progress)) isTRUE(options$progress)
  )
}

model_frame <- function(call, formula, data, caller) {
  call <- call[c(1, match(c("subset", "weights", "na.action", "offset"), names(call), 0))]
  call[[1]] <- quote(stats::model.frame)
  call$formula <- formula
  call$drop.unused.levels <- TRUE
  # The data are evaluated only once, and stay out of any error's call.
  call$data <- quote(.ubmcqmc_data)
  frame <- eval(call, list(.ubmcqmc_data = data), caller)
  if (nrow(frame) == 0) {
    refuse("no rows are left; check `subset` and the missing values", kind = "data")
  }
  if (anyNA(frame)) {
    refuse("`na.action` has left missing values; give na.omit or na.exclude", kind = "data")
  }
  frame
}

keep_rows <- function(column, is_kept) structure(column[is_kept], parts = attr(column, "parts"))

first_run <- function(request, report) {
  remarks <- list(notes = character(), warnings = character())
  request$manner$has_page <- !is.null(report)
  outcome <- run(request, heed = function(text, is_warning) {
    kind <- if (is_warning) "warnings" else "notes"
    remarks[[kind]] <<- c(remarks[[kind]], text)
    if (is_warning) caution(text) else message("note: ", text)
  })
  if (!is.null(report)) {
    tryCatch(writeBin(charToRaw(outcome$page), report), condition = function(problem) {
      caution(paste("`report` could not be written:", conditionMessage(problem)))
    })
  }
  c(list(result = outcome$fields, table = outcome$table), remarks)
}
