# Runs the Rust part, and passes on what it says.

QUIET_SECONDS <- 1
BAR_WIDTH <- 30
# What follows a fit has runs of its own, so the smallest main run will do.
SMALLEST_RUN <- list(
  tolerance = NULL, points = 64, replicates = 2, steps = NULL, driver = NULL,
  control_variates = FALSE
)
FOLLOWERS <- c("loo", "loo_refits", "check", "contrasts", "ratios")

to_json <- function(keywords) {
  keywords <- Filter(Negate(is.null), keywords)
  for (name in names(keywords)) {
    if (!is.atomic(keywords[[name]]) || anyNA(keywords[[name]])) {
      refuse("`", name, "` cannot be ", deparse1(keywords[[name]]), "; see ?ubmcqmc")
    }
  }
  enc2utf8(as.character(jsonlite::toJSON(keywords, auto_unbox = TRUE, digits = I(17))))
}

# `rows` are the names of the rows that a message may count.
unless_failed <- function(result, rows = NULL) {
  if (is.list(result) && !is.null(result$kind)) {
    refuse(with_row_names(result$message, rows), kind = result$kind)
  }
  result
}

with_row_names <- function(text, rows) {
  found <- gregexpr("(?<=on |from |by |but |: )line \\d+", text, perl = TRUE)
  regmatches(text, found) <- lapply(regmatches(text, found), function(lines) {
    sprintf("row %s", rows[as.integer(substring(lines, 6))])
  })
  sub("in the columns: ", "in `newdata`: ", gsub("on row", "in row", text), fixed = TRUE)
}

# `heed` takes each note or warning, and whether it is the latter.
run <- function(request, new_rows = list(), heed = function(text, is_warning) NULL) {
  manner <- request$manner
  rows <- if (length(new_rows) > 0) attr(new_rows, "rows") else request$rows
  fitting <- unless_failed(
    .Call(wrap__start, to_json(request$keywords), request$columns, new_rows, manner$threads)
  )
  bar <- progress_bar(manner$progress %or% interactive())
  on.exit({
    .Call(wrap__cancel, fitting)
    bar$clear()
  })
  repeat {
    state <- .Call(wrap__poll, fitting, manner$group_effects, isTRUE(manner$has_page))
    for (index in seq_along(state$remarks)) {
      bar$clear()
      heed(with_row_names(state$remarks[index], rows), state$are_warnings[index])
    }
    if (!is.null(state$outcome)) break
    bar$show(state$stage, state$fraction)
    # R looks for an interrupt here.
    Sys.sleep(0)
  }
  outcome <- unless_failed(state$outcome, rows)
  outcome$fields <- jsonlite::parse_json(outcome$json, simplifyVector = TRUE)
  outcome
}

# Runs a fit's request with the same seed, other `keywords`, and without all that followed it.
run_again <- function(object, keywords, ...) {
  request <- check_format(object)$request
  request$keywords[FOLLOWERS] <- NULL
  request$keywords[names(keywords)] <- keywords
  run(request, ...)
}

progress_bar <- function(is_wanted) {
  start <- Sys.time()
  line <- ""
  list(
    show = function(stage, fraction) {
      if (is_wanted && difftime(Sys.time(), start, units = "secs") > QUIET_SECONDS) {
        done <- strrep("#", floor(BAR_WIDTH * fraction))
        line <<- sprintf("%-8s [%-*s] %3.0f%%", stage, BAR_WIDTH, done, 100 * fraction)
        cat("\r", line, sep = "", file = stderr())
      }
    },
    clear = function() {
      if (nzchar(line)) cat("\r", strrep(" ", nchar(line)), "\r", sep = "", file = stderr())
      line <<- ""
    }
  )
}
