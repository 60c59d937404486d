# Writes model-matrices.txt: for each formula, R's design for plots.csv, one column to a line.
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
  "y ~ `plot size` * feed", "y ~ -1 + x + 1", "y ~ x * x + soil:soil"
)
plots <- read.csv("plots.csv", check.names = FALSE)
block <- function(formula) {
  design <- model.matrix(as.formula(formula), plots)
  values <- apply(design, 2, function(column) paste(sprintf("%.15g", column + 0), collapse = " "))
  c(formula, paste(colnames(design), values, sep = "\t"), "")
}
writeLines(head(unlist(lapply(formulas, block)), -1), "model-matrices.txt")
