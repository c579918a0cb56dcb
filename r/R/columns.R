# Data frames and lists of edges, on their way to the engine.

as_columns <- function(data) {
  if (is.matrix(data)) {
    data <- as.data.frame(data)
  }
  if (!is.data.frame(data)) {
    fail("the data must be a data frame or a path, and not ", class(data)[1])
  }
  names <- ifelse(is.na(names(data)), "", names(data))
  structure(lapply(data, as_column, nrow(data)), names = utf8(names))
}

# Numbers, or a kind, labels, and each row's place among those from 0.
as_column <- function(values, rows) {
  coded <- function(kind, values, labels = unique(values[!is.na(values)])) {
    codes <- match(values, labels, nomatch = 0L) - 1L
    list(kind, as_labels(labels), codes)
  }
  values <- in_one_form(values)
  if (!is.atomic(values) || length(values) != rows) {
    coded("nested", rep(NA, rows))
  } else if (is.factor(values)) {
    kind <- if (is.ordered(values)) "ordered" else "category"
    levels <- levels(values)
    coded(kind, as.character(values), levels[!is.na(levels)])
  } else if (is.logical(values)) {
    coded("flag", as.vector(values))
  } else if (inherits(values, c("Date", "POSIXct"))) {
    coded("date", as_labels(values))
  } else if (is.numeric(values)) {
    as.double(values)
  } else {
    coded("text", as.character(values))
  }
}

# A length of time is in seconds, whatever its own unit.
in_one_form <- function(values) {
  if (inherits(values, "difftime")) {
    return(as.double(values, units = "secs"))
  }
  if (inherits(values, "POSIXlt")) as.POSIXct(values) else values
}

# Values as a file would have them.
as_labels <- function(values) {
  values <- in_one_form(values)
  if (inherits(values, "POSIXct")) {
    values <- format(values, "%Y-%m-%d %H:%M:%S", tz = "UTC")
  }
  utf8(if (is.logical(values)) tolower(values) else values)
}

as_evidence <- function(values) {
  values <- as.list(values)
  if (length(values) && (is.null(names(values)) || any(lengths(values) != 1))) {
    fail("give one value for each variable, as in list(fever = \"yes\")")
  }
  pair <- function(name, value) {
    c(name, if (is.na(value)) "" else as_labels(value))
  }
  unname(Map(pair, names(values), values))
}

# bnlearn takes a matrix, a data frame, a graph, or a vector of two names.
as_pairs <- function(edges) {
  if (inherits(edges, "bn")) {
    edges <- edges$arcs
  }
  if (is.null(dim(edges)) && length(edges) == 2) {
    edges <- rbind(unlist(edges))
  }
  if (all(c("from", "to") %in% colnames(edges))) {
    edges <- edges[, c("from", "to"), drop = FALSE]
  }
  if (length(dim(edges)) != 2 || ncol(edges) != 2) {
    fail("a list of edges must have two columns, from and to")
  }
  edges <- as.matrix(edges)
  lapply(seq_len(nrow(edges)), function(row) as.character(edges[row, ]))
}

# `edges` may also be a file's path. `other` is bnlearn's name for the same.
as_edges <- function(edges, other, name) {
  if (!is.null(edges) && !is.null(other)) {
    fail("give `", name, "` or bnlearn's list for it, and not both")
  }
  if (is.null(edges)) {
    edges <- other
  }
  if (length(edges) > 1 || length(dim(edges))) as_pairs(edges) else edges
}

# The settings, with bnlearn's lists as `required` and `forbidden`.
as_settings <- function(settings, whitelist, blacklist) {
  if (sum(nzchar(names(settings))) < length(settings)) {
    fail("every setting needs a name, as in iterations = 3000")
  }
  settings$required <- as_edges(settings[["required"]], whitelist, "required")
  settings$forbidden <- as_edges(
    settings[["forbidden"]], blacklist, "forbidden"
  )
  if (!is.null(whitelist) && is.list(settings$required)) {
    settings <- as_in_bnlearn(settings)
  }
  if (length(settings)) settings
}

# There, a whitelist overrules a blacklist, and both directions mean either.
as_in_bnlearn <- function(settings) {
  required <- settings$required
  for (edge in required[lapply(required, rev) %in% required]) {
    fail(
      "the whitelist has `", edge[1], "` and `", edge[2], "` both ways, ",
      "and hoppe can require only one direction; keep one",
      column = edge[1]
    )
  }
  if (is.list(settings$forbidden)) {
    settings$forbidden <- settings$forbidden[!settings$forbidden %in% required]
  }
  settings
}
