library(testthat)
library(ubmcqmc)

test_check("ubmcqmc")
