survey <- function() {
  set.seed(1)
  rows <- data.frame(age = runif(600, 20, 60), area = c("town", "country"))
  rows$course <- runif(600) < (70 - rows$age) / 60
  gain <- rows$course * ifelse(rows$area == "town", 3, 1)
  rows$wage <- rows$age / 10 + gain + rnorm(600)
  rows$w <- ifelse(rows$area == "town", 3, 1)
  rows
}

test_that("effects and drivers are about the weighted population", {
  fit <- learn(
    survey(),
    case_weights = "w", tiers = list("*", "course", "wage"),
    iterations = 2000, threads = 2, quiet = TRUE
  )
  found <- effect(fit, "wage", of = "course", by = "area")
  table <- as.data.frame(found)
  expect_equal(table$group, c("all", "country", "town"))
  expect_equal(table$estimate, c(2.5, 1, 3), tolerance = 0.15)
  expect_equal(found$adjusted_for, c(age = 1, area = 1))
  expect_output(print(found), "doubly robust")
  back <- effect(fit, "wage", of = "course", from = TRUE, to = FALSE)
  expect_equal(back$estimate, -found$estimate, tolerance = 0.02)
  expect_equal(effect(fit, "wage", of = "age", from = 30, to = 40)$to, 40)
  expect_true(all(drivers(fit, "wage")$is_cause))
  expect_match(methods_paragraph(fit), "Kish")
  expect_error(effect(fit, "wage"), class = "hoppe_error")
})

test_that("a given graph answers about ranges and sets", {
  fit <- learn(
    survey()[c("age", "area", "course")],
    graph = data.frame(from = "age", to = "course"),
    iterations = 2000, threads = 2, quiet = TRUE
  )
  expect_equal(nrow(fit$links), 1)
  given <- list(age = ">50", area = c("town", "country"))
  expect_lt(query(fit, "course", given)$probability[2], 0.35)
})
