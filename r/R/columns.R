# Data frames and their values, on their way to the engine.

# A `ts` as a data frame, whose first column is its time.
with_time <- function(data) {
  if (!inherits(data, "ts") || "time" %in% colnames(data)) {
    return(data)
  }
  values <- matrix(data, NROW(data), dimnames = list(NULL, colnames(data)))
  cbind(time = as.double(stats::time(data)), as.data.frame(values))
}

# Under `auto`, a `ts` is a time series.
with_time_setting <- function(data, settings) {
  is_timed <- inherits(data, "ts") && !isFALSE(settings[["auto"]]) &&
    !"time" %in% c(colnames(data), names(settings))
  if (is_timed) {
    list(data = with_time(data), settings = c(settings, time = "time"))
  } else {
    list(data = data, settings = settings)
  }
}

as_columns <- function(data) {
  if (is.matrix(data)) {
    data <- as.data.frame(data)
  }
  if (!is.data.frame(data)) {
    fail("the data must be a data frame or a path, and not ", class(data)[1])
  }
  names <- ifelse(is.na(names(data)), "", names(data))
  columns <- lapply(data, as_column, nrow(data))
  if (is.character(attr(data, "row.names"))) {
    # The engine knows this name, which pandas gives the names of the rows.
    names <- c(names, "__index_level_0__")
    columns <- c(columns, list(as_column(row.names(data), nrow(data))))
  }
  structure(columns, names = utf8(names))
}

# A kind, labels, and each row's place among those from 0.
coded <- function(kind, values, labels = unique(values[!is.na(values)])) {
  list(kind, as_labels(labels), match(values, labels, nomatch = 0L) - 1L)
}

as_column <- function(values, rows) {
  values <- in_one_form(values)
  if (!is.atomic(values) || length(unclass(values)) != rows) {
    coded("nested", rep(NA, rows))
  } else if (inherits(values, "haven_labelled")) {
    as_labelled(values)
  } else if (is.factor(values)) {
    kind <- if (is.ordered(values)) "ordered" else "category"
    levels <- levels(values)
    coded(kind, as.character(values), levels[!is.na(levels)])
  } else if (is.logical(values)) {
    coded("flag", as.vector(values))
  } else if (inherits(values, c("Date", "POSIXct"))) {
    coded(trimws(paste("date", attr(values, "tzone")[1])), as_labels(values))
  } else if (is.numeric(values)) {
    as.double(values)
  } else {
    coded("strings", as.character(values))
  }
}

# A column from SPSS, Stata or SAS, without the values that it declares missing.
as_labelled <- function(column) {
  values <- as.vector(unclass(column))
  labels <- attr(column, "labels", exact = TRUE)
  range <- attr(column, "na_range")
  values[values %in% attr(column, "na_values")] <- NA
  if (length(range)) {
    values[which(values >= range[1] & values <= range[2])] <- NA
  }
  if (is.character(values)) {
    place <- match(values, labels)
    coded("strings", ifelse(is.na(place), values, names(labels)[place]))
  } else {
    list(as.double(values), as.double(labels), utf8(c(names(labels), "")))
  }
}

# A length of time is in seconds, whatever its own unit.
in_one_form <- function(values) {
  if (inherits(values, "difftime")) {
    as.double(values, units = "secs")
  } else if (inherits(values, "integer64")) {
    from_integer64(values)
  } else if (inherits(values, "POSIXlt")) {
    as.POSIXct(values)
  } else {
    values
  }
}

# Its bits are held as doubles, and bit64 need not be loaded to explain them.
# Whole numbers of over 15 digits are codes, and become text.
from_integer64 <- function(values) {
  bytes <- writeBin(as.vector(unclass(values)), raw(), endian = "little")
  parts <- matrix(nrow = 4, readBin(
    bytes, "integer", 4 * length(values),
    size = 2, signed = FALSE, endian = "little"
  ))
  top <- parts[4, ] - 65536 * (parts[4, ] >= 32768)
  numbers <- ((top * 65536 + parts[3, ]) * 65536 + parts[2, ]) * 65536 +
    parts[1, ]
  numbers[top == -32768 & colSums(parts) == 32768] <- NA
  if (any(abs(numbers) >= 1e15, na.rm = TRUE)) {
    need("bit64")
    return(as.character(values))
  }
  numbers
}

# Values as a file would have them. A time is by its own clock.
as_labels <- function(values) {
  values <- in_one_form(values)
  if (inherits(values, "POSIXct")) {
    seconds <- round(as.double(values), 6)
    whole <- .POSIXct(floor(seconds), attr(values, "tzone"))
    fraction <- sub("[.]?0*$", "", sprintf("%.6f", seconds - floor(seconds)))
    values <- ifelse(is.na(seconds), NA, paste0(
      format(whole, "%Y-%m-%d %H:%M:%S"), substring(fraction, 2),
      format(whole, "%z")
    ))
  }
  utf8(if (is.logical(values)) tolower(values) else values)
}

# A number stays one.
as_evidence <- function(values) {
  values <- as.list(values)
  if (length(values) && (is.null(names(values)) || any(lengths(values) < 1))) {
    fail("give a value for each variable, as in list(fever = \"yes\")")
  }
  pair <- function(name, value) {
    if (length(value) > 1) {
      states <- lapply(seq_along(value), function(at) pair(name, value[at]))
      return(list(name, lapply(states, `[[`, 2)))
    }
    value <- in_one_form(value)
    labels <- attr(value, "labels", exact = TRUE)
    if (as.vector(unclass(value)) %in% labels) {
      value <- names(labels)[match(as.vector(unclass(value)), labels)]
    }
    if (is.na(value)) {
      list(name, "")
    } else if (is.numeric(value) && is.finite(value)) {
      list(name, as.double(unclass(value)))
    } else {
      list(name, as_labels(value))
    }
  }
  unname(Map(pair, names(values), values))
}

# For each column whose states would not be its own type: no row of it.
column_types <- function(data) {
  is_special <- function(values) {
    is.logical(values) || is.ordered(values) ||
      inherits(values, c("Date", "POSIXct", "difftime"))
  }
  if (is.data.frame(data)) {
    types <- lapply(Filter(is_special, as.list(data)), `[`, 0)
    structure(types, names = trimws(utf8(names(types))))
  }
}
