# The links that are more likely than not, in the report's own layout.

plot.hoppe_results <- function(x, ..., cell = NULL) {
  if (is.null(cell)) {
    cell <- c(.subset2(x, ".cells"), 1)[1]
    message("This is cell ", cell, " of several; `cell` chooses another.")
  }
  plot(load_results(x$dir, cells = cell), ...)
  invisible(x)
}

plot.hoppe_fit <- function(x, ..., cex = NULL) {
  drawing <- ask(x, "drawing")$value
  saved <- graphics::par(mar = c(1, 0, 2, 0))
  on.exit(graphics::par(saved))
  graphics::plot.new()
  graphics::plot.window(c(0, drawing$width), c(drawing$height, 0), asp = 1)
  graphics::title(...)
  if (length(drawing$unlinked)) {
    unlinked <- toString(drawing$unlinked, width = 100)
    graphics::mtext(paste("Unlinked:", unlinked), side = 1, cex = 0.7)
  }
  if (length(drawing$nodes) == 0) {
    return(invisible(x))
  }
  field <- function(name) unlist(lapply(drawing$nodes, `[[`, name))
  labels <- field("label")
  half <- field("width") / 2
  if (is.null(cex)) {
    cex <- min(1, 1.8 * half / graphics::strwidth(labels))
  }
  for (link in drawing$links) {
    width <- cex * (0.5 + 2 * link$probability)
    graphics::lines(link$x, link$y, lwd = width, col = "#0072b2")
    if (link$directed) {
      last <- length(link$x) - 1:0
      graphics::arrows(
        link$x[last[1]], link$y[last[1]], link$x[last[2]], link$y[last[2]],
        length = 0.1 * cex, angle = 20, lwd = width, col = "#0072b2"
      )
    }
  }
  tall <- field("height") / 2
  graphics::rect(
    field("x") - half, field("y") - tall, field("x") + half, field("y") + tall,
    col = "white", border = "grey35"
  )
  graphics::text(field("x"), field("y"), labels, cex = cex)
  invisible(x)
}
