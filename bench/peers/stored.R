# Reads what bench/support/datasets.ts stores. The arguments are names and values in turn, and become `spec`.
suppressMessages(library(glmnet))
arguments <- matrix(commandArgs(trailingOnly = TRUE), 2)
spec <- type.convert(setNames(as.list(arguments[2, ]), arguments[1, ]), as.is = TRUE)
family <- c(squared = "gaussian", logistic = "binomial", softmax = "multinomial", poisson = "poisson")[[spec$loss]]

seconds_since <- function(start) as.numeric(Sys.time() - start, units = "secs")

read_array <- function(name, type, bytes) {
  path <- file.path(spec$folder, paste0(name, ".bin"))
  readBin(path, type, file.size(path) / bytes, bytes)
}

# A matrix stored by rows is its transpose stored by columns.
read_matrix <- function() {
  shape <- as.integer(c(spec$rows, spec$cols))
  values <- read_array("values", "double", 8)
  if (!file.exists(file.path(spec$folder, "indptr.bin"))) {
    return(matrix(values, shape[1], shape[2], byrow = TRUE))
  }
  indptr <- read_array("indptr", "integer", 4)
  t(new("dgCMatrix", x = values, p = indptr, i = read_array("indices", "integer", 4), Dim = rev(shape)))
}
