\name{learn}
\alias{learn}
\alias{validate}
\alias{hoppe}
\alias{hoppe-package}
\title{Learn a Posterior over Bayesian Networks}
\description{
\code{learn} finds a table's links and their probabilities, by bagged chains unless a
\code{sampler} is named. \code{validate}
measures how well that predicts rows which it has not seen. For the same seed
and iterations, the numbers are those of the \command{hoppe} command.
}
\usage{
learn(data, ..., whitelist = NULL, blacklist = NULL, out = NULL,
      threads = NULL, quiet = FALSE)
validate(data, target = NULL, ..., folds = 5, models = NULL,
         whitelist = NULL, blacklist = NULL, threads = NULL, quiet = FALSE)
}
\arguments{
\item{data}{A data frame of factors, ordered factors, logicals, numbers, dates
  or text, with \code{NA} for a gap; or the path of a file. A \code{ts} is
  taken as a time series.}
\item{\dots}{The flags of \command{hoppe learn}, such as \code{iterations},
  \code{seed}, \code{max_seconds}, \code{prior}, \code{drop} and \code{tiers}.
  \code{auto} is on unless it is \code{FALSE}. \code{set.seed} has no effect.}
\item{whitelist, blacklist}{Edges that must be present, or may not be, as
  \pkg{bnlearn} takes them. A whitelisted edge must have one direction.}
\item{out}{A folder to keep the results in. The same call continues a run there
  that was stopped.}
\item{threads}{By default, all cores.}
\item{quiet}{Whether to show no progress.}
\item{target}{A variable to score, besides the whole row.}
\item{folds}{The parts, each of which is predicted from all the others.}
\item{models}{Models to compare, such as \code{c("auto", "bdeu+uniform")}.
  \code{prior} and \code{likelihood} may be vectors too.}
}
\details{
Without a budget, the chains run until they converge, for about a minute at
most. Warnings have the class \code{hoppe_warning}. Errors have the class
\code{hoppe_error}, with \code{column} and \code{row} where those are known.
}
\value{
\code{learn} gives a \code{hoppe_fit}, whose tables, such as \code{$links} and
\code{$edges}, are data frames. Its \code{$notes} list the decisions about the
table, and \code{$warnings} those that may make an answer wrong.
\code{saveRDS} keeps it whole, with its copy of
the data. \code{validate} gives a data frame of log losses; a \code{difference}
is from the first model's posterior.
}
\seealso{\code{\link{query}}, \code{\link{load_results}}, \code{\link{as_bn}}}
\examples{
clinic <- read.csv(system.file("extdata", "clinic.csv", package = "hoppe"))
clinic <- na.omit(clinic[-1])
fit <- learn(clinic, iterations = 1000, threads = 2)
subset(fit$links, probability > 0.5)
validate(clinic, "flu", folds = 2, iterations = 100, threads = 2)
}
