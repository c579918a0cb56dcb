library(testthat)
library(hoppe)

test_check("hoppe")
