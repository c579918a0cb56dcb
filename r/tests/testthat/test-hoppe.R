path <- system.file("extdata", "clinic.csv", package = "hoppe")
clinic <- read.csv(path, stringsAsFactors = TRUE)[-1]
brief <- function(data, ...) {
  suppressWarnings(learn(data, iterations = 200, quiet = TRUE, ...))
}
fit <- brief(clinic)

test_that("a data frame gives the numbers of its file", {
  expect_identical(fit$edges, brief(path)$edges)
  flags <- transform(clinic, fever = fever == "yes")
  expect_identical(fit$links, brief(flags)$links)
  expect_false(identical(fit$edges, brief(clinic, seed = 2)$edges))
})

test_that("ordered factors, a level NA and gaps are kept", {
  size <- ordered(rep(c("ant", "cat", "bee"), 30), c("ant", "bee", "cat"))
  place <- factor(c(NA, ifelse(size[-1] == "cat", "NA", "EU")))
  own <- brief(data.frame(size, place))
  ask <- function(...) suppressWarnings(query(own, ...))
  expect_equal(ask("size")$states, levels(size))
  expect_gt(ask("size", list(place = "NA"))$probability[3], 0.9)
  expect_match(own$notes, "`place` \\(1\\)", all = FALSE)
})

test_that("predictions are queries", {
  new <- data.frame(cough = c("yes", NA), fever = factor(c("yes", "no")))
  expect_warning(
    found <- withCallingHandlers(
      predict(fit, new, "flu"),
      hoppe_warning = function(own) {
        if (grepl("converged", own$message)) invokeRestart("muffleWarning")
      }
    ),
    "lacks"
  )
  asked <- suppressWarnings(query(fit, "flu", new[1, ]))
  expect_named(found, c("flu=no", "flu=yes"))
  expect_equal(found[1, 2], asked$probability[2], tolerance = 0.01)
  others <- clinic[names(clinic) != "flu"]
  guess <- suppressWarnings(predict(fit, others, type = "response"))
  expect_gt(mean(guess == clinic$flu), 0.85)
})

test_that("errors are conditions that name the column", {
  error <- expect_error(brief(clinic, missing = "error"), class = "hoppe_error")
  expect_equal(error$column, "fever")
  expect_equal(error$row, which(is.na(clinic$fever))[1])
  expect_error(brief(clinic, sede = 1), "nearest is `seed`")
  expect_error(brief(clinic, seed = NA), "no NA")
  expect_error(brief(clinic[0, ]), "no rows")
  expect_error(brief(list(1)), "data frame")
  expect_error(query(fit, "flu", c(fever = "yse")), "`fever` has no state")
  expect_error(predict(fit, clinic), "name the `target`")
})

test_that("bnlearn's lists hold", {
  never <- data.frame(from = c("flu", "fever"), to = c("fever", "flu"))
  edges <- brief(clinic, whitelist = c("tired", "age"), blacklist = never)$edges
  pairs <- paste(edges$from, edges$to)
  expect_equal(edges$probability[pairs == "tired age"], 1)
  expect_false(any(c("flu fever", "fever flu") %in% pairs))
  expect_error(brief(clinic, whitelist = never), "both ways")
})

test_that("a fit has no folder until that is asked for", {
  folders <- function() list.files(tempdir(), "^hoppe-")
  before <- folders()
  kept <- unserialize(serialize(brief(clinic), NULL))
  expect_identical(kept$edges, brief(clinic)$edges)
  expect_s3_class(suppressWarnings(query(kept, "flu")), "hoppe_answer")
  expect_length(setdiff(folders(), before), 0)
  expect_true(file.exists(file.path(kept$dir, "report.html")))
  expect_length(setdiff(folders(), before), 1)
})

test_that("a fit outlives its folder", {
  file <- tempfile()
  saveRDS(fit, file)
  edges <- fit$edges
  unlink(fit$dir, recursive = TRUE)
  expect_identical(readRDS(file)$edges, edges)
  dir <- save_results(fit, tempfile())
  expect_identical(load_results(dir)$edges, edges)
  expect_error(save_results(fit, dir), "not empty")
})

test_that("a sweep is read in part", {
  experiment <- tempfile(fileext = ".toml")
  writeLines(c(
    "data = { network = 'layered-12', rows = 20, replicates = 50 }",
    "sampler = { kind = 'stochastic-search', iterations = 5 }"
  ), experiment)
  whole <- run(experiment, tempfile(), threads = 2, quiet = TRUE)
  part <- load_results(whole$dir, c(2, 49), c("log_score", "from"))
  wanted <- subset(whole$traces, cell %in% c(2, 49), c(cell, log_score))
  expect_equal(part$traces, wanted, ignore_attr = "row.names")
  expect_equal(nrow(wanted), 40)
  expect_named(part$edges, c("cell", "from"))
  expect_error(read_table(whole, "edges", columns = "form"), "is `from`")
})

test_that("it prints, plots and reports", {
  expect_output(print(fit), "11 variables")
  expect_output(print(summary(fit)), "angina")
  drawn <- tempfile()
  grDevices::pdf(drawn, compress = FALSE, useKerning = FALSE)
  plot(fit)
  grDevices::dev.off()
  text <- readLines(drawn, warn = FALSE)
  expect_match(text, "breathless", all = FALSE, useBytes = TRUE)
  expect_match(readLines(report(fit, open = FALSE)), "<svg", all = FALSE)
})

test_that("strengths are the links", {
  strengths <- as_bn_strength(fit)
  edges <- merge(fit$edges, strengths)
  expect_equal(nrow(strengths), 110)
  expect_equal(edges$strength * edges$direction, edges$probability)
})

test_that("bnlearn takes it", {
  skip_if_not_installed("bnlearn")
  averaged <- bnlearn::averaged.network(as_bn_strength(fit))
  expect_equal(bnlearn::hamming(bnlearn::as.bn(fit), averaged), 0)
})

test_that("posterior takes it", {
  skip_if_not_installed("posterior")
  draws <- posterior::as_draws(fit)
  expect_equal(posterior::nchains(draws), 4)
  expect_equal(draws$log_score, fit$draws$log_score)
})
