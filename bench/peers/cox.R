# Times a lasso Cox path or a 5-fold cross-validation of glmnet, at its default accuracy. Prints JSON.
source("bench/peers/stored.R")
y <- cbind(time = read_array("time", "double", 8), status = read_array("event", "double", 8))
model <- list(read_matrix(), y, family = "cox", standardize = FALSE)
# glmnet loads this on its first call.
invisible(loadNamespace("survival"))

seconds <- c()
while (sum(seconds) < 1.5) {
  start <- Sys.time()
  result <- if (spec$call == "path") do.call(glmnet, model) else do.call(cv.glmnet, c(model, nlambda = 50, nfolds = 5))
  seconds <- c(seconds, seconds_since(start))
}
cat(sprintf('{"seconds": %g, "values": [%s]}', median(seconds), paste(sprintf("%.17g", result$lambda), collapse = ",")))
