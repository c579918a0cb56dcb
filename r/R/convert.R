# A fit as other packages hold it.

need <- function(package) {
  if (!requireNamespace(package, quietly = TRUE)) {
    fail("this needs ", package, "; use install.packages(\"", package, "\")")
  }
}

as_bn <- function(x, graph = c("consensus", "best"), ...) {
  need("bnlearn")
  graphs <- ask(x, "graphs")$value
  edges <- graphs[[match.arg(graph)]]
  network <- bnlearn::empty.graph(graphs$variables)
  if (length(edges$from)) {
    bnlearn::arcs(network) <- cbind(from = edges$from, to = edges$to)
  }
  network
}

as_bn_strength <- function(x) {
  nodes <- ask(x, "graphs")$value$variables
  links <- read_table(x, "links")
  pairs <- expand.grid(to = nodes, from = nodes, stringsAsFactors = FALSE)
  pairs <- pairs[pairs$from != pairs$to, c("from", "to")]
  place <- function(from, to) {
    key <- function(a, b) match(a, nodes) * length(nodes) + match(b, nodes)
    match(key(from, to), key(links$from, links$to))
  }
  forward <- place(pairs$from, pairs$to)
  back <- place(pairs$to, pairs$from)
  either <- function(a, b) ifelse(is.na(forward), ifelse(is.na(back), 0, b), a)
  pairs$strength <- either(links$probability[forward], links$probability[back])
  pairs$direction <- either(links$direction[forward], 1 - links$direction[back])
  rownames(pairs) <- NULL
  # bnlearn's name for strengths that are probabilities.
  structure(
    pairs,
    nodes = nodes, method = "bootstrap", threshold = 0.5,
    class = c("bn.strength", "data.frame")
  )
}

fit_as_draws <- function(x, ...) {
  need("posterior")
  chains <- ask(x, "chains")$table
  names(chains)[1:2] <- c(".chain", ".iteration")
  posterior::as_draws_df(chains)
}
