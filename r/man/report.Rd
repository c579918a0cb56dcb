\name{report}
\alias{report}
\alias{plot.hoppe_fit}
\alias{plot.hoppe_results}
\alias{print.hoppe_results}
\alias{summary.hoppe_results}
\title{Look at a Fit}
\description{
\code{summary} gives what the command prints. \code{plot} draws the links that
are more likely than not, with an arrow only where the direction is known.
\code{report} writes one page of HTML, which works offline.
}
\usage{
report(x, file = tempfile(fileext = ".html"), open = interactive())
\method{plot}{hoppe_fit}(x, ..., cex = NULL)
\method{plot}{hoppe_results}(x, ..., cell = NULL)
\method{print}{hoppe_results}(x, ...)
\method{summary}{hoppe_results}(object, ...)
}
\arguments{
\item{x, object}{A fit, or other results.}
\item{file}{Where the page goes.}
\item{open}{Whether to show it.}
\item{cell}{The cell of a sweep to draw; by default the first.}
\item{cex}{The size of the labels; by default, what fits.}
\item{\dots}{For \code{plot}, arguments of \code{\link[graphics]{title}}.}
}
\value{\code{report} gives the file's path, and \code{summary} text.}
\examples{
clinic <- read.csv(system.file("extdata", "clinic.csv", package = "hoppe"))
fit <- learn(na.omit(clinic[-1]), iterations = 1000, threads = 2)
summary(fit)
plot(fit)
report(fit, open = FALSE)
}
