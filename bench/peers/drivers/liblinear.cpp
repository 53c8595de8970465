// LIBLINEAR's l1-regularized logistic regression, through its library. ../driver.ts describes the protocol.
#include <linear.h>

#include <chrono>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <string>
#include <vector>

// Empty if there is no such file.
template <typename T> std::vector<T> readArray(const std::string &path) {
  std::ifstream file(path, std::ios::binary | std::ios::ate);
  if (!file) return {};
  std::vector<T> array(file.tellg() / sizeof(T));
  file.seekg(0).read(reinterpret_cast<char *>(array.data()), array.size() * sizeof(T));
  return array;
}

// The only layout that the library takes: rows of one-based (index, value) pairs, each ended by the index -1.
struct Rows {
  std::vector<feature_node> nodes;
  std::vector<feature_node *> starts;

  Rows(const std::string &folder, size_t rows, size_t cols) {
    const auto values = readArray<double>(folder + "/values.bin");
    const auto indptr = readArray<int>(folder + "/indptr.bin");
    const auto indices = readArray<int>(folder + "/indices.bin");
    const bool dense = indptr.empty();
    nodes.reserve(values.size() + rows);
    for (size_t i = 0, at = 0; i < rows; i++) {
      starts.push_back(nodes.data() + nodes.size());
      for (const size_t end = dense ? (i + 1) * cols : indptr[i + 1]; at < end; at++)
        nodes.push_back({1 + (dense ? static_cast<int>(at % cols) : indices[at]), values[at]});
      nodes.push_back({-1, 0});
    }
  }
};

int main(int, char **argv) {
  const std::string folder = argv[1], output = argv[4];
  const int rows = std::atoi(argv[2]), cols = std::atoi(argv[3]);
  auto y = readArray<double>(folder + "/y.bin");
  Rows X(folder, rows, cols);
  const problem data{rows, cols, y.data(), X.starts.data(), -1};
  set_print_string_function([](const char *) {});
  std::cout << "ready" << std::endl;

  std::string variant;
  double tolerance, lambda;
  while (std::cin >> variant >> tolerance >> lambda) {
    parameter settings{};
    settings.solver_type = L1R_LR;
    settings.eps = tolerance;
    settings.C = 1 / (rows * lambda);
    std::srand(1);

    const auto start = std::chrono::steady_clock::now();
    model *fitted = train(&data, &settings);
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;

    // The weights speak for the first label, whichever that is.
    for (int j = 0; j < cols; j++) fitted->w[j] *= fitted->label[0];
    std::ofstream(output, std::ios::binary).write(reinterpret_cast<char *>(fitted->w), cols * sizeof(double));
    free_and_destroy_model(&fitted);
    std::cout << seconds.count() << std::endl;
  }
}
