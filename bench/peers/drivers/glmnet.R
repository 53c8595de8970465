# glmnet, on a matrix stored by columns. ../driver.ts describes the protocol.
suppressMessages(library(glmnet))

source("bench/peers/drivers/stored.R")
output <- arguments[4]
x <- read_matrix()
y <- read_array("y", "double", 8)
# Given as counts, the classes need not be made into a factor on the clock.
classes <- cbind(y < 0, y > 0) + 0

solve <- function(variant, tolerance, lambdas) {
  run <- function(...) {
    glmnet(x, ..., lambda = lambdas, thresh = tolerance, standardize = FALSE, intercept = FALSE, maxit = 1e8)
  }
  switch(variant,
    "naive" = ,
    "covariance" = run(y, family = "gaussian", type.gaussian = variant),
    "Newton" = ,
    "modified.Newton" = run(classes, family = "binomial", type.logistic = variant)
  )
}

# R loads code when it is first used, which is no part of a fit.
tiny <- Matrix(diag(1, 20, 2), sparse = TRUE)
invisible(as.matrix(glmnet(tiny, rep(0:1, 10), family = "binomial", lambda = 0.01)$beta))

# A path must not end early.
glmnet.control(fdev = 0, devmax = 1)
requests <- file("stdin", "r")
cat("ready\n")
while (length(line <- readLines(requests, 1)) > 0) {
  words <- strsplit(line, " ")[[1]]
  numbers <- as.numeric(words[-1])
  start <- Sys.time()
  fit <- solve(words[1], numbers[1], numbers[-1])
  seconds <- as.numeric(Sys.time() - start, units = "secs")
  writeBin(as.vector(as.matrix(fit$beta)), output)
  cat(seconds, "\n")
}
