# The ways to get results.

learn <- function(data, ..., whitelist = NULL, blacklist = NULL, out = NULL,
                  threads = NULL, quiet = FALSE) {
  about <- engine(
    "learn",
    settings = as_settings(list(...), whitelist, blacklist),
    dir = if (is.null(out)) tempfile("hoppe-") else path.expand(out),
    is_temporary = is.null(out), threads = threads, data = data, quiet = quiet
  )$value
  new_results(about, files = read_files(about$dir), is_temporary = is.null(out))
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
  engine(
    "validate",
    name = target, folds = folds, models = as.list(models),
    settings = as_settings(list(...), whitelist, blacklist),
    dir = tempfile("hoppe-"), is_temporary = TRUE, threads = threads,
    data = data, quiet = quiet
  )$table
}
