# Times a path or a 5-fold cross-validation of glmnet, at its default accuracy. Prints JSON.
suppressMessages(library(glmnet))

source("bench/peers/drivers/stored.R")
x <- read_matrix()
y <- read_array("y", "double", 8)
model <- list(x, y, family = arguments[5], alpha = as.numeric(arguments[6]), standardize = arguments[7] == "true")

seconds <- c()
while (length(seconds) < 15 && sum(seconds) < 1.5) {
  start <- Sys.time()
  result <- if (arguments[4] == "path") do.call(glmnet, model) else do.call(cv.glmnet, c(model, nlambda = 50, nfolds = 5))
  seconds <- c(seconds, as.numeric(Sys.time() - start, units = "secs"))
}
# The first call also loads code.
warm <- if (length(seconds) > 1) seconds[-1] else seconds
cat(sprintf('{"seconds": %g, "values": [%s]}', median(warm), paste(sprintf("%.17g", result$lambda), collapse = ",")))
