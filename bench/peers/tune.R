# Times a path or a 5-fold cross-validation of glmnet, at its default accuracy. Prints JSON.
source("bench/peers/stored.R")
x <- read_matrix()
y <- read_array("y", "double", 8)
model <- list(x, y, family = family, alpha = spec$l1Ratio, standardize = spec$standardize == "true")

seconds <- c()
while (length(seconds) < 15 && sum(seconds) < 1.5) {
  start <- Sys.time()
  result <- if (spec$call == "path") do.call(glmnet, model) else do.call(cv.glmnet, c(model, nlambda = 50, nfolds = 5))
  seconds <- c(seconds, seconds_since(start))
}
# The first call also loads code.
warm <- if (length(seconds) > 1) seconds[-1] else seconds
cat(sprintf('{"seconds": %g, "values": [%s]}', median(warm), paste(sprintf("%.17g", result$lambda), collapse = ",")))
