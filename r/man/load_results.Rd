\name{load_results}
\alias{load_results}
\alias{read_table}
\alias{run}
\alias{save_results}
\title{Results Folders and Experiments}
\description{
\code{load_results} opens a folder that this release or an earlier one wrote,
and needs no Parquet package. A table is read when it is asked for, and no more
than its chosen cells and columns is held in memory. \code{run} runs an
experiment, or what is left of it. \code{save_results} copies a folder.
}
\usage{
load_results(dir, cells = NULL, columns = NULL)
read_table(x, name, cells = NULL, columns = NULL)
run(experiment, out = NULL, threads = NULL, quiet = FALSE)
save_results(x, dir)
}
\arguments{
\item{dir}{A results folder; for \code{save_results}, a new or empty one.}
\item{cells}{Only these cells, from 1.}
\item{columns}{Only these columns, and \code{cell}.}
\item{x}{A fit or other results. \code{read_table} also takes a folder's path.}
\item{name}{One of \code{x$tables}.}
\item{experiment}{The path of a TOML file.}
\item{out}{The results folder; by default \file{results/NAME}.}
\item{threads}{By default, all cores.}
\item{quiet}{Whether to show no progress.}
}
\value{
A \code{hoppe_results}, in which \code{$edges} and each other table is a data
frame. With a single cell it is a \code{hoppe_fit} too.
}
\examples{
experiment <- tempfile(fileext = ".toml")
writeLines(c(
  "data = { network = 'layered-12', rows = [50, 200] }",
  "sampler = { kind = 'map', iterations = 100 }"
), experiment)
out <- tempfile()
run(experiment, out, threads = 2)
load_results(out)$summary
head(read_table(out, "traces", cells = 2, columns = "log_score"))
}
