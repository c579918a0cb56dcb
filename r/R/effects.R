# Effects and drivers.

effect <- function(fit, outcome, of, from = NULL, to = NULL, by = NULL,
                   on = c("all", "treated", "untreated"), horizon = 0,
                   threads = NULL) {
  if (missing(of)) {
    fail("name the cause, as in effect(fit, \"wage\", of = \"course\")")
  }
  if (length(from) > 1 || length(to) > 1) {
    fail("give one value as `from`, and one as `to`")
  }
  contrast <- list(of = of, on = match.arg(on), horizon = horizon)
  contrast$by <- by
  for (level in as_evidence(Filter(length, list(from = from, to = to)))) {
    contrast[[level[[1]]]] <- level[[2]]
  }
  found <- ask(
    fit, "effect",
    name = outcome, contrast = contrast, threads = threads, quiet = FALSE
  )$value
  answer <- found$answer
  answer$adjusted_for <- unlist(answer$adjusted_for)
  structure(answer, text = found$text, class = "hoppe_effect")
}

print.hoppe_effect <- function(x, ...) {
  cat(attr(x, "text"))
  invisible(x)
}

as.data.frame.hoppe_effect <- function(x, ...) {
  rows <- c(list(c(list(state = x$on), unclass(x))), x[["groups"]])
  column <- function(name) unlist(lapply(rows, `[[`, name))
  data.frame(
    group = column("state"), estimate = column("estimate"),
    low = column("low"), high = column("high")
  )
}

drivers <- function(fit, outcome, threads = NULL) {
  ask(fit, "drivers", name = outcome, threads = threads, quiet = FALSE)$table
}

methods_paragraph <- function(fit) {
  ask(fit, "methods")$value
}
