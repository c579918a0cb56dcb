# Questions to a fit.

query <- function(fit, target, given = NULL, do = NULL, seed = 1) {
  found <- ask(
    fit, "query",
    name = target, given = as_evidence(given), set = as_evidence(do),
    seed = seed
  )$value
  structure(found$answer, text = found$text, class = "hoppe_answer")
}

print.hoppe_answer <- function(x, ...) {
  cat(attr(x, "text"))
  invisible(x)
}

as.data.frame.hoppe_answer <- function(x, ...) {
  fields <- c("states", "probability", "mean", "low", "high", "sd")
  list2DF(unclass(x)[intersect(fields, names(x))])
}

predict.hoppe_fit <- function(object, newdata, target = NULL,
                              type = c("prob", "response"), threads = NULL,
                              ...) {
  type <- match.arg(type)
  if (missing(newdata) || ...length() > 0) {
    fail("give the new rows as `newdata`, and the variable as `target`")
  }
  found <- ask(
    object, "predict",
    name = target, threads = threads, data = newdata
  )
  table <- found$table
  if (type == "prob") {
    if (is.data.frame(newdata)) {
      row.names(table) <- attr(newdata, "row.names")
    }
    return(table)
  }
  if ("mean" %in% names(table)) {
    return(table$mean)
  }
  states <- substring(names(table), nchar(found$value$target) + 2)
  factor(states[max.col(table, ties.method = "first")], levels = states)
}

causes <- function(fit, variable) {
  ask(fit, "causes", name = variable)$table
}
