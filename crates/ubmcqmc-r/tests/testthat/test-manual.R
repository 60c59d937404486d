test_that("the manual page shows real output", {
  before <- setwd(from_repository("UBMCQMC_REPOSITORY"))
  on.exit(setwd(before))
  lines <- readLines("docs/r.md")
  code <- lines[cumsum(startsWith(lines, "```")) %% 2 == 1 & !startsWith(lines, "```")]
  printed <- suppressMessages(capture.output(
    invisible(source(exprs = parse(text = code), local = new.env(), print.eval = TRUE))
  ))
  expect_identical(trimws(printed, "right"), substring(code[startsWith(code, "#> ")], 4))
})
