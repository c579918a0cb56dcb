# bnlearn's side of real.py: a CSV of the variables. It prints each arc's
# strength and direction in 200 bootstrap runs of hill climbing, with bnlearn's
# default score. Rows with a missing value are dropped, and a column of over
# seven distinct numbers is continuous.
data <- na.omit(read.csv(commandArgs(TRUE), check.names = FALSE))
is_continuous <- function(column) {
  is.numeric(column) && length(unique(column)) > 7
}
data[] <- lapply(data, function(column) {
  if (is_continuous(column)) as.numeric(column) else factor(column)
})
data <- data[vapply(data, function(own) length(unique(own)) > 1, logical(1))]
set.seed(1)
found <- suppressWarnings(
  bnlearn::boot.strength(data, R = 200, algorithm = "hc")
)
write.csv(as.data.frame(found), row.names = FALSE)
