# Times glmnet on one job of bench/fits.ts, at the loosest threshold that reaches the objective `goal`. Prints JSON.
source("bench/peers/stored.R")
x <- read_matrix()
y <- read_array("y", "double", 8)
# Given as counts, the classes need not be made into a factor on the clock.
response <- if (family == "binomial") cbind(y < 0, y > 0) + 0 else y

objective <- function(model) {
  w <- as.vector(model$beta)
  z <- as.vector(x %*% w) + model$a0
  losses <- switch(family,
    gaussian = (z - y)^2 / 2,
    binomial = -plogis(y * z, log.p = TRUE),
    poisson = exp(z) - y * z + y * log(pmax(y, 1)) - y
  )
  mean(losses) + spec$penalty * (spec$l1Ratio * sum(abs(w)) + (1 - spec$l1Ratio) / 2 * sum(w^2))
}

# The median of up to five fits. Infinite if a fit that falls short takes more than `limit` seconds.
time_variant <- function(variant, limit) {
  problem <- list(x, response, family, alpha = spec$l1Ratio, lambda = spec$penalty, intercept = spec$intercept == "true")
  threshold <- 1e-4
  seconds <- c()
  while (threshold > 1e-20 && length(seconds) < 5 && sum(seconds) < 2) {
    start <- Sys.time()
    model <- do.call(glmnet, c(problem, variant, thresh = threshold, standardize = FALSE, maxit = 1e8))
    taken <- seconds_since(start)
    if (objective(model) <= spec$goal) seconds <- c(seconds, taken) else threshold <- threshold / sqrt(10)
    if (taken > limit) break
  }
  if (length(seconds) > 0) median(seconds) else Inf
}

# R loads code when it is first used, which is no part of a fit.
invisible(glmnet(Matrix(diag(1, 20, 2), sparse = TRUE), rep(0:1, 10), family, lambda = 0.01))

variants <- switch(family,
  gaussian = list(c(type.gaussian = "naive"), c(type.gaussian = "covariance")),
  binomial = list(c(type.logistic = "Newton"), c(type.logistic = "modified.Newton")),
  list(NULL)
)
best <- spec$best
for (variant in variants) best <- min(best, time_variant(variant, 1.5 * best + 0.1))
cat(if (best < spec$best) sprintf('{"name": "glmnet", "seconds": %g}', best) else "null")
