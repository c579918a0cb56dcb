# bnlearn's side of prediction.py: a table to learn from, one to predict, the
# class, and a folder. For each network it writes the class's probabilities.
# All columns are factors, and a gap is a level.
arguments <- commandArgs(trailingOnly = TRUE)
read <- function(path) {
  read.csv(
    path,
    colClasses = "character", check.names = FALSE, na.strings = character()
  )
}
parts <- lapply(arguments[1:2], read)
target <- arguments[3]
whole <- do.call(rbind, parts)
whole[] <- lapply(whole, function(own) factor(ifelse(own == "", "gap", own)))
whole <- whole[vapply(whole, nlevels, integer(1)) > 1]
known <- seq_len(nrow(parts[[1]]))
training <- whole[known, ]
new <- whole[-known, ]

graphs <- suppressWarnings(list(
  BIC = bnlearn::tabu(training, score = "bic"),
  BDeu = bnlearn::tabu(training, score = "bde", iss = 10),
  TAN = bnlearn::tree.bayes(training, target)
))
for (name in names(graphs)) {
  fit <- suppressWarnings(
    bnlearn::bn.fit(graphs[[name]], training, method = "bayes", iss = 10)
  )
  # The joint probability under each class gives its exact posterior.
  states <- levels(new[[target]])
  logs <- vapply(states, function(state) {
    new[[target]][] <- state
    suppressWarnings(stats::logLik(fit, new, by.sample = TRUE))
  }, numeric(nrow(new)))
  weights <- exp(logs - apply(logs, 1, max))
  colnames(weights) <- paste0(target, "=", states)
  path <- file.path(arguments[4], paste0(name, ".csv"))
  write.csv(weights / rowSums(weights), path, row.names = FALSE)
}
