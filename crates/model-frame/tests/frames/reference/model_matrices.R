# Writes model-matrices.txt: for each formula, R's design for plots.csv, one column to a line.
# Also writes predicted-bases.txt: two bases at new values, one row after another.
# And sum-coded.txt: on each line a formula and its design, one row after another.
# Run in this folder with `Rscript model_matrices.R`.
formulas <- c(
  "y ~ . - w + w", "log(y) ~ x * soil", "y ~ soil * feed", "y ~ feed:soil", "y ~ x:soil",
  "y ~ soil + x:soil", "y ~ x + x:soil", "y ~ soil / x", "y ~ (soil + feed) / x",
  "y ~ 0 + soil + feed", "y ~ x + soil * feed - 1", "y ~ 0 + x:soil + feed", "y ~ 0 + soil:feed",
  "y ~ soil:feed + x + feed", "y ~ w:x + x * w", "y ~ (x + soil + feed)^2",
  "y ~ (x + w + wet + feed)^3 - x:w", "y ~ x * soil * feed - soil:feed", "y ~ (x + w):(soil + feed)",
  "y ~ (x + w) * (wet + feed)", "y ~ x:feed + soil:feed", "y ~ x:w + x:soil",
  "y ~ (. - soil - dose - feed)^2", "y ~ x * wet", "y ~ factor(dose) * x",
  "y ~ scale(x) * scale(w)", "y ~ scale(log(x)) + I(scale(w)^2)",
  "y ~ log(x):sqrt(w) + exp(-x/10) + I(x^2)", "y ~ log2(x) + log10(w) + log1p(x) + abs(x - 3)",
  "y ~ relevel(factor(soil), ref = \"sand\") * feed", "y ~ relevel(factor(dose), \"10\")",
  "y ~ `plot size` * feed", "y ~ -1 + x + 1", "y ~ x * x + soil:soil",
  "y ~ I(x > 3) * soil", "y ~ (x >= 3) + w", "y ~ I(x > 2 & dose <= 2 | !wet)", "y ~ 0 + I(dose != 2)",
  "y ~ I(soil == \"clay\") + I(feed != \"a\")", "y ~ I(wet * x) + as.numeric(wet == FALSE)",
  "y ~ ifelse(x > 2, log(x - 2), 0) + ifelse(wet, dose, -1)", "y ~ ifelse(x < 3, \"low\", \"high\")",
  "y ~ log(x, 2) + log(w, base = 3)", "y ~ I((x > 2) + (dose == 10)) + as.numeric(dose)",
  "y ~ poly(x, 2)", "y ~ poly(x, degree = 4) + w", "y ~ poly(log(x), 2) * feed",
  "y ~ poly(x, 3, raw = TRUE) + poly(dose, 1)", "y ~ ns(x, df = 4)", "y ~ ns(w, 3) + x",
  "y ~ ns(x, df = 1) + feed:ns(w, df = 2)", "y ~ 0 + ns(x, 2) + soil"
)
library(splines)
plots <- read.csv("plots.csv", check.names = FALSE)
block <- function(formula) {
  design <- model.matrix(as.formula(formula), plots)
  values <- apply(design, 2, function(column) paste(sprintf("%.15g", column + 0), collapse = " "))
  c(formula, paste(colnames(design), values, sep = "\t"), "")
}
writeLines(head(unlist(lapply(formulas, block)), -1), "model-matrices.txt")
new <- c(-1, 3.3, 11)
bases <- cbind(predict(poly(plots$x, 2), new), predict(ns(plots$x, df = 3), new))
writeLines(sprintf("%.17g", t(bases)), "predicted-bases.txt")
summed <- c("y ~ C(soil, sum) * x", "y ~ C(soil, sum) * C(feed, sum)", "y ~ 0 + C(soil, sum) + feed",
            "y ~ feed + feed:C(soil, sum)")
for (name in c("soil", "feed")) plots[[name]] <- factor(plots[[name]])
rows <- function(formula) paste(c(formula, t(model.matrix(as.formula(formula), plots)) + 0), collapse = "\t")
writeLines(sapply(summed, rows), "sum-coded.txt")
