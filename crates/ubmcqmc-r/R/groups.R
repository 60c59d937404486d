# The group effects and their laws, in the shapes that lme4 gives them.

# The names of a term's columns in the Rust part.
own_names <- function(group) c(if (attr(group$terms, "intercept") == 1) "(Intercept)", group$names)

# One `field` of each effect, in a matrix with a row for each level of a group term.
effects_of <- function(object, group, field = "mean") {
  all <- object$result$group_effects
  columns <- lapply(own_names(group), function(name) {
    rows <- all[all$group == group$name & all$term == name, ]
    rows[[field]][match(group$labels, rows$level)]
  })
  structure(do.call(cbind, columns), dimnames = list(group$labels, colnames(group$matrix)))
}

group_terms_of <- function(object) {
  groups <- check_format(object)$design$groups
  if (length(groups) == 0) {
    refuse("the formula has no group term such as (1 | g); add one to get its effects")
  }
  setNames(groups, vapply(groups, function(it) it$grouping$name, ""))
}

ranef.ubmcqmc <- function(object, ...) {
  refuse_others(...)
  groups <- group_terms_of(object)
  lapply(split(groups, factor(names(groups), unique(names(groups)))), function(terms) {
    table <- function(field) {
      as.data.frame(do.call(cbind, lapply(terms, effects_of, object = object, field = field)))
    }
    structure(table("mean"), sd = table("sd"), mcse = table("mcse_mean"))
  })
}

coef.ubmcqmc <- function(object, ...) {
  fixed <- fixef(object)
  if (length(object$design$groups) == 0) {
    return(fixed)
  }
  lapply(ranef(object), function(effects) {
    names <- union(names(fixed), names(effects))
    sums <- matrix(0, nrow(effects), length(names), dimnames = list(row.names(effects), names))
    sums[, names(fixed)] <- rep(fixed, each = nrow(effects))
    sums[, names(effects)] <- sums[, names(effects)] + as.matrix(effects)
    as.data.frame(sums)
  })
}

VarCorr.ubmcqmc <- function(x, sigma = 1, ...) {
  refuse_others(...)
  if (!missing(sigma)) refuse("`sigma` is estimated, so leave it out")
  means <- means_of(parameters(x))
  covariances <- lapply(group_terms_of(x), function(group) {
    own <- sub("^[(]Intercept[)]$", "1", own_names(group))
    names <- colnames(group$matrix)
    sds <- setNames(means[sprintf("sd(%s|%s)", own, group$name)], names)
    correlations <- structure(diag(length(own)), dimnames = list(names, names))
    pairs <- which(upper.tri(correlations), arr.ind = TRUE)
    values <- means[sprintf("cor(%s,%s|%s)", own[pairs[, 1]], own[pairs[, 2]], group$name)]
    correlations[rbind(pairs, pairs[, 2:1])] <- values
    structure(correlations * outer(sds, sds), stddev = sds, correlation = correlations)
  })
  has_sigma <- x$result$model$family %in% FAMILIES_WITH_PRECISIONS
  structure(
    setNames(covariances, make.unique(names(covariances))),
    sc = if (has_sigma) sigma.ubmcqmc(x), class = "ubmcqmc_covariances"
  )
}

print.ubmcqmc_covariances <- function(x, digits = 4, ...) {
  rows <- lapply(names(x), function(name) {
    sds <- attr(x[[name]], "stddev")
    earlier <- function(row) attr(x[[name]], "correlation")[row, seq_len(row - 1)]
    shown <- function(row) paste(sprintf("%.2f", earlier(row)), collapse = " ")
    groups <- c(name, rep("", length(sds) - 1))
    correlations <- vapply(seq_along(sds), shown, "")
    data.frame(Groups = groups, Name = names(sds), sd = sds, Corr = correlations)
  })
  if (!is.null(attr(x, "sc"))) {
    rows <- c(rows, list(data.frame(Groups = "Residual", Name = "", sd = attr(x, "sc"), Corr = "")))
  }
  print(do.call(rbind, rows), digits = digits, row.names = FALSE, right = FALSE)
  invisible(x)
}
