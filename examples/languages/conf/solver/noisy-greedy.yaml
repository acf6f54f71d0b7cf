noisy-greedy:
  library: libnoisy.so:solve
  build: c++ -O3 -shared -fPIC noisy_greedy.cpp -o libnoisy.so
  takes: tree
  noise: 0.1
