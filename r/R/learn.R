# The ways to get results.

learn <- function(data, ..., whitelist = NULL, blacklist = NULL, out = NULL,
                  threads = NULL, quiet = FALSE) {
  handle <- if (is.null(out)) native("handle_in_memory", list())
  given <- with_time_setting(data, list(...))
  about <- engine(
    "learn",
    settings = as_settings(given$settings, whitelist, blacklist),
    handle = handle, dir = if (!is.null(out)) path.expand(out),
    threads = threads, data = given$data, quiet = quiet
  )$value
  files <- if (is.null(out)) {
    native("files_of_handle", handle)
  } else {
    read_files(about$dir)
  }
  new_results(about, files, handle, types = column_types(data))
}

run <- function(experiment, out = NULL, threads = NULL, quiet = FALSE) {
  new_results(engine(
    "run",
    path = path.expand(experiment), dir = if (!is.null(out)) path.expand(out),
    threads = threads, quiet = quiet
  )$value)
}

load_results <- function(dir, cells = NULL, columns = NULL) {
  about <- engine("open", dir = path.expand(dir))$value
  new_results(about, cells = cells, columns = columns)
}

validate <- function(data, target = NULL, ..., folds = 5, models = NULL,
                     whitelist = NULL, blacklist = NULL, threads = NULL,
                     quiet = FALSE) {
  given <- with_time_setting(data, list(...))
  engine(
    "validate",
    name = target, folds = folds, models = as.list(models),
    settings = as_settings(given$settings, whitelist, blacklist),
    threads = threads, data = given$data, quiet = quiet
  )$table
}
