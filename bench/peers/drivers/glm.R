# Times glmnet's Poisson fit, at the loosest threshold that brings it within 1e-6 of an optimum. Prints JSON.
suppressMessages(library(glmnet))

source("bench/peers/drivers/stored.R")
x <- read_matrix()
y <- read_array("targets", "double", 8)
offsets <- read_array("offsets", "double", 8)
l1 <- as.numeric(arguments[5])
l2 <- as.numeric(arguments[6])

for (threshold in 10^-(5:14)) {
  start <- Sys.time()
  model <- glmnet(x, y, "poisson", offset = offsets, alpha = l1 / (l1 + l2), lambda = l1 + l2, standardize = FALSE, thresh = threshold)
  seconds <- as.numeric(Sys.time() - start, units = "secs")
  w <- as.vector(model$beta)
  z <- as.vector(x %*% w) + model$a0 + offsets
  objective <- mean(exp(z) - y * z + y * log(pmax(y, 1)) - y) + l1 * sum(abs(w)) + l2 / 2 * sum(w^2)
  reached <- objective <= as.numeric(arguments[7]) * (1 + 2e-6)
  if (reached) break
}
cat(sprintf('{"name": "glmnet", "seconds": %g, "stopped": %s}', seconds, tolower(!reached)))
