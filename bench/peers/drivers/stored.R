# Reads what bench/support/datasets.ts stores. A driver's first arguments are the folder, the rows and the columns.
arguments <- commandArgs(trailingOnly = TRUE)
folder <- arguments[1]
shape <- as.integer(arguments[2:3])

read_array <- function(name, type, bytes) {
  path <- file.path(folder, paste0(name, ".bin"))
  readBin(path, type, file.size(path) / bytes, bytes)
}

# A matrix stored by rows is its transpose stored by columns.
read_matrix <- function() {
  values <- read_array("values", "double", 8)
  if (!file.exists(file.path(folder, "indptr.bin"))) {
    return(matrix(values, shape[1], shape[2], byrow = TRUE))
  }
  indptr <- read_array("indptr", "integer", 4)
  t(new("dgCMatrix", x = values, p = indptr, i = read_array("indices", "integer", 4), Dim = rev(shape)))
}
