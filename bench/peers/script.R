# What a user of glmnet would write, from a CSV file to a saved model: a 5-fold cross-validation of 50 values.
source("bench/peers/stored.R")
kinds <- sapply(read.csv(spec$train, nrows = 100), function(column) if (is.numeric(column)) "numeric" else "factor")
table <- read.csv(spec$train, colClasses = kinds)
features <- table[names(table) != spec$target]
x <- if (any(sapply(features, is.factor))) model.matrix(~., features)[, -1] else as.matrix(features)
saveRDS(cv.glmnet(x, table[[spec$target]], family = family, nfolds = 5, nlambda = 50), spec$model, compress = FALSE)
