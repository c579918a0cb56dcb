# Questions to a fit.

query <- function(fit, target, given = NULL, do = NULL, seed = 1,
                  horizon = 0) {
  found <- ask(
    fit, "query",
    name = target, given = as_evidence(given), set = as_evidence(do),
    seed = seed, horizon = horizon, quiet = FALSE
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
                              quiet = FALSE, ...) {
  type <- match.arg(type)
  if (missing(newdata) || ...length() > 0) {
    fail("give the new rows as `newdata`, and the variable as `target`")
  }
  found <- ask(
    object, "predict",
    name = target, threads = threads, data = with_time(newdata), quiet = quiet
  )
  table <- found$table
  if (type == "prob") {
    if (is.data.frame(newdata)) {
      row.names(table) <- attr(newdata, "row.names")
    }
    return(table)
  }
  target <- trimws(found$value$target)
  type <- c(.subset2(object, ".types"), column_types(newdata))[[target]]
  if ("mean" %in% names(table)) {
    return(from_seconds(table$mean, type))
  }
  states <- substring(names(table), nchar(target) + 2)
  from_states(states[max.col(table, ties.method = "first")], states, type)
}

# `type` is the target's column without its rows, or NULL for a plain one.
from_seconds <- function(numbers, type) {
  if (inherits(type, "Date")) {
    .Date(round(numbers / 86400))
  } else if (inherits(type, "POSIXct")) {
    # Times are counted by their own clock.
    clock <- format(.POSIXct(floor(numbers), "UTC"), "%Y-%m-%d %H:%M:%S")
    on_clock(clock, type) + numbers %% 1
  } else if (inherits(type, "difftime")) {
    `units<-`(.difftime(numbers, "secs"), units(type))
  } else {
    numbers
  }
}

from_states <- function(labels, states, type) {
  are_bins <- any(startsWith(states, "<="))
  if (is.logical(type)) {
    as.logical(labels)
  } else if (is.ordered(type)) {
    ordered(levels(type)[match(labels, trimws(levels(type)))], levels(type))
  } else if (is.null(type) || are_bins) {
    factor(labels, levels = states)
  } else if (inherits(type, "Date")) {
    as.Date(labels, optional = TRUE)
  } else if (inherits(type, "POSIXct")) {
    on_clock(paste(labels, "00:00:00"), type)
  } else {
    from_seconds(as.double(labels), type)
  }
}

on_clock <- function(labels, type) {
  zone <- c(attr(type, "tzone"), "")[1]
  as.POSIXct(labels, tz = zone, format = "%Y-%m-%d %H:%M:%OS")
}

causes <- function(fit, variable) {
  ask(fit, "causes", name = variable)$table
}
