# Errors, and the checks of arguments that raise them.

refuse <- function(..., kind = "specification") {
  classes <- c(paste0("ubmcqmc_", kind, "_error"), "ubmcqmc_error")
  stop(errorCondition(paste0(...), class = classes))
}

caution <- function(text) {
  warning(warningCondition(text, class = "ubmcqmc_warning"))
}

# An argument that a method ignored would change its meaning in silence.
refuse_others <- function(...) {
  if (...length() > 0) {
    name <- c(...names(), "")[1]
    refuse(
      "this method has no ",
      if (nzchar(name)) paste0("argument `", name, "`") else "further arguments",
      "; see ?ubmcqmc"
    )
  }
}

is_count <- function(x, most) {
  is.numeric(x) && length(x) == 1 && isTRUE(x >= 1 & x <= most & x == round(x))
}

check_format <- function(object) {
  if (object$format > RESULT_FORMAT) {
    refuse("this result was saved by a newer ubmcqmc; upgrade to read it")
  }
  object
}

# A saved result holds only lists, vectors and R's own terms. Its fields are only ever added to.
RESULT_FORMAT <- 1L

`%or%` <- function(given, otherwise) if (is.null(given)) otherwise else given
