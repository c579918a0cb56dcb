\name{as_bn}
\alias{as_bn}
\alias{as_bn_strength}
\title{A Fit for bnlearn and posterior}
\description{
\code{as_bn} gives a graph, as \code{bnlearn::as.bn} does too.
\code{as_bn_strength} gives each pair's probability and direction, for
\code{bnlearn::averaged.network} and the like.

\code{posterior::as_draws} takes a fit as it is. Its variables are the draws'
scores, their numbers of edges, and each doubtful link.
}
\usage{
as_bn(x, graph = c("consensus", "best"), ...)
as_bn_strength(x)
}
\arguments{
\item{x}{What \code{\link{learn}} gives.}
\item{graph}{The links that are more likely than not, or the best graph.}
\item{\dots}{Not used.}
}
\value{A \code{bn}, or a \code{bn.strength}.}
\examples{
clinic <- read.csv(system.file("extdata", "clinic.csv", package = "hoppe"))
fit <- learn(na.omit(clinic[-1]), iterations = 1000, threads = 2)
head(as_bn_strength(fit))
if (requireNamespace("bnlearn", quietly = TRUE)) as_bn(fit)
if (requireNamespace("posterior", quietly = TRUE)) posterior::as_draws(fit)
}
