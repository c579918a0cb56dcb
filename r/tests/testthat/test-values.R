brief <- function(data, ...) {
  suppressWarnings(learn(data, iterations = 100, chains = 1, quiet = TRUE, ...))
}
ask <- function(...) suppressWarnings(query(...))
set.seed(1)
place <- rep(0:39, 4)
y <- place + rnorm(160)

test_that("labelled columns keep their labels and their missing values", {
  labelled <- function(values, ...) {
    structure(values, ..., class = c("haven_labelled_spss", "haven_labelled"))
  }
  data <- data.frame(y)
  data$hours <- labelled(replace(30 + y / 4, 1:40, 0), na_values = 0)
  data$union <- labelled(1 + (place < 20), labels = c(Yes = 1, No = 2))
  fit <- brief(data)
  expect_equal(ask(fit, "hours")$mean, 34.9, tolerance = 0.01)
  expect_equal(ask(fit, "union")$states, c("Yes", "No"))
  expect_gt(ask(fit, "y", list(union = "Yes"))$mean, 25)
  expect_gt(ask(fit, "y", list(union = 1))$mean, 25)
})

test_that("a response has the type of its column", {
  day <- as.Date("2024-02-06")
  noon <- as.POSIXct("2024-02-06 12:00:00", tz = "Asia/Tokyo")
  columns <- list(
    place < 20, ordered(place < 20, labels = c("more", "less")),
    day + place %/% 20, day + place, noon + 3600 * (place %/% 20),
    noon + place / 4, as.difftime(place, units = "days")
  )
  for (x in columns) {
    fit <- brief(data.frame(x, y))
    found <- suppressWarnings(predict(fit, data.frame(y), type = "response"))
    expect_identical(class(found), class(x))
    error <- mean(abs(as.double(found) - as.double(x)))
    expect_lt(error, sd(as.double(x)) / 3)
  }
})

test_that("integer64, UTF-8 and matrices are read as what they are", {
  bytes <- writeBin(c(rbind(place - 5L, -(place < 5))), raw())
  data <- data.frame(y, text = ifelse(place < 20, "caf\xc3\xa9", "tea"))
  data$big <- structure(readBin(bytes, "double", 160), class = "integer64")
  data$pair <- cbind(y, y)
  locale <- Sys.getlocale("LC_CTYPE")
  on.exit(Sys.setlocale("LC_CTYPE", locale))
  Sys.setlocale("LC_CTYPE", "C")
  fit <- brief(data)
  expect_equal(ask(fit, "big")$mean, 14.5, tolerance = 0.05)
  expect_equal(ask(fit, "text")$states, c("caf\u00e9", "tea"))
  expect_match(fit$warnings, "`pair`", all = FALSE)
  words <- cbind(a = letters[1 + (y < 20)], b = letters[1 + place %/% 20])
  expect_gt(brief(words)$links$probability, 0.9)
})

test_that("named tiers, a citation and the plot of a sweep work", {
  fit <- brief(mtcars[c("mpg", "wt")], tiers = list(a = "wt", b = "mpg"))
  expect_equal(fit$links$from, "wt")
  expect_match(format(citation("hoppe"))[1], "hoppe developers \\(20")
  file <- tempfile(fileext = ".toml")
  writeLines(c(
    "data = { network = 'layered-12', rows = [50, 60] }",
    "sampler.iterations = 50"
  ), file)
  sweep <- suppressWarnings(run(file, out = tempfile(), quiet = TRUE))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_message(plot(sweep), "cell 1")
})
